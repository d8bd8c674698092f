"""Create, start and stop the private cluster."""

import hashlib
import os
import shutil
import stat
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dasy_db.cluster.binaries import find_binaries, server_environment
from dasy_db.cluster.folder import POLL_SECONDS, Folder, has_file_locks
from dasy_db.errors import BusyError, DatabaseError

_USER = "dasy"
_DATABASE = "postgres"
_PORT = "5432"  # Only a part of the socket's name: the server listens on no network address.

_SERVER_SETTINGS = {
    "listen_addresses": "",
    "port": _PORT,
    "unix_socket_permissions": "0700",
    "shared_preload_libraries": "postgis-3",  # dbt connects anew for each model.
    "shared_buffers": "512MB",
    "autovacuum_naptime": "5s",  # The server seldom lives for the usual minute.
    "max_wal_size": "4GB",
    "wal_level": "minimal",
    "max_wal_senders": "0",
}


class Cluster:
    """A PostgreSQL cluster in `path`, on a socket that only its owner can reach."""

    def __init__(self, path: Path) -> None:
        if not has_file_locks:
            raise DatabaseError(
                "There is no private cluster on Windows. Give a PostGIS database with --dsn, "
                "DASY_DSN or dsn in dasy.toml, or work in WSL."
            )
        self.folder = Folder(path.resolve())
        # A socket's path holds about 100 bytes, so it cannot sit beside the data.
        digest = hashlib.sha256(os.fsencode(self.folder.path)).hexdigest()[:16]
        self.socket_folder = Path("/tmp", f"dasy-{os.geteuid()}-{digest}")

    @property
    def environment(self) -> dict[str, str]:
        """The PG* variables that reach the cluster while it runs."""
        return {
            "PGHOST": str(self.socket_folder),
            "PGPORT": _PORT,
            "PGUSER": _USER,
            "PGDATABASE": _DATABASE,
        }

    @property
    def dsn(self) -> str:
        """The connection string that reaches the cluster while it runs."""
        return f"host={self.socket_folder} port={_PORT} user={_USER} dbname={_DATABASE}"

    @contextmanager
    def running(self) -> Iterator[str]:
        """Yield the DSN of the running server. The last user to leave stops it."""
        self._make_folder()
        try:
            with self.folder.lock("users", is_shared=True):
                with self.folder.lock("control"):
                    self._bring_up()
                yield self.dsn
        finally:
            self._release()

    def start(self) -> None:
        """Start the server and keep it up until `stop`."""
        with self.running():
            self.folder.keep_up.touch()

    def stop(self) -> None:
        """Stop the server, if it runs."""
        if not self.folder.path.exists():
            return
        self._make_folder()
        self.folder.keep_up.unlink(missing_ok=True)
        if not self._release():
            raise BusyError("A command is using the private cluster, which stops when that ends.")

    def is_running(self) -> bool:
        """Whether the server is up."""
        if not self.folder.path.exists():
            return False
        with self.folder.lock("control"):
            return self.folder.is_held("alive")

    def _release(self) -> bool:
        stopped = self.folder.stop_if_unused()
        with self.folder.lock("control"), suppress(OSError):
            if not self.folder.is_held("alive"):
                self.socket_folder.rmdir()
        return stopped

    def _make_folder(self) -> None:
        try:
            self.folder.path.mkdir(mode=0o700, exist_ok=True)
            (self.folder.path / ".gitignore").write_text("*\n")
        except OSError as error:
            raise DatabaseError(
                f"The private cluster's folder {self.folder.path} cannot be written "
                f"({error.strerror}). Work in a folder of your own, or give a database with --dsn."
            ) from None

    def _bring_up(self) -> None:
        launches = 0
        while not (self.folder.is_held("alive") and self._is_ready()):
            if not self.folder.is_held("alive"):
                # A crash while an unlogged table is made can fail one start (PostgreSQL bug 17731).
                if launches == 2:
                    raise self._failure("start")
                self._launch()
                launches += 1
            time.sleep(POLL_SECONDS)
        if not (self.socket_folder / f".s.PGSQL.{_PORT}").exists():
            raise DatabaseError(
                "The private cluster runs, but its socket is gone: its folder was moved, or "
                "another user started it. Run `dasy server stop` and try again."
            )

    def _is_ready(self) -> bool:
        lines = self.folder.pid_lines()
        return lines[-1:] == ["ready"] and _is_alive(int(lines[0]))

    def _launch(self) -> None:
        if not self.folder.data.exists():
            self._create()
        version = int((self.folder.data / "PG_VERSION").read_text())
        binaries = find_binaries(version)

        # No server process lives, so these can only be left from a crash or a copy.
        self.folder.keep_up.unlink(missing_ok=True)
        self.folder.pid_file.unlink(missing_ok=True)
        self._hand_over(self.folder.data)
        self._make_socket_folder()

        settings = _SERVER_SETTINGS | {"unix_socket_directories": str(self.socket_folder)}
        if _has_shared_memory():
            settings["enable_parallel_hash"] = "on"  # sql/refresh/tune_transaction.sql says why.
        server = [str(binaries / "postgres"), *(f"--{k}={v}" for k, v in settings.items())]
        keeper = [sys.executable, "-P", "-m", "dasy_db.cluster.keeper", str(self.folder.path)]
        with self.folder.lock("alive") as alive, self.folder.log.open("w") as log:
            subprocess.run(
                [*keeper, str(alive), *server],
                env=server_environment(binaries),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[alive],
            )

    def _create(self) -> None:
        """Run initdb beside the data folder and rename, so that no half-made cluster is used."""
        command = [str(find_binaries() / "initdb"), f"--username={_USER}", "--encoding=UTF8"]
        command += ["--locale=C", "--auth-local=trust", "--auth-host=reject"]
        for abandoned in self.folder.path.glob("unfinished-*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        unfinished = self.folder.path / f"unfinished-{os.getpid()}"
        unfinished.mkdir(mode=0o700)
        self._hand_over(unfinished)
        with self.folder.log.open("w") as log:
            if self.folder.launch(command, unfinished, log).wait() != 0:
                raise self._failure("be created")
        unfinished.rename(self.folder.data)

    def _make_socket_folder(self) -> None:
        with suppress(FileExistsError):
            self.socket_folder.mkdir(mode=0o700)
        found, account = self.socket_folder.lstat(), self.folder.account()
        owners = {os.geteuid(), account.pw_uid if account else None}
        if not stat.S_ISDIR(found.st_mode) or found.st_uid not in owners or found.st_mode & 0o077:
            raise DatabaseError(
                f"{self.socket_folder} is not a private folder of yours, so the cluster's socket "
                "cannot go there. Have it removed."
            )
        for stale in self.socket_folder.iterdir():
            stale.unlink()
        self._hand_over(self.socket_folder)

    def _hand_over(self, folder: Path) -> None:
        """Give a folder to the server's account, when root is the user."""
        account = self.folder.account()
        if account and folder.stat().st_uid != account.pw_uid:
            for path in [*folder.rglob("*"), folder]:
                os.lchown(path, account.pw_uid, account.pw_gid)

    def _failure(self, action: str) -> DatabaseError:
        last_words = " ".join(self.folder.log.read_text(errors="replace").splitlines()[-3:])
        return DatabaseError(
            f"The private cluster could not {action}: {last_words} "
            f"See {self.folder.log}, or give a database with --dsn."
        )


def _has_shared_memory() -> bool:
    """Only Linux keeps it in a folder with a limit of its own."""
    return not Path("/dev/shm").is_dir() or shutil.disk_usage("/dev/shm").free > 4e9


def _is_alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True

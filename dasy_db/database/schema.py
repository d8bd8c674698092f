"""Tell which release set up the schemas, and bring them up to date."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from typing import Any

import psycopg

from dasy_db import resources
from dasy_db.database.connection import Database, connect
from dasy_db.database.setup_script import setup_script
from dasy_db.errors import DatabaseError
from dasy_db.settings import Settings

VERSION = version("dasy-db")
LINK = "link"  # The digest of a schema that `dasy link` made.


@contextmanager
def connect_ready(settings: Settings, *, to_read: bool = False) -> Iterator[Database]:
    """Connect to a database that is set up, doing so first on the private cluster.

    Any version of the schema will do `to_read`, as the published views only ever grow.
    """
    with connect(settings) as database:
        found = installation(database)
        if found and found["digest"] == LINK:
            raise DatabaseError(
                f"The schema {database.schema} is a link to other servers, which only SQL can "
                "read. Give --dsn one of the servers."
            )
        if not (found and found["digest"] == digest()):
            if database.is_private:
                install(database)
            elif not found:
                raise DatabaseError(
                    f"The schema {database.schema} is not set up here. Run `dasy init`."
                )
            elif not to_read:
                raise DatabaseError(
                    f"The schema {database.schema} was set up by another build of dasy-db "
                    f"({found['version']}). Run `dasy init` to upgrade it; results are kept."
                )
        yield database


def installation(database: Database) -> dict[str, Any] | None:
    """The version and digest of what `install` last put into this schema."""
    if not database.value("select to_regclass('dasy.installation')::text"):
        return None
    return next(iter(database.rows("select version, digest from dasy.installation")), None)


def is_link(database: Database) -> bool:
    """A user with no right to the schema is told so elsewhere."""
    with suppress(psycopg.errors.InsufficientPrivilege):
        return (installation(database) or {}).get("digest") == LINK
    return False


@cache
def digest() -> str:
    """A fingerprint of what `install` puts into a database, and of all that results are made by."""
    files = [
        *resources.SQL.rglob("*.sql"),
        *resources.MIGRATIONS.glob("versions/*.*"),
        *resources.RULES.rglob("*.csv"),
        *resources.DBT_PROJECT.glob("macros/*.sql"),
        *resources.DBT_PROJECT.glob("models/**/*.sql"),
        *resources.NUMERICS.glob("*.py"),
        resources.PUBLISHED,
    ]
    content = b"".join(
        path.read_bytes() for path in sorted(files, key=lambda path: path.parts[-2:])
    )
    # Git on Windows may change the ends of lines.
    return hashlib.sha256(VERSION.encode() + content.replace(b"\r\n", b"\n")).hexdigest()


def install(database: Database) -> None:
    """Bring the schemas up to date in one transaction."""
    database.connection.add_notice_handler(_tell_of_waiting)
    with database.connection.transaction():
        database.connection.execute(setup_script(database.schema, VERSION, digest()))
    database.find_postgis()


def _tell_of_waiting(notice: psycopg.errors.Diagnostic) -> None:
    if notice.sqlstate == psycopg.errors.LockNotAvailable.sqlstate:
        logging.getLogger(__name__).warning("%s", notice.message_primary)

"""Run `dasy` and `dbt` as processes of their own.

Starting dbt takes longer than a small run does, so each is forked from the process of warm.py.
PYTHONPATH may name another copy of dasy_db to run.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
from importlib.metadata import entry_points
from multiprocessing import forkserver
from pathlib import Path
from unittest import mock

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["warm"])


def _start(program, arguments, folder, env, output):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in (1, 2):
        os.dup2(os.open(Path(output, str(number)), os.O_WRONLY | os.O_CREAT), number)
    if other := env.get("PYTHONPATH"):
        sys.path.insert(0, other)
        for name in [name for name in sys.modules if name.partition(".")[0] == "dasy_db"]:
            del sys.modules[name]
    sys.argv = [program, *arguments]
    (script,) = entry_points(group="console_scripts", name=program)
    script.load()()


class Program:
    def __init__(self, program, arguments, folder, env):
        self._output = tempfile.TemporaryDirectory()
        self._process = _FORKS.Process(
            target=_start, args=(program, arguments, folder, env, self._output.name)
        )
        with mock.patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parent)):
            forkserver.ensure_running()
        self._process.start()
        self.pid, self.kill, self.terminate = (
            self._process.pid,
            self._process.kill,
            self._process.terminate,
        )

    def poll(self):
        return self._process.exitcode

    def output(self, stream=1):
        """What it has printed so far."""
        path = Path(self._output.name, str(stream))
        return path.read_text() if path.exists() else ""

    def wait(self):
        self._process.join(300)
        self.kill()
        with self._output as output:
            stdout, stderr = (Path(output, name).read_text() for name in "12")
        return subprocess.CompletedProcess([], self.poll(), stdout, stderr)

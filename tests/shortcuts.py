"""Spare dbt the work that is the same in every test. A run on a village is mostly that."""

import gc
import hashlib
import marshal
import os
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import parsedatetime
from dbt import compilation
from dbt.adapters.postgres import PostgresConnectionManager
from dbt_common.clients.jinja import MacroFuzzEnvironment

_KNOWN = {}


def _remembered(key, work):
    """It is kept in memory, and in the folder DASY_TEST_MEMO for the tests' other processes."""
    if key not in _KNOWN:
        path = Path(os.environ["DASY_TEST_MEMO"], hashlib.md5(repr(key).encode()).hexdigest())
        if not path.exists():
            draft = path.with_name(uuid.uuid4().hex)
            draft.write_bytes(marshal.dumps(work()))
            draft.replace(path)
        _KNOWN[key] = marshal.loads(path.read_bytes())
    return _KNOWN[key]


def _compile(self, source, *more, plain=MacroFuzzEnvironment.compile, **options):
    if more or options or not isinstance(source, str):
        return plain(self, source, *more, **options)
    return _remembered((type(self).__name__, source), lambda: plain(self, source))


def _inject(sql, ctes, plain=compilation.inject_ctes_into_sql):
    if not ctes:
        return sql
    return _remembered((sql, *(cte.sql for cte in ctes)), lambda: plain(sql, ctes))


def remember_results():
    """Of three functions that turn their arguments into a result, and do nothing else."""
    gc.set_threshold(100_000)  # As the command line does.
    MacroFuzzEnvironment.compile = _compile
    compilation.inject_ctes_into_sql = _inject
    parsedatetime.Constants = cache(parsedatetime.Constants)  # For each query's result.


def _release(self, plain=PostgresConnectionManager.release):
    kept = self.get_if_exists()
    if kept and kept.state == "open" and kept.name.startswith("model."):
        with suppress(kept.handle.Error):
            kept.handle.rollback()
            kept.transaction_open = False
            return
    plain(self)


def keep_connections():
    """Each thread goes on to its next model on the same connection, as it would in a pool."""
    PostgresConnectionManager.release = _release


def dask_setup(worker):
    remember_results()
    keep_connections()

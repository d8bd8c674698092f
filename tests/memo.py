"""Spare dbt the work that is the same in every test. A run on a village is mostly that.

Both functions that are wrapped here turn text into a result and do nothing else, so their results
are kept by that text: in memory, and in the folder DASY_TEST_MEMO for the tests' other processes.
"""

import hashlib
import marshal
import os
import uuid
from pathlib import Path

from dbt import compilation
from dbt_common.clients.jinja import MacroFuzzEnvironment

_KNOWN = {}


def _remembered(key, work):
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


def install():
    MacroFuzzEnvironment.compile = _compile
    compilation.inject_ctes_into_sql = _inject

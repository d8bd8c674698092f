"""Imported once by the process that `dasy` and `dbt` are forked from, to do their start for them.

dbt generates much of its own code on first use, which a parse of the project brings about.
"""

import gc
import os
import tempfile

import dbt.task.run  # noqa: F401
import shortcuts
from dbt.cli.main import dbtRunner

import dasy_db.cli
import dasy_db.workflow.estimate.fitting
import dasy_db.workflow.load.parcels  # noqa: F401
from dasy_db.resources import DBT_PROJECT

shortcuts.remember_results()
os.environ.update(PGHOST="", PGUSER="", PGDATABASE="none", DO_NOT_TRACK="1")
with tempfile.TemporaryDirectory() as scratch:
    folders = ["--project-dir", DBT_PROJECT, "--profiles-dir", DBT_PROJECT]
    folders += ["--target-path", scratch, "--log-path", scratch]
    # The static parser starts threads, and a fork would wait for them for ever.
    options = ["--quiet", "--no-static-parser", "--log-level-file", "none"]
    dbtRunner().invoke(["parse", *map(str, folders), *options])
gc.collect()
gc.freeze()

"""An installed copy, away from the checkout."""

import json
import os
import re
import subprocess
import sys

import pytest
import yaml
from support import ROOT

import dasy_db
from dasy_db.database.schema import VERSION


def test_a_wheel_runs_the_demo_and_writes_nothing_inside_itself(site):
    target = site.folder / "installed"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--no-index", "--target", target, ROOT], check=True)
    before = set(target.rglob("*"))

    def python(*arguments):
        env = os.environ | {"PYTHONPATH": str(target), "DASY_DSN": site.dsn}
        return subprocess.check_output([sys.executable, *arguments], cwd=site.folder, env=env)

    project = python("-c", "from dasy_db.resources import DBT_PROJECT; print(DBT_PROJECT)")
    assert project.decode().startswith(str(target))
    summary = json.loads(python("-m", "dasy_db", "demo", "--parcels", "500", "--json"))["summary"]
    assert summary["placed_population"] == pytest.approx(summary["population"])
    assert set(target.rglob("*")) == before


def test_the_dbt_package_has_the_version_of_the_python_package():
    project = ROOT / "dbt_project"
    assert yaml.safe_load((project / "dbt_project.yml").read_text())["version"] == VERSION
    macros = (project / "macros" / "runs.sql").read_text()
    assert re.search(r"set version = '(.*)'", macros)[1] == VERSION


def test_every_public_name_can_be_imported():
    assert all(callable(getattr(dasy_db, name)) for name in dasy_db.__all__)

"""Earlier releases, installed from git's history and run as their users run them."""

import os
import subprocess
import sys

import pytest
from programs import Program
from support import CRS, ROOT, finish, village, write_csv

# The commit that made each format of the database.
FORMATS = {1: "3ce0672", 2: "2f82d3b", 3: "cd26c84", 7: "5e8efaa", 13: "0351ea3"}


class Release:
    def __init__(self, commit, folder):
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            pytest.skip(f"This copy lacks git's history, and with it the commit {commit}")
        self.source, self.installed = folder / "source", folder / "installed"
        self.source.mkdir()
        subprocess.run(["tar", "-x", "-C", self.source], input=archive.stdout, check=True)
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index"]
        subprocess.run(
            [*pip, "--no-build-isolation", "--target", self.installed, self.source], check=True
        )

    def _environment(self, site):
        names = {"PYTHONPATH": str(self.installed), "DASY_DSN": site.dsn}
        return os.environ | names | {"DASY_SCHEMA": site.schema}

    def python(self, site, *arguments):
        return subprocess.check_output(
            [sys.executable, *arguments], cwd=site.folder, env=self._environment(site), text=True
        )

    def dasy(self, site, *arguments):
        words = [*map(str, arguments)]
        return finish(Program("dasy", words, site.folder, self._environment(site))).stdout

    def publish_village(self, site):
        self.dasy(site, "init")
        for kind, rows in zip(("parcels", "blocks"), village(), strict=True):
            self.dasy(site, "load", kind, write_csv(site.folder / "rows.csv", rows), "--crs", CRS)
        self.dasy(site, "run")

"""What is kept between runs so that dbt starts quickly. All of it is safe to delete."""

import hashlib
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from dasy_db import resources


def cache_folder(key: str) -> Path | None:
    """A folder of this user's for `key`, or None if there can be none."""
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = home / "dasy-db" / hashlib.sha256(key.encode()).hexdigest()[:16]
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


def lean_project() -> Path:
    """The dbt project without its tests and descriptions, which take most of the time to parse."""
    files, digest = _needed_files()
    if not (folder := cache_folder(digest)):
        return resources.DBT_PROJECT
    project = folder / "project"
    if not project.is_dir():
        # Another process may be making it too, so it appears whole or not at all.
        with suppress(OSError), tempfile.TemporaryDirectory(dir=folder) as scratch:
            for file in files:
                copy = Path(scratch, "project", file.relative_to(resources.DBT_PROJECT))
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
            Path(scratch, "project").rename(project)
    return project if project.is_dir() else resources.DBT_PROJECT


@cache
def _needed_files() -> tuple[list[Path], str]:
    patterns = ("*.yml", "macros/*.sql", "models/**/*.sql", "models/*/_sources.yml")
    found = (file for pattern in patterns for file in sorted(resources.DBT_PROJECT.glob(pattern)))
    files = [file for file in found if file.parent.name != "published"]
    content = b"".join(file.name.encode() + file.read_bytes() for file in files)
    return files, hashlib.sha256(content).hexdigest()

"""Arguments that may be one thing or several."""

import os
from collections.abc import Sequence
from pathlib import Path

from dasy_db.errors import InputError

File = str | os.PathLike[str]
Files = File | Sequence[File]


def as_paths(files: Files) -> list[Path]:
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(f) for f in files]
    if not paths:
        raise InputError("No file was given. Name at least one.")
    return paths


def as_names(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)

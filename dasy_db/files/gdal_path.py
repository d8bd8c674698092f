"""Paths that pyogrio will not take for URLs."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_MISREAD = re.compile(r"[!;?\t\n\r]")


@contextmanager
def gdal_path(path: Path) -> Iterator[Path]:
    """The path itself, or where it has a mark such as `!`, a way to it through links."""
    path = path.resolve()
    if not _MISREAD.search(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="dasy-") as scratch:
        links = Path(scratch, "folder")
        if _MISREAD.search(path.name):
            links.mkdir()
            for part in path.parent.iterdir():
                if part.stem == path.stem:
                    (links / _MISREAD.sub("_", part.name)).symlink_to(part)
        else:
            links.symlink_to(path.parent)
        yield links / _MISREAD.sub("_", path.name)

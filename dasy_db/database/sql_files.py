"""The functions, views and indexes that are written in `sql/`, each in one place."""

import re
from functools import cache
from graphlib import TopologicalSorter
from typing import NamedTuple

from dasy_db import resources

_VIEW = re.compile(r"^create or replace view (\S+)", re.MULTILINE)
_INDEX = re.compile(r"^create (?:unique )?index (\w+) on dasy_store\.(\w+)[^;]*;", re.MULTILINE)


class Index(NamedTuple):
    name: str
    on_table: str
    statement: str


def read(name: str) -> str:
    """One file, named by its folder and stem."""
    return (resources.SQL / f"{name}.sql").read_text(encoding="utf-8")


def functions(of_setup: bool) -> list[str]:
    """Those of the set-up come before the migrations, and the others may need their tables."""
    return [
        text
        for name, text in _files().items()
        if name.startswith("setup/") == of_setup and not _VIEW.search(text)
    ]


def views() -> dict[str, str]:
    """Each view's statement by its name, after the views that it reads."""
    written = {found[1]: text for text in _files().values() if (found := _VIEW.search(text))}
    reads = {
        name: [other for other in written if other != name and re.search(rf"{other}\b", text)]
        for name, text in written.items()
    }
    order = TopologicalSorter(reads).static_order()
    return {name: written[name].partition(";\n")[0] + ";" for name in order}


def indexes() -> list[Index]:
    """Those that stand below the views."""
    found = (index for text in _files().values() for index in _INDEX.finditer(text))
    return [Index(index[1], index[2], index[0]) for index in found]


@cache
def _files() -> dict[str, str]:
    names = sorted(f"{path.parent.name}/{path.stem}" for path in resources.SQL.glob("*/*.sql"))
    return {name: read(name) for name in names}

"""Read chosen columns of a small table whole, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from dasy_db.errors import InputError
from dasy_db.files.roles import find_column
from dasy_db.files.table import Table
from dasy_db.files.values import Numbers, as_text


@dataclass(frozen=True)
class Arrays:
    """Text has "" for a blank, and numbers NaN. `unreadable` has a column's first such cell."""

    text: dict[str, NDArray[np.str_]]
    numbers: dict[str, NDArray[np.float64]]
    unreadable: dict[str, str]


def first_column(table: Table, names: Sequence[str]) -> str | None:
    return next(filter(None, (find_column(table, name) for name in names)), None)


def read_arrays(
    table: Table, text: Sequence[str], numbers: Sequence[str], decimal: str | None = None
) -> Arrays:
    parser = Numbers(table.name, table.delimiter, decimal)
    texts: dict[str, list[Any]] = {name: [] for name in text}
    values: dict[str, list[Any]] = {name: [] for name in numbers}
    unreadable: dict[str, str] = {}
    rows = 0
    for batch in table.read(list(dict.fromkeys([*text, *numbers])), set(numbers) - set(text)):
        rows += len(batch)
        for name in texts:
            texts[name] += as_text(batch[name].combine_chunks()).fill_null("").to_pylist()
        for name, (found, failed) in parser.parse(
            {n: batch[n].combine_chunks() for n in values}
        ).items():
            values[name].append(found)
            if failed.null_count < len(failed):
                unreadable.setdefault(name, failed.drop_null()[0].as_py())
    if not rows:
        raise InputError(f"{table.name} has a header and no rows. Export it again.")
    return Arrays(
        {name: np.array(cells, dtype=str) for name, cells in texts.items()},
        {name: pa.chunked_array(parts).to_numpy() for name, parts in values.items()},
        unreadable,
    )


def require_numbers(table: Table, arrays: Arrays, names: Sequence[str]) -> None:
    for name in arrays.unreadable.keys() & set(names):
        raise InputError(
            f"In {table.name}, the column {name} has {arrays.unreadable[name]} where a number "
            "belongs. Correct it."
        )

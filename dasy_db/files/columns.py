"""Read chosen columns of a small table whole, as arrays."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from dasy_db.errors import InputError
from dasy_db.files.table import Table
from dasy_db.files.values import Numbers, as_text


@dataclass(frozen=True)
class Arrays:
    """Text has "" for a blank, and numbers NaN. `unreadable` has a column's first such cell."""

    text: dict[str, NDArray[np.str_]]
    numbers: dict[str, NDArray[np.float64]]
    unreadable: dict[str, str]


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
        cells = {name: _simplified(batch[name].combine_chunks(), decimal) for name in values}
        for name, (found, failed) in parser.parse(cells).items():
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


def _simplified(column: pa.Array, decimal: str | None) -> pa.Array:
    """True and False as 1 and 0. Plain numbers are cast at once, which is many times quicker."""
    if pa.types.is_boolean(column.type):
        return column.cast(pa.float64())
    if not pa.types.is_string(column.type):
        return column
    with suppress(pa.ArrowInvalid):
        if decimal == "." and pc.all(pc.is_finite(numbers := column.cast(pa.float64()))).as_py():
            return numbers
    truth = pc.index_in(pc.ascii_lower(column), pa.array(["false", "true"]))
    return pc.coalesce(truth.cast(pa.string()), column)

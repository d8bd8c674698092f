"""Pull dbt's sums by block as arrays, and write the solutions of fits back."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dasy_db.database.connection import Database

Floats = NDArray[np.float64]
Keys = NDArray[np.intp]

_COPY_HEADER_BYTES, _COPY_TRAILER_BYTES = 19, 2
_ARRAY_HEADER_BYTES = 20


def read_columns(database: Database, columns: list[str], rest: str) -> Floats:
    """The numbers of `select columns rest`, a row for each column, with NaN for null."""
    listed = ", ".join(f"coalesce(({column})::float8, 'nan')" for column in columns)
    packed = bytearray()
    with database.copy(f"copy (select {listed} {rest}) to stdout (format binary)") as copy:
        for chunk in copy:
            packed += chunk
    rows = memoryview(packed)[_COPY_HEADER_BYTES:-_COPY_TRAILER_BYTES]
    return np.ascontiguousarray(_unpack(rows, 2, ">f8", len(columns)).T, dtype=float)


def read_neighbors(
    database: Database, wanted: str, size: int
) -> Iterator[tuple[Keys, Keys, Floats | None]]:
    """The blocks that meet the condition `wanted`, in batches: their numbers, those of each one's
    neighbours, and if there is a kernel the neighbours' distances."""
    query = f"""
        select
            block_number,
            cardinality(neighbor_numbers),
            array_send(neighbor_numbers),
            array_send(distances)
        from dasy_build.int_dasy__neighbors
        where {wanted}
    """
    for batch in database.batches(query, size):
        keys, (count, *_), neighbors, distances = zip(*batch, strict=True)
        yield (
            np.array(keys),
            _unpack(b"".join(neighbors), _ARRAY_HEADER_BYTES, ">i4", count).astype(np.intp),
            distances[0]
            and _unpack(b"".join(distances), _ARRAY_HEADER_BYTES, ">f8", count).astype(float),
        )


def write_solutions(database: Database, keys: Keys, values: Floats) -> None:
    """Store one row of coefficients for each block, by binary COPY."""
    with database.copy("copy dasy_store.solutions from stdin (format binary)") as copy:
        copy.set_types(["int4", "float8[]"])
        for row in zip(keys.tolist(), values.tolist(), strict=True):
            copy.write_row(row)


def _unpack(packed: bytes | memoryview, header: int, kind: str, count: int) -> NDArray[Any]:
    """PostgreSQL packs a row, and an array, as a header and then a length before each value."""
    cell = np.dtype([("length", ">i4"), ("value", kind)])
    layout = np.dtype([("header", f"V{header}"), ("cells", cell, (count,))])
    return np.frombuffer(packed, layout)["cells"]["value"]

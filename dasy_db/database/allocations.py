"""Replace the published allocation of households. The caller holds a transaction open."""

import json
import struct
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dasy_db.database.connection import Database


def clear(database: Database) -> None:
    """Delete, which unlike truncating leaves readers their snapshot. Another writer waits."""
    database.execute("lock table dasy_store.households in share row exclusive mode")
    for table in ("allocations", "zone_estimates", "households"):
        database.execute(f"delete from dasy_store.{table}")


def write_households(
    database: Database, keys: NDArray[np.intp], ids: NDArray[np.str_], numbers: Mapping[str, Any]
) -> None:
    """`numbers` has the column `weight`, and the attributes."""
    names = [name for name in numbers if name != "weight"]
    rows = np.column_stack([numbers[name][keys] for name in names])
    attributes = (
        json.dumps(
            {name: value for name, value in zip(names, row.tolist(), strict=True) if value == value}
        )
        for row in rows
    )
    database.copy_rows(
        "dasy_store.households",
        zip(
            keys.tolist(),
            ids[keys].tolist(),
            numbers["weight"][keys].tolist(),
            attributes,
            strict=True,
        ),
    )


def write_weights(
    database: Database,
    zones: Sequence[str],
    keys: Iterable[NDArray[np.intp]],
    weights: Iterable[NDArray[np.float64]],
) -> None:
    with database.copy("copy dasy_store.allocations from stdin (format binary)") as copy:
        copy.set_types(["text", "bytea", "bytea"])  # The arrays are packed here.
        for zone, own_keys, own_weights in zip(zones, keys, weights, strict=True):
            if len(own_keys):
                copy.write_row((zone, _pack(own_keys, ">i4", 23), _pack(own_weights, ">f8", 701)))


def _pack(values: NDArray[Any], kind: str, type_oid: int) -> bytes:
    cells = np.empty(len(values), [("length", ">i4"), ("value", kind)])
    cells["length"], cells["value"] = np.dtype(kind).itemsize, values
    return struct.pack(">5i", 1, 0, type_oid, len(values), 1) + cells.tobytes()

"""Copy Arrow batches into a table, with no Python work for each row."""

import binascii
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from dasy_db.database.connection import Database


def copy_batches(
    database: Database, table: str, columns: Sequence[str], batches: Iterable[pa.Table]
) -> int:
    """Append the batches' `columns` to `table`, and return the number of rows."""
    rows = 0
    with database.copy(f"copy {table} ({', '.join(columns)}) from stdin (format csv)") as copy:
        for batch in batches:
            text = pa.BufferOutputStream()
            csv.write_csv(batch.select(columns), text, csv.WriteOptions(include_header=False))
            copy.write(memoryview(text.getvalue()).cast("B"))
            rows += len(batch)
    return rows


def geometry_text(geometry: pa.Array, srid: int | None) -> pa.Array:
    """WKB or WKT as PostGIS reads it. Without `srid`, the text's own SRID stands."""
    if pa.types.is_string(geometry.type):
        if srid:
            geometry = pc.replace_substring_regex(geometry, r"(?i)^SRID=\d+;", "")
    else:
        geometry = _hexadecimal(geometry.cast(pa.binary()))
    return pc.binary_join_element_wise(f"SRID={srid};", geometry, "") if srid else geometry


def _hexadecimal(values: pa.Array) -> pa.Array:
    _, offsets, data = values.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(values) + 1, values.offset * 4)
    digits = binascii.hexlify(memoryview(data or b"")[bounds[0] : bounds[-1]])
    text = pa.StringArray.from_buffers(
        len(values), pa.py_buffer((bounds - bounds[0]) * 2), pa.py_buffer(digits)
    )
    return pc.if_else(pc.equal(text, ""), None, text)

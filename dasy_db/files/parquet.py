"""Parquet and GeoParquet."""

import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from dasy_db.errors import InputError
from dasy_db.files.table import BATCH_ROWS, GEOMETRY, Layer, Table


def layers(path: Path) -> list[Layer]:
    return [Layer(path.stem, partial(_open, path))]


def _open(path: Path, _headings: Collection[str]) -> Table:
    with _explained(path), parquet.ParquetFile(path) as file:
        schema, row_count = file.schema_arrow, file.metadata.num_rows
        geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
    geometry = geo.get("primary_column")
    described = geo.get("columns", {}).get(geometry, {"encoding": "WKB", "crs": None})
    if described["encoding"] != "WKB":
        raise InputError(f"{path.name} encodes its geometry as GeoArrow. Save it with WKB.")
    crs = described.get("crs", "EPSG:4326")

    def read(columns: Sequence[str], numbers: Collection[str]) -> Iterator[pa.Table]:
        stored = [geometry if name == GEOMETRY else name for name in columns]
        with _explained(path), parquet.ParquetFile(path, pre_buffer=False) as file:
            for batch in file.iter_batches(BATCH_ROWS, columns=stored):
                yield pa.table([batch[name] for name in stored], names=list(columns))

    return Table(
        name=path.name,
        columns=[GEOMETRY if name == geometry else name for name in schema.names],
        read=read,
        crs=json.dumps(crs) if isinstance(crs, dict) else crs,
        row_count=row_count,
    )


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, ValueError) as error:
        raise InputError(
            f"{path.name} cannot be read, and may be truncated or damaged: {error} "
            "Download or export it again."
        ) from None

"""GIS formats, through GDAL."""

import struct
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from dasy_db.errors import InputError
from dasy_db.files.gdal_path import gdal_path
from dasy_db.files.table import BATCH_ROWS, GEOMETRY, Layer, Table

# GDAL goes by a file's content, and some of its other drivers follow links to further sources.
_DRIVERS = {"ESRI Shapefile", "FlatGeobuf", "GPKG", "GeoJSON", "GeoJSONSeq", "OpenFileGDB"}


def layers(path: Path) -> list[Layer]:
    if path.suffix.lower() == ".shp":
        _check_shapefile(path)
    with _opened(path) as source:
        found = pyogrio.list_layers(source)
    names = [name for name, kind in found if kind] or [name for name, _ in found]
    return [Layer(name, partial(_open, path, name)) for name in names]


def _open(path: Path, layer: str, _headings: Collection[str]) -> Table:
    with _opened(path) as source:
        info = pyogrio.read_info(source, layer=layer)
    if info["driver"] not in _DRIVERS:
        raise InputError(f"{path.name} is really {info['driver']}. Convert it to a GeoPackage.")
    own_id = [info["fid_column"]] if info["fid_column"] not in ("", *info["fields"]) else []
    expected = info["features"] if info["features"] >= 0 else None

    def read(columns: Sequence[str], numbers: Collection[str]) -> Iterator[pa.Table]:
        rows = 0
        with (
            _opened(path) as source,
            pyogrio.open_arrow(
                source,
                layer=layer,
                columns=[name for name in columns if name not in (GEOMETRY, *own_id)],
                read_geometry=GEOMETRY in columns,
                return_fids=any(name in columns for name in own_id),
                batch_size=BATCH_ROWS,
                use_pyarrow=True,
            ) as (meta, batches),
        ):
            stored_as = {GEOMETRY: meta["geometry_name"] or "wkb_geometry"}
            for batch in batches:
                rows += len(batch)
                yield pa.table({name: _codes(batch[stored_as.get(name, name)]) for name in columns})
        if expected not in (None, rows):
            raise InputError(
                f"{path.name} ends after {rows:,} of its {expected:,} rows. Download it again."
            )

    crs = info["crs"]
    return Table(
        name=path.name if layer == path.stem else f"{path.name}:{layer}",
        columns=[*info["fields"], *own_id, *([GEOMETRY] if info["geometry_type"] else [])],
        read=read,
        crs=None if not crs or "Undefined" in crs[:40] else crs,
        row_count=expected,
    )


def _codes(column: pa.Array) -> pa.Array:
    """GDAL gives a field with a coded domain as a dictionary, whose indices are the codes."""
    return column.indices if pa.types.is_dictionary(column.type) else column


def _check_shapefile(path: Path) -> None:
    """GDAL reads the rows that a cut file lacks as empty, so compare each part with its header."""
    siblings = {other.name.lower(): other for other in path.parent.iterdir()}
    for suffix in (".shp", ".shx", ".dbf"):
        part = siblings.get(path.stem.lower() + suffix)
        if not part:
            raise InputError(f"{path.name} lacks its {suffix} file. Put that beside it.")
        with part.open("rb") as file:
            header = file.read(32).ljust(32, b"\xff")
        if suffix == ".dbf":
            rows, start, width = struct.unpack_from("<IHH", header, 4)
            declared = start + rows * width
        else:
            declared = 2 * struct.unpack_from(">I", header, 24)[0]
        if part.stat().st_size < declared:
            raise InputError(f"{part.name} is truncated. Download or export it again.")


@contextmanager
def _opened(path: Path) -> Iterator[Path]:
    """The path to give GDAL, whose errors are explained."""
    try:
        with warnings.catch_warnings(), gdal_path(path) as source:
            warnings.filterwarnings("ignore", module="pyogrio")
            yield source
    except (DataSourceError, DataLayerError, pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).split(";")[0].rstrip(".")
        raise InputError(
            f"{path.name} cannot be read, and may be truncated or damaged: {cause}. "
            "Download or export it again."
        ) from None

"""Read a file of polygons: zones, regions or areas to exclude."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
from pyproj import CRS, Transformer

from dasy_db.database.crs import parse_crs
from dasy_db.errors import InputError
from dasy_db.files import GEOMETRY, limits, open_tables
from dasy_db.files.roles import find_column, first_column, missing_column
from dasy_db.files.values import as_text

_GEOMETRY_NAMES = ("geometry", "geom", "wkt")
_LONGEST_EDGE_METRES = 100


def read_areas(
    path: Path, by: str | None = None, layers: Sequence[str] = (), crs: str | None = None
) -> Iterator[tuple[str | None, shapely.Geometry]]:
    """Each row's value of the column `by`, and its polygons in longitude and latitude."""
    with open_tables([path], layers, [*_GEOMETRY_NAMES, by or ""]) as tables:
        for table in tables:
            geometry = first_column(table, [GEOMETRY, *_GEOMETRY_NAMES])
            if not geometry or not (crs or table.crs):
                raise InputError(
                    f"{table.name} needs polygons and a CRS. Save it as a GeoPackage"
                    + (", or where the command has it, use --crs." if geometry else ".")
                )
            column = by and find_column(table, by)
            if by and not column:
                raise missing_column(table, by, "Correct --by.")
            found = 0
            for batch in table.read([geometry, *filter(None, [column])], ()):
                shapes = _polygons(batch[geometry].combine_chunks(), table.name, found)
                shapes = _in_degrees(shapes, parse_crs(crs or str(table.crs)), table.name)
                labels = as_text(batch[column].combine_chunks()) if column else pa.nulls(len(batch))
                found += len(batch)
                yield from zip(labels.to_pylist(), shapes, strict=True)
            if not found:
                raise InputError(f"{table.name} has no polygon. Export it again.")


def as_ewkb(shape: shapely.Geometry) -> str:
    return str(shapely.to_wkb(shapely.set_srid(shape, 4326), hex=True, include_srid=True))


def _polygons(column: pa.Array, name: str, rows_before: int) -> Any:
    column = column.storage if isinstance(column, pa.ExtensionArray) else column
    limits.check_vertices(column, pa.array([f"a row of {name}"] * len(column)), name)
    parse = shapely.from_wkt if pa.types.is_string(column.type) else shapely.from_wkb
    try:
        shapes = shapely.force_2d(parse(column.to_pylist(), on_invalid="fix"))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"{name}: {error}. Save it with plain polygons.") from None
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    if not (has_area := shapely.area(shapes) > 0).all():
        raise InputError(
            f"{name} has rows that are not polygons, or have no shape. The first is row "
            f"{rows_before + has_area.argmin() + 1:,}. Remove them."
        )
    return shapes


def _in_degrees(shapes: Any, crs: CRS, name: str) -> Any:
    if crs.is_projected:  # A long straight edge is a curve in degrees.
        longest = _LONGEST_EDGE_METRES / crs.axis_info[0].unit_conversion_factor
        shapes = shapely.segmentize(shapes, np.maximum(longest, shapely.length(shapes) / 50_000))
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)
    shapes = shapely.transform(shapes, to_degrees.transform, interleaved=False)
    if not (np.abs(shapely.bounds(shapes)) <= [360, 90, 360, 90]).all():
        raise InputError(f"The coordinates of {name} are not in {crs.name}. Give it the right CRS.")
    return shapes

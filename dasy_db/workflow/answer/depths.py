"""Count people by the depth of water at their parcel's point."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import Transformer

from dasy_db.database.connection import Database, Row
from dasy_db.database.crs import parse_crs
from dasy_db.errors import InputError
from dasy_db.files.grid import open_grid
from dasy_db.progress import Progress
from dasy_db.workflow.areas import as_ewkb

BANDS = (0.0, 1.0, 2.0, 3.0, 6.0)

_PARCELS = """
    select parcel_key, st_x(geom), st_y(geom) from dasy.parcel_population
    where geom && %s::geometry
"""
_BLOCKS = """
    select block_id, st_asbinary(geom) from dasy.block_population
    where geom && %s::geometry and unallocated_population + unlocated_population > 0
"""
_SAMPLES_PER_SIDE = 64


def is_grid(path: Path) -> bool:
    return path.suffix.lower() in (".tif", ".tiff")


def count_bands(
    database: Database, path: Path, crs: str | None, bands: Sequence[float], progress: Progress
) -> tuple[dict[str, Row], list[str]]:
    """The sums of each band by its name, then those of all together, and any notes."""
    if not bands or not np.isfinite(bands).all() or any(a >= b for a, b in pairwise(bands)):
        raise InputError("The bands must be depths that ascend, such as --bands 0,1,3.")
    with open_grid(path) as grid:
        if not (crs := crs or grid.crs):
            raise InputError(f"{path.name} does not say its CRS. Give it with --crs.")
        transformer = Transformer.from_crs(4326, parse_crs(crs), always_xy=True)

        def band_at(longitude: Any, latitude: Any) -> Any:
            """0 where it is dry, as it is wherever the grid has no value."""
            depth = grid.sample(*transformer.transform(np.array(longitude), np.array(latitude)))
            return np.searchsorted(bands, np.nan_to_num(depth, nan=-np.inf))

        left, bottom, right, top = shapely.Polygon(grid.corners()).bounds
        bounds = transformer.transform_bounds(left, bottom, right, top, direction="INVERSE")
        if not np.isfinite(bounds).all():
            raise InputError(f"The coordinates of {path.name} are not in its CRS. Give --crs.")
        extent = [as_ewkb(shapely.box(*bounds))]
        parcels: list[list[int]] = [[] for _ in range(len(bands) + 1)]
        for batch in database.batches(_PARCELS, 500_000, extent):
            keys, *points = zip(*batch, strict=True)
            for key, band in zip(keys, band_at(*points), strict=True):
                parcels[band].append(key)
            progress("Reading depths", sum(map(len, parcels)), None)
        blocks = {}
        for block_id, outline in database.execute(_BLOCKS, extent):
            found = band_at(*_spread_points(shapely.from_wkb(outline)))
            blocks[block_id] = np.bincount(found, minlength=len(parcels)) / len(found)

    def sums(chosen: slice) -> Row:
        parts = {key: float(shares[chosen].sum()) for key, shares in blocks.items()}
        parts = {key: part for key, part in parts.items() if part}
        return database.rows(
            "select * from dasy.people_on(%s::bigint[], null, %s::text[], %s::float8[])",
            [[key for keys in parcels[chosen] for key in keys], list(parts), list(parts.values())],
        )[0]

    names = [f"over {a:g} to {b:g}" for a, b in pairwise(bands)] + [f"over {bands[-1]:g}"]
    rows = {name: sums(slice(band, band + 1)) for band, name in enumerate(names, start=1)}
    notes = ["Depths are in the grid's own unit. Where it has no value, the land counts as dry."]
    query = """
        select 1 - coalesce(sum(st_area(st_intersection(geom, %(box)s::geometry))), 0)
            / st_area(%(box)s::geometry)
        from dasy.block_population where geom && %(box)s::geometry
            and unallocated_population is not null
        having exists (select from dasy.block_population where geom is not null)
    """
    if (outside := database.value(query, {"box": extent[0]}) or 0) >= 0.01:
        notes.append(
            f"{outside:.0%} of the grid is outside the study area, where no one is counted."
        )
    return rows | {"all": sums(slice(1, None))}, notes


def _spread_points(shape: shapely.Geometry) -> Any:
    """Points that cover a block evenly, and at least one."""
    west, south, east, north = shape.bounds
    steps = (np.arange(_SAMPLES_PER_SIDE) + 0.5) / _SAMPLES_PER_SIDE
    x, y = np.meshgrid(west + steps * (east - west), south + steps * (north - south))
    inside = shapely.contains_xy(shape, x, y)
    return (x[inside], y[inside]) if inside.any() else shape.point_on_surface().xy

"""Polygons in longitude and latitude, which may lie across 180 degrees."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely

_TALLEST_ACROSS = 45  # A taller ring with such an edge is a box around much of the world.


def within_180(shape: Any) -> Any:
    """A valid shape with longitudes from -180 to 180, cut in two if need be.

    An edge of more than 180 degrees goes the short way round, as in sql/zones/in_longitudes.sql.
    """
    west, _, east, _ = shapely.bounds(shape)
    if not (east - west > 180 or east > 180 or west < -180):
        return valid(shape)
    parts = [valid(_unbroken(part)) for part in shapely.get_parts(shapely.get_parts(shape))]
    whole = shapely.union_all(parts)
    turns = [
        shapely.transform(
            shapely.intersection(whole, shapely.box(turn - 180, -90, turn + 180, 90)),
            lambda points, turn=turn: points - [turn, 0],
        )
        for turn in (-360, 0, 360)
    ]
    pieces = shapely.get_parts(turns)
    return shapely.union_all(pieces[shapely.area(pieces) > 0])


def all_within_180(shapes: Any) -> Any:
    """`within_180` of each, which most do not need."""
    west, _, east, _ = shapely.bounds(shapes).T
    is_across = (east - west > 180) | (east > 180) | (west < -180)
    shapes = shapes.copy()
    for row in np.flatnonzero(is_across | ~shapely.is_valid(shapes)):
        shapes[row] = within_180(shapes[row])
    return shapes


def valid(shapes: Any) -> Any:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def merged(shapes: Any) -> Any:
    """The union of valid shapes' polygons."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    parts = parts[shapely.area(parts) > 0]
    if len(parts) == 1:
        return parts[0]
    # Polygons that only share whole edges, as wards do, merge many times faster as a coverage.
    with suppress(shapely.errors.GEOSException):
        whole = shapely.coverage_union_all(parts)
        if np.isclose(whole.area, shapely.area(parts).sum(), rtol=1e-9, atol=0) and whole.is_valid:
            return whole
    return shapely.union_all(parts)


def _unbroken(part: Any) -> Any:
    if part.geom_type != "Polygon" or part.is_empty:
        return part
    x, y = shapely.get_coordinates(part.exterior).T
    steps = np.abs(np.diff(x))
    if np.ptp(y) > _TALLEST_ACROSS or not ((steps > 180) & (steps < 360)).any():
        return part
    middle = (x.min() + x.max()) / 2
    return shapely.transform(part, lambda points: points + [360, 0] * (points[:, :1] < middle))

"""What the map needs to know before it draws: where to look, and how to shade."""

from typing import Any

import shapely

from dasy_db.database.connection import Database
from dasy_db.errors import InputError

_FIFTHS = "percentile_cont(array[0.2, 0.4, 0.6, 0.8, 0.95]) within group (order by {})"


def map_view(database: Database, zones: dict[str, shapely.Geometry]) -> dict[str, Any]:
    """The part of a page's configuration that map.js reads."""
    corners = "select array[st_xmin(box), st_ymin(box), st_xmax(box), st_ymax(box)] from"
    bounds = database.value(
        f"""
        {corners} (
            select coalesce(
                (select st_extent(geom) from dasy.block_population where parcels + population > 0),
                (select st_extent(geom) from dasy.parcel_population)
            ) as box
        ) as extent
        """
    )
    if None in bounds:
        raise InputError("The result has no geometry to map. Load parcels or blocks with some.")
    density = "population / nullif(st_area(geom) * 111.2 ^ 2 * cosd(st_ymin(geom)), 0)"
    blocks = database.rows(
        f"""
        select
            {_FIFTHS.format(density)} as density,
            {_FIFTHS.format("abs(population - fitted_population)")} as residual
        from dasy.block_population
        where population > 0
        """
    )[0]
    coefficients = database.execute(
        f"select property_class, {_FIFTHS.format('coefficient')} from dasy.coefficients"
        " where coefficient > 0 group by property_class order by property_class"
    )
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shapely.set_precision(shape, 1e-6, mode="pointwise").__geo_interface__,
        }
        for name, shape in zones.items()
    ]
    return {
        "bounds": bounds,
        "density": _breaks(blocks["density"] or []),
        "residual": blocks["residual"] and _breaks(blocks["residual"][1::3]),
        "coefficients": [[name, _breaks(values)] for name, values in coefficients],
        "zones": {"type": "FeatureCollection", "features": features},
    }


def _breaks(values: list[float]) -> list[float]:
    return sorted({float(f"{value:.2g}") for value in values if value > 1e-6})

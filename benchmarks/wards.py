"""Time many wards, and half the state, on the result that statewide.py has left published.

The peer reads the published points into GeoPandas in binary, and joins them to the wards there.
Like the plain join in SQL, it gives each ward's people at sites, and no interval.
"""

import sys
from pathlib import Path

import numpy as np
import pandas
import pyogrio
import shapely
from harness import BIN, HERE, Bench, bench, options

PEER = sys.executable, HERE / "geopandas_wards.py"
SEEDS = """
    select st_x(place), st_y(place)
    from (
        select geom from dasy.parcel_population where geom is not null order by parcel_key limit %s
    ) as some_parcels, st_transform(geom, 3071) as place
"""
JOIN = """
    select ward, sum(population) as population
    from public.wards
    cross join st_transform(wards.geom, 4326) as zone
    inner join dasy.site_population as sites on st_intersects(zone, sites.geom)
    group by ward
"""


def write(path: Path, shapes: np.ndarray) -> Path:
    path.unlink(missing_ok=True)
    columns = [np.arange(len(shapes))], ["ward"]
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), *columns, geometry_type="Polygon", crs="EPSG:3071"
    )
    return path


def wards(on: Bench, state: shapely.Geometry, count: int) -> dict[str, np.ndarray]:
    """Neither kind follows blocks or lot lines, as real wards mostly do."""
    west, south, east, _ = state.bounds
    across = round(count**0.5)
    side = (east - west) / across
    column, row = np.divmod(np.arange(across**2), across)
    edges = (
        west + side * column,
        south + side * row,
        west + side * (column + 1),
        south + side * (row + 1),
    )
    cells = shapely.voronoi_polygons(shapely.multipoints(on.sql(SEEDS, [count])), extend_to=state)
    return {
        "squares": shapely.box(*edges),
        "wards of like population": shapely.intersection(shapely.get_parts(cells), state),
    }


def store(on: Bench, shapes: np.ndarray) -> None:
    """The wards as an agency's own table."""
    on.sql("drop table if exists public.wards")
    on.sql(
        "create table public.wards as select place - 1 as ward, st_geomfromwkb(shape, 3071) as geom"
        " from unnest(%s::bytea[]) with ordinality as shapes (shape, place)",
        [shapely.to_wkb(shapes).tolist()],
    )
    on.sql("analyze public.wards")


def check(folder: Path) -> None:
    ours = pandas.read_csv(folder / "ours.csv", dtype={"ward": str}).set_index("ward")
    theirs = pandas.read_csv(folder / "theirs.csv", dtype={"ward": str}).set_index("ward")
    moved = (ours.population - ours.population_by_area - theirs.population).abs().sum()
    # The peer takes an edge as straight in degrees, so a few points near one change sides.
    assert moved < 0.005 * theirs.population.sum(), moved
    joined = pandas.read_csv(folder / "joined.csv", dtype={"ward": str}).set_index("ward")
    assert (joined.population - theirs.population).abs().sum() < 1e-6 * theirs.population.sum()


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--wards", type=int, default=7000)
    parser.add_argument("--rounds", type=int, default=2)
    chosen = parser.parse_args()
    with bench(chosen.folder) as on:
        bounds = pyogrio.read_info(on.state(chosen.parcels) / "blocks.gpkg")["total_bounds"]
        state = shapely.box(*bounds)
        triangle = shapely.Polygon(state.exterior.coords[:3])
        half = write(on.folder / "half.gpkg", np.array([triangle]))
        for name, shapes in [*wards(on, state, chosen.wards).items()] * chosen.rounds:
            file = write(on.folder / "wards.gpkg", shapes)
            store(on, shapes)
            title = f"{len(shapes):,} {name}, by GeoPandas with a binary read"
            peer = on.time(title, *PEER, "binary", file)
            join = "sh", "-c", '"$0" sql "$1" > joined.csv', BIN / "dasy", JOIN
            on.time("The same, by a plain join", *join, against=peer)
            ours = BIN / "dasy", "exposure", file, "--by", "ward", "--out", "ours.csv"
            on.time("The same, by dasy exposure", *ours, against=peer)
            check(on.folder)
            on.time("The same, by read_postgis", *PEER, "read_postgis", file, against=peer)
            on.time(
                "Half the state, by dasy exposure", BIN / "dasy", "exposure", half, against=peer
            )
            query = f"select dasy.population_in('SRID=3071;{triangle.wkt}')"
            on.time("The same, by population_in", BIN / "dasy", "sql", query, against=peer)


if __name__ == "__main__":
    main()

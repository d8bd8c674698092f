"""The script that a user would write instead of dasy-db. It connects by the PG* variables.

Usage: python geopandas_script.py read_postgis|binary|storing|tobler

`storing` is `binary`, and also keeps what dasy-db does: each parcel's block, class and share, its
valid outline and its point in longitude and latitude, the blocks, and the indexes on them all.
"""

import io
import sys
from collections.abc import Sequence

import geopandas
import numpy as np
import pandas
import psycopg
import shapely
import sqlalchemy
from scipy import optimize, spatial

PARCELS = "parcel_id, property_class, aux_class, improvement_value", "dasy_source.parcels"
BLOCKS = "block_id, population", "dasy_source.block_rows"
CLASSES = ["RES", "RES0", "COMM", "AUXX", "AUXW", "OTHER"]


def read_postgis(columns: str, table: str) -> geopandas.GeoDataFrame:
    engine = sqlalchemy.create_engine("postgresql+psycopg://")
    return geopandas.read_postgis(f"select {columns}, geom from {table}", engine)


def read_binary(columns: str, table: str) -> geopandas.GeoDataFrame:
    with psycopg.connect() as connection:
        query = f"select {columns}, st_asbinary(geom) from {table}"
        rows = connection.execute(query, binary=True).fetchall()
    frame = pandas.DataFrame(rows, columns=[*columns.split(", "), "geom"])
    frame["geom"] = shapely.from_wkb(frame["geom"])
    return geopandas.GeoDataFrame(frame, geometry="geom", crs=3071)


def classify(parcels: pandas.DataFrame) -> np.ndarray:
    def has(column: str, pattern: str) -> np.ndarray:
        positions, distinct = pandas.factorize(parcels[column].fillna(""))
        return np.asarray(distinct.str.contains(rf"\b{pattern}\b"))[positions]

    home = has("property_class", "1")
    rules = [home & (parcels.improvement_value > 0), home, has("property_class", "2")]
    return np.select([*rules, has("aux_class", r"X\d"), has("aux_class", r"W\d")], range(5), 5)


def by_parcels(parcels: geopandas.GeoDataFrame, blocks: geopandas.GeoDataFrame) -> pandas.DataFrame:
    blocks = blocks.sort_values("block_id", ignore_index=True)
    parcels = parcels[~parcels.parcel_id.str.endswith(("ROW", "HYDRO"))]
    parcels = parcels.assign(kind=classify(parcels), geom=parcels.centroid)
    parcels = parcels.sjoin(blocks)
    parcels = parcels[~parcels.index.duplicated()]
    block, kind = parcels.index_right.to_numpy(), parcels.kind.to_numpy()

    counts = np.zeros((len(blocks), len(CLASSES)))
    np.add.at(counts, (block, kind), 1)
    people = blocks.population.to_numpy()
    centres = shapely.get_coordinates(blocks.centroid)
    _, neighbors = spatial.cKDTree(centres).query(centres, 50)
    fits = np.array([optimize.nnls(counts[rows], people[rows])[0] for rows in neighbors])

    fits[(fits * counts).sum(axis=1) < 1e-9] = optimize.nnls(counts, people)[0]
    fits[(fits * counts).sum(axis=1) < 1e-9] = 1
    share = fits[block, kind] / (fits * counts).sum(axis=1)[block]
    return parcels[["parcel_id", "block_id", "kind"]].assign(
        share=share, population=people[block] * share
    )


def by_area(parcels: geopandas.GeoDataFrame, blocks: geopandas.GeoDataFrame) -> pandas.DataFrame:
    from tobler.area_weighted import area_interpolate

    shared = area_interpolate(blocks, parcels, extensive_variables=["population"])
    return parcels[["parcel_id"]].assign(population=shared.population.to_numpy())


def write(result: pandas.DataFrame, table: str, indexes: Sequence[str] = ()) -> None:
    def column_type(name: str) -> str:
        if name in ("geom", "outline"):
            return "geometry"
        return "float8" if result[name].dtype == float else "text"

    text = io.StringIO()
    result.to_csv(text, header=False, index=False)
    columns = ", ".join(f"{name} {column_type(name)}" for name in result)
    with psycopg.connect() as connection:
        connection.execute(f"drop table if exists {table}")
        connection.execute(f"create table {table} ({columns})")
        with connection.cursor().copy(f"copy {table} from stdin (format csv)") as copy:
            copy.write(text.getvalue())
        connection.execute("set maintenance_work_mem = '512MB'")
        for index in indexes:
            connection.execute(f"create index on {table} using {index}")


def in_degrees(shapes: geopandas.GeoSeries) -> np.ndarray:
    transformed = shapely.set_srid(shapes.to_crs(4326).to_numpy(), 4326)
    return shapely.to_wkb(transformed, hex=True, include_srid=True)


def store(parcels: geopandas.GeoDataFrame, blocks: geopandas.GeoDataFrame) -> None:
    for frame in (parcels, blocks):
        invalid = ~frame.is_valid
        frame.loc[invalid, "geom"] = frame.geometry[invalid].make_valid()
    result = by_parcels(parcels, blocks)
    outlines = parcels.geometry[result.index]
    write(
        result.assign(geom=in_degrees(outlines.centroid), outline=in_degrees(outlines)),
        "public.by_storing",
        ["btree (parcel_id)", "btree (block_id)", "gist (geom)", "gist (outline)"],
    )
    write(
        blocks[["block_id", "population"]].assign(geom=in_degrees(blocks.geometry)),
        "public.by_storing_blocks",
        ["btree (block_id)", "gist (geom)"],
    )


def main(variant: str) -> None:
    read = read_postgis if variant == "read_postgis" else read_binary
    parcels, blocks = read(*PARCELS), read(*BLOCKS)
    if variant == "storing":
        store(parcels, blocks)
    else:
        result = (by_area if variant == "tobler" else by_parcels)(parcels, blocks)
        write(result[["parcel_id", "population"]], f"public.by_{variant}")


if __name__ == "__main__":
    main(sys.argv[1])

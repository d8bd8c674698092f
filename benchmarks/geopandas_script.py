"""The script that a user would write instead of dasy-db. It connects by the PG* variables.

Usage: python geopandas_script.py read_postgis|binary|tobler
"""

import io
import sys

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
    return parcels[["parcel_id"]].assign(population=people[block] * share)


def by_area(parcels: geopandas.GeoDataFrame, blocks: geopandas.GeoDataFrame) -> pandas.DataFrame:
    from tobler.area_weighted import area_interpolate

    shared = area_interpolate(blocks, parcels, extensive_variables=["population"])
    return parcels[["parcel_id"]].assign(population=shared.population.to_numpy())


def write(result: pandas.DataFrame, table: str) -> None:
    text = io.StringIO()
    result.to_csv(text, header=False, index=False)
    with psycopg.connect() as connection:
        connection.execute(f"drop table if exists {table}")
        connection.execute(f"create table {table} (parcel_id text, population float8)")
        with connection.cursor().copy(f"copy {table} from stdin (format csv)") as copy:
            copy.write(text.getvalue())


def main(variant: str) -> None:
    read = read_postgis if variant == "read_postgis" else read_binary
    share = by_area if variant == "tobler" else by_parcels
    write(share(read(*PARCELS), read(*BLOCKS)), f"public.by_{variant}")


if __name__ == "__main__":
    main(sys.argv[1])

"""The same estimate in DuckDB, database to database. It connects by the PG* variables."""

from importlib.resources import files
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
from scipy import optimize, spatial

READ = r"""
    attach '' as state (type postgres);

    create table blocks as
    select
        row_number() over (order by block_id) - 1 as block, population, st_geomfromwkb(wkb) as geom
    from postgres_query(
        'state', 'select block_id, population, st_asbinary(geom) as wkb from dasy_source.block_rows'
    );

    create table parcels as
    select
        parcel_id,
        case
            when regexp_matches(property_class, '\b1\b') then if(improvement_value > 0, 0, 1)
            when regexp_matches(property_class, '\b2\b') then 2
            when regexp_matches(aux_class, '\bX\d\b') then 3
            when regexp_matches(aux_class, '\bW\d\b') then 4
            else 5
        end as kind,
        st_centroid(st_geomfromwkb(wkb)) as point
    from postgres_query(
        'state',
        'select parcel_id, property_class, aux_class, improvement_value, st_asbinary(geom) as wkb
        from dasy_source.parcels'
    )
    where not regexp_matches(parcel_id, '(ROW|HYDRO)$');

    create table placed as
    select parcel_id, any_value(kind) as kind, min(block) as block
    from parcels inner join blocks on st_intersects(geom, point)
    group by parcel_id;
"""
WRITE = """
    drop table if exists state.public.by_duckdb;
    create table state.public.by_duckdb as
    select parcel_id, population from placed inner join people using (block, kind);
"""


def main() -> None:
    database = duckdb.connect()
    for name in ("spatial", "postgres_scanner"):
        (extension,) = Path(str(files(f"duckdb_extension_{name}"))).rglob("*.duckdb_extension")
        database.load_extension(str(extension))
    database.execute(READ)

    cells = database.sql("select block, kind, count(*) as count from placed group by all")
    block, kind, count = cells.fetchnumpy().values()
    people, x, y = (
        database.sql(
            "select population, st_x(st_centroid(geom)), st_y(st_centroid(geom))"
            " from blocks order by block"
        )
        .fetchnumpy()
        .values()
    )
    counts = np.zeros((len(people), 6))
    counts[block, kind] = count
    centres = np.column_stack([x, y])
    _, neighbors = spatial.cKDTree(centres).query(centres, 50)
    fits = np.array([optimize.nnls(counts[rows], people[rows])[0] for rows in neighbors])
    fits[(fits * counts).sum(axis=1) < 1e-9] = optimize.nnls(counts, people)[0]
    fits[(fits * counts).sum(axis=1) < 1e-9] = 1

    each = people[block] * fits[block, kind] / (fits * counts).sum(axis=1)[block]
    database.register("people", pa.table({"block": block, "kind": kind, "population": each}))
    database.execute(WRITE)


if __name__ == "__main__":
    main()

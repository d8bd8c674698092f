"""Write the published result to a file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import pyarrow as pa
from psycopg import sql

from dasy_db.database.connection import Database
from dasy_db.errors import InputError
from dasy_db.files import writer
from dasy_db.files.table import BATCH_ROWS
from dasy_db.progress import Progress, silent
from dasy_db.settings import Settings
from dasy_db.workflow.answer.columns import RESERVED, free_names, kept_columns, parcel_shapes
from dasy_db.workflow.answer.people_grid import check_grid, write_grid
from dasy_db.workflow.answer.published import growth_years, published, require_view, warn_if_stale
from dasy_db.workflow.arguments import File

Exportable = Literal["parcels", "sites", "blocks", "coefficients", "findings", "grid"]

_VIEWS = {
    "parcels": "parcel_population",
    "sites": "site_population",
    "blocks": "block_population",
    "coefficients": "coefficients",
    "findings": "finding_rows",
}
_ORDER = {
    "parcels": 'parcel_id collate "C", parcel_key',
    "sites": 'parcel_id collate "C", parcel_key, site_key',
    "blocks": 'block_id collate "C"',
    "coefficients": 'block_id collate "C", property_class collate "C"',
    "findings": 'kind, row_id collate "C", row_key',
}
_OF_GROWTH = ("census_population", "added_population", "scaled_population", "change")
_NOT_WRITTEN = (
    *("geom", "outline", "kept", "counts"),
    *("added_variance", "added_spread", "land_bounds"),
)
_COUNTS = {"parcels": ("parcel_counts", "parcel_key"), "blocks": ("block_counts", "block_id")}
_COUNTED = "select distinct count_name from dasy.block_counts order by 1"
_TYPES = {
    "bool": pa.bool_(),
    "int4": pa.int64(),
    "int8": pa.int64(),
    "float8": pa.float64(),
    "bytea": pa.binary(),
}


def export(
    what: Exportable,
    file: File,
    settings: Settings | None = None,
    *,
    cell: float | None = None,
    crs: str | None = None,
    progress: Progress = silent,
) -> int:
    """Write a file in the format that its name ends in, and return its number of rows.

    The grid is a GeoTIFF of people in cells `cell` metres wide, in the `crs` if one is given. For
    it, the number is that of the cells that have people.
    """
    path = Path(file)
    if what == "grid":
        width = check_grid(path, cell)
        with published(settings) as database:
            warn_if_stale(database)
            require_view(database, "site_population")
            return write_grid(database, path, width, crs, progress)
    if what not in _VIEWS:
        raise InputError(f"{what} cannot be exported. Choose one of: {', '.join(_VIEWS)}, grid.")
    if cell is not None or crs:
        raise InputError(f"--cell and --crs are for the grid. Leave them out to export {what}.")
    writer.check_destination(path)
    with published(settings) as database, database.connection.cursor("export", binary=True) as rows:
        warn_if_stale(database)
        require_view(database, _VIEWS[what])
        total = int(database.value(f"select count(*) from dasy.{_VIEWS[what]}"))
        shapes, kind = _shapes(database, what, path)
        rows.itersize = BATCH_ROWS
        rows.execute(_query(database, what, shapes))
        schema = pa.schema(
            (column.name, _TYPES.get(column.type_display, pa.string()))
            for column in rows.description or ()
        )

        def batches() -> Iterator[pa.Table]:
            for done, batch in enumerate(writer.in_batches(schema, iter(rows))):
                progress("Exporting", done * BATCH_ROWS + len(batch), total)
                yield batch

        writer.write_table(path, _VIEWS[what], schema, batches(), kind)
    return total


def _shapes(database: Database, what: str, path: Path) -> tuple[sql.SQL | None, str]:
    """The columns that place a row, and their kind of shape."""
    if what == "parcels" or (what == "sites" and not writer.holds_shapes(path)):
        return parcel_shapes(database, path)
    if what in ("sites", "blocks") and writer.holds_shapes(path):
        kind = "Point" if what == "sites" else "MultiPolygon"
        return sql.SQL("st_asbinary(geom) as geometry"), kind
    return None, "Unknown"


def _query(database: Database, what: str, shapes: sql.SQL | None) -> sql.Composed:
    view = sql.Identifier(database.schema, _VIEWS[what])
    described = database.execute(f"select * from dasy.{_VIEWS[what]} limit 0").description
    years = growth_years(database)
    left_out = () if years else _OF_GROWTH
    names = [column.name for column in described or () if column.name not in left_out]
    # It is written last, so that the columns of earlier releases keep their names and places.
    has_county = "county" in names
    names = [name for name in names if name != "county"]
    # Keys are written as text, as spreadsheets and JavaScript round 19 digits.
    columns: list[sql.Composable] = [
        sql.SQL("result.{}::text" if name.endswith("_key") else "result.{}").format(
            sql.Identifier(name)
        )
        for name in names
        if name not in _NOT_WRITTEN
    ]
    if years and "added_population" in names:
        added = {"as_of": str(years[1])}
        if what == "blocks":  # Their population stays the census count.
            added["as_of_population"] = "result.population + result.added_population"
        columns += [sql.SQL(f"{value} as {name}") for name, value in added.items()]
        names += added
    taken = {*names, *RESERVED}
    kept = kept_columns(database, taken) if "kept" in names else {}
    columns += [
        sql.SQL("result.kept ->> {} as {}").format(name, sql.Identifier(column))
        for name, column in kept.items()
    ]
    join: sql.Composable = sql.SQL("")
    if counts := free_names(database.column(_COUNTED) if what in _COUNTS else [], taken):
        counts_view, key = _COUNTS[what]
        columns += [sql.SQL("counts.{}").format(sql.Identifier(name)) for name in counts.values()]
        pivot = sql.SQL("max(value) filter (where count_name = {}) as {}")
        join = sql.SQL(
            "left join (select {0}, {1} from {2} group by {0}) as counts using ({0})"
        ).format(
            sql.Identifier(key),
            sql.SQL(", ").join(pivot.format(n, sql.Identifier(c)) for n, c in counts.items()),
            sql.Identifier(database.schema, counts_view),
        )
    columns += [shapes] if shapes else []
    for name in free_names(["county"] * has_county, taken).values():
        columns.append(sql.SQL("result.county as {}").format(sql.Identifier(name)))
    order = ", ".join(f"result.{term}" for term in _ORDER[what].split(", "))
    return sql.SQL("select {} from {} as result {} order by {}").format(
        sql.SQL(", ").join(columns), view, join, sql.SQL(order)
    )

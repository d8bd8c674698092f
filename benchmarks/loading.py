"""Load a state's parcels with `dasy load` and with ogr2ogr, which must be installed."""

from harness import BIN, bench, options

COLUMNS = "STATEID,PROPCLASS,AUXCLASS,IMPVALUE,CONAME"


def main() -> None:
    chosen = options(__doc__).parse_args()
    with bench(chosen.folder) as on:
        file = on.state(chosen.parcels) / "parcels.gpkg"
        on.call(BIN / "dasy", "init")
        # The same columns as dasy reads, and like it no spatial index.
        peer = on.time(
            "ogr2ogr with COPY",
            *("ogr2ogr", "-f", "PostgreSQL", "PG:", file, "-nln", "by_ogr2ogr", "-overwrite"),
            *("--config", "PG_USE_COPY", "YES", "-lco", "SPATIAL_INDEX=NONE", "-select", COLUMNS),
        )
        on.time("dasy load parcels", BIN / "dasy", "load", "parcels", file, against=peer)
        ours, theirs = (
            on.sql(f"select count(*) from {table}")[0][0]
            for table in ("dasy_source.parcels", "by_ogr2ogr")
        )
        on.sql("drop table by_ogr2ogr")
        assert ours == theirs
        print(f"\nBoth loaded {ours:,} parcels.")


if __name__ == "__main__":
    main()

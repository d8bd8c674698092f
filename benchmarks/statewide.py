"""Time a whole state, database to database, against the script that a user would write instead."""

import sys

from harness import BIN, HERE, Bench, Timing, bench, options

from dasy_db.resources import DBT_PROJECT

DASY = BIN / "dasy", "run"
DBT = BIN / "dbt", "run", "--project-dir", DBT_PROJECT, "--profiles-dir", DBT_PROJECT
SCRIPT = sys.executable, HERE / "geopandas_script.py"

# New values and redrawn lots for the county nearest 1% of the state, and new classes for some.
CHANGE_A_COUNTY = """
    update dasy_source.parcels
    set improvement_value = improvement_value + 100,
        geom = st_translate(geom, 0.1, 0),
        property_class =
            case hashtext(parcel_id || %s) %% 10 when 0 then '2' else property_class end
    where county = (
        select county from dasy_source.parcels group by county
        order by abs(count(*) - sum(count(*)) over () / 100), county limit 1
    )
"""
AGREEMENT = """
    select
        avg((abs(ours.population - theirs.population) <= 1e-6)::integer),
        sum(abs(ours.population - theirs.population)) / sum(ours.population) / 2
    from dasy.parcel_population as ours inner join {} as theirs using (parcel_id)
    where allocation <> 'not_a_parcel'
"""


def refreshes(on: Bench, name: str, command: tuple, full: Timing) -> None:
    on.time(f"{name}, nothing changed (to its full run)", *command, against=full)
    on.sql(CHANGE_A_COUNTY, [name])
    on.time(f"{name}, one county changed (to its full run)", *command, against=full)


def compare(on: Bench, table: str, notes: list[str]) -> None:
    same, moved = on.sql(AGREEMENT.format(table))[0]
    notes.append(f"{table}: {same:.4%} of parcels agree to 1e-6; {moved:.4%} of people differ.")
    # SciPy takes any optimum where there are many, and dasy-db the one of least norm.
    assert moved < 0.005, notes[-1]


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--references", action="store_true", help="Also a binary read, and tobler.")
    chosen = parser.parse_args()
    notes: list[str] = []
    with bench(chosen.folder) as on:
        on.load(chosen.parcels // 10)
        tenth = on.time("dasy run, a tenth of the state", *DASY)

        on.load(chosen.parcels)
        peer = on.time("GeoPandas script", *SCRIPT, "read_postgis")
        for variant in ("binary", "tobler") if chosen.references else ():
            on.time(f"The script, {variant} (to the script)", *SCRIPT, variant, against=peer)
        full = on.time("dasy run, the first (to the script)", *DASY, against=peer)
        notes.append(f"Ten times the data took {full.seconds / tenth.seconds:.1f} times as long.")
        compare(on, "public.by_read_postgis", notes)
        on.sql("drop table if exists public.by_dasy_run")
        on.sql(
            "create table public.by_dasy_run as"
            " select parcel_id, population from dasy.parcel_population"
            " where allocation <> 'not_a_parcel'"
        )
        on.time("dasy run --full-refresh (to the script)", *DASY, "--full-refresh", against=peer)
        refreshes(on, "dasy run", DASY, full)

        on.load(chosen.parcels)
        dbt = (*DBT, "--target-path", on.folder / "target", "--log-path", on.folder / "logs")
        plain = on.time("dbt run (to dasy run)", *dbt, against=full)
        compare(on, "public.by_dasy_run", notes)
        refreshes(on, "dbt run", dbt, plain)
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()

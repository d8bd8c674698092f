"""A refresh does only what has changed, and equals a full rebuild."""

import random
from contextlib import suppress

import pytest
from support import Site, village

import dasy_db
from dasy_db.errors import CheckError, ShrinkError
from dasy_db.synthetic import generate_county, write_county

SOME = "abs(hashtext(parcel_id || {n})) % 40 = 0"
A_BLOCK = "block_id = (select block_id from gis.blocks order by hashtext(block_id || {n}) limit 1)"
EDITS = [
    f"update gis.parcels set property_class = '2' where {SOME}",
    f"update gis.parcels set property_class = '1,Q', improvement_value = 0 where {SOME}",
    f"update gis.parcels set geom = st_translate(geom, 150, 90) where {SOME}",
    f"update gis.parcels set geom = st_translate(geom, 90000, 0) where {SOME}",
    f"update gis.parcels set parcel_id = null where {SOME}",
    f"update gis.parcels set block_id = (select min(block_id) from gis.blocks) where {SOME}",
    f"delete from gis.parcels where {SOME}",
    f"insert into gis.parcels select * from gis.parcels where {SOME}",
    f"insert into gis.parcels (parcel_id) select parcel_id from gis.parcels where {SOME}",
    "delete from gis.parcels where ctid not in (select min(ctid) from gis.parcels group by geom)",
    f"update gis.blocks set population = population + 9 where {A_BLOCK}",
    f"update gis.blocks set population = null where {A_BLOCK}",
    f"update gis.blocks set geom = st_buffer(geom, 60) where {A_BLOCK}",
    f"delete from gis.blocks where {A_BLOCK}",
]
CHANGES = [
    {"method": "global"},
    {"method": "calibrated"},
    {"method": "local", "neighbors": 9},
    {"method": "local", "scheme": "wisconsin_detailed"},
    {"placement": "inside"},
    {"exclude_parcels": [f"999{n:010}" for n in range(20)]},
    {"whole_people": True, "keep_runs": 2},
]
VIEWS = ["parcel_population", "block_population", "coefficients", "findings", "finding_rows"]


def published(site):
    """Every published row, to eight digits."""
    found = {
        view: site.rows(f"select to_jsonb(v) - 'run_id' from {site.schema}.{view} as v")
        for view in VIEWS
    }
    found["runs"] = site.rows(
        "select to_jsonb(row(parcels, blocks, placed_population, pseudo_r2))"
        f" from {site.schema}.runs where is_current"
    )
    return {
        view: sorted(
            repr(
                {
                    k: round(v, 5) + 0.0 if isinstance(v, float | int) and abs(v) < 1e9 else v
                    for k, v in row.items()
                }
            )
            for (row,) in rows
        )
        for view, rows in found.items()
    }


@pytest.mark.parametrize(
    ("seed", "parcels"),
    [(1, "gis.parcels"), pytest.param(2, "gis.parcel_view", marks=pytest.mark.slow)],
)
def test_any_sequence_of_edits_settings_and_refreshes_equals_a_full_rebuild(site, seed, parcels):
    write_county(generate_county(1500, seed), site.folder)
    site.load_parcels(site.folder / "parcels.gpkg")
    site.load_blocks(site.folder / "blocks.gpkg")
    site.execute(
        """
        create schema gis;
        create table gis.parcels as table dasy_source.parcels;
        create table gis.blocks as table dasy_source.block_rows;
        create view gis.parcel_view as table gis.parcels
        """
    )
    peer = Site(site.dsn, site.folder, "peer")
    dasy_db.init(peer.settings())
    rng = random.Random(seed)
    settings = {"parcels": {"table": parcels}, "blocks": {"table": "gis.blocks"}, "neighbors": 6}
    site.run(**settings)

    edits = rng.sample(EDITS, len(EDITS))
    for turn in range(5):
        for edit in edits[3 * turn : 3 * turn + 3]:
            site.execute(edit.format(n=rng.randrange(3)))
        if turn in (2, 4):
            settings |= rng.choice(CHANGES)
        if turn == 3:
            dasy_db.rollback(settings=site.settings())
        if turn == 1:
            with suppress(ShrinkError):
                site.run(**settings, max_shrink=0)
        site.run(**settings, allow_shrink=True)
        dasy_db.run(peer.settings(**settings), allow_shrink=True, full_refresh=True)
        assert published(site) == published(peer), f"turn {turn}"


def built(site):
    """When each step's table was made."""
    return dict(site.rows("select relname, oid from pg_class where relname ~ '^(stg|int)_dasy__'"))


def test_a_refresh_redoes_only_what_a_change_reaches(site):
    parcels, blocks = village(blocks=9)
    site.run(parcels, blocks, neighbors=3)
    first = built(site)
    site.run(neighbors=3)
    assert built(site)["int_dasy__class_counts"] == first["int_dasy__class_counts"]
    assert site.value("select count(*) from dasy_build.fct_dasy__parcels") == 0

    site.run(parcels[:-1], neighbors=3)
    assert built(site)["int_dasy__neighbors"] == first["int_dasy__neighbors"]
    assert site.value("select count(*) from dasy_build.stg_dasy__parcel_rows") == 1
    # The global fit, and those of the last two blocks.
    assert site.rows("select fit_key from dasy_store.solutions order by 1") == [(0,), (8,), (9,)]
    assert site.value("select count(*) from dasy_build.fct_dasy__parcels") == 4 + 3


def test_a_table_is_not_compared_until_it_is_written_even_by_an_earlier_transaction(site):
    site.run(*village())
    site.execute("update dasy_build.int_dasy__parcels set row_digest = 0 where parcel_id = 'p1-0'")
    with site.connect() as editor, editor.transaction():
        editor.execute("update dasy_source.parcels set parcel_id = 'new' where parcel_id = 'p0-0'")
        site.execute("select pg_current_xact_id()")
        site.run()
        assert site.value("select count(*) from dasy_build.stg_dasy__parcel_rows") == 0
    site.run()
    assert site.parcels()["new"] == 2.5


@pytest.mark.slow
def test_a_change_that_writes_no_row_is_found(new_database, tmp_path):
    """The table is on the search path, and is named as a part of dasy's own query is."""
    site = Site(new_database(), tmp_path).reset()
    site.load_blocks(village()[1])
    site.execute(
        """
        set search_path = public;
        create type label as enum ('a', 'b', 'c');
        create table selected as
        select *, 'b0' as block_id, 1 as property_class, 9 as improvement_value
        from (values ('a'::label, 'c'::label), ('b', 'a')) as names (parcel_id, note);
        create table older as select 'old' || parcel_id as parcel_id, block_id,
            property_class, improvement_value from selected
        """
    )
    for change, ids in [
        ("select", {"a", "b"}),
        ("alter type label rename value 'a' to 'z'", {"z", "b"}),
        (
            "alter table selected drop parcel_id; alter table selected rename note to parcel_id",
            {"c", "z"},
        ),
        ("drop table selected; alter table older rename to selected", {"olda", "oldb"}),
        ("delete from selected where parcel_id = 'olda'", {"oldb"}),
    ]:
        site.execute(change)
        site.run({"table": "selected"}, method="equal")
        assert set(site.parcels()) == ids, change


@pytest.mark.slow
def test_an_edit_of_the_stored_result_is_noticed_and_a_full_refresh_mends_it(site):
    site.run(*village())
    site.execute("delete from dasy_store.parcels where parcel_id = 'p0-0'")
    with pytest.raises(CheckError, match="--full-refresh"):
        site.run()
    site.dasy("run", "--full-refresh")
    assert site.parcels()["p0-0"] == 2.5

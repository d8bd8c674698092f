"""The guard against a shrunken source, and the kept runs."""

import pytest
from support import block, parcel, village

import dasy_db
from dasy_db.errors import CheckError, InputError, ShrinkError


@pytest.mark.slow
def test_a_missing_county_is_refused_though_the_total_hardly_falls(site):
    blocks = [block("550010001001000", 500, 0), block("550030001001000", 30, 100)]
    large, small = (
        [parcel(f"a{n}", 50) for n in range(200)],
        [parcel(f"b{n}", 150) for n in range(12)],
    )
    site.run(large + small, blocks)
    with pytest.raises(
        ShrinkError, match=r"parcels in county 55003 fell from 12 to 0.*--allow-shrink"
    ):
        site.run(large)
    assert "has shrunk" in site.dbt("run", expect=1).stdout
    assert len(site.parcels()) == 212

    site.dasy("run", "--allow-shrink")
    assert site.blocks("unallocated_population")["550030001001000"] == 30


def test_the_guard_watches_people_too_and_has_a_setting(site):
    site.run(*village(people=100))
    with pytest.raises(ShrinkError, match="people in all fell from 600 to 480"):
        site.run(blocks=village(people=80)[1])
    assert site.run(max_shrink=0.25).population == 480


def test_a_result_that_does_not_add_up_is_not_published(published_village):
    site = published_village
    same_run = ["--vars", "{dasy_run_key: spoiled}"]
    site.dbt("run", "--select", "+fct_dasy__parcels", *same_run)
    site.execute("update dasy_build.fct_dasy__parcels set population = 0 where parcel_id = 'p1-1'")
    output = site.dbt("run", "--exclude", "+fct_dasy__parcels", *same_run, expect=1).stdout
    assert f"dasy {CheckError.kind}: In 1 of the blocks, such as b1" in output
    assert site.parcels()["p1-1"] == 5


def snapshot(site):
    views = ("parcel_population", "block_population", "coefficients", "finding_rows")
    return [sorted(site.rows(f"select t::text from dasy.{view} as t")) for view in views]


def test_diff_and_rollback(site):
    parcels, blocks = village()
    site.run(parcels, blocks)
    first = snapshot(site)
    site.run([*parcels[1:], parcel("new", 250), parcel("astray", -50)], neighbors=2)
    second = snapshot(site)

    change = dasy_db.diff(settings=site.settings())
    assert (change.parcels_added, change.parcels_removed, change.parcels_changed) == (2, 1, 7)
    assert change.people_moved == pytest.approx(2.5 + 6)
    assert change.settings == {"neighbors": (50, 2)}
    assert (change.largest[0].parcel_id, change.largest[0].after) == ("new", pytest.approx(6))

    assert dasy_db.rollback(settings=site.settings()).restored_from == 1
    assert snapshot(site) == first
    assert dasy_db.diff(1, 3, site.settings()).largest == []
    with pytest.raises(InputError, match="no earlier run"):
        dasy_db.rollback(settings=site.settings())
    assert "restored from run 2" in site.dasy("rollback", "2").stdout
    assert snapshot(site) == second
    assert "2 added, 1 removed, 7 changed" in site.dasy("diff").stdout


def test_only_changed_rows_are_written_and_old_runs_are_forgotten(site):
    parcels, blocks = village()
    for x in (1, 50, 60):
        site.run([parcel("p0-0", x), *parcels[1:]], blocks, keep_runs=2)
    assert site.rows("select run_id, is_kept from dasy.runs order by 1") == [
        *((1, False), (2, True), (3, True))
    ]
    assert site.value("select count(*) from dasy_store.parcels") == 12 + 1
    assert site.value("select count(*) from dasy_store.shapes") == 12 + 1
    with pytest.raises(InputError, match=r"Run 1 is not stored. Choose among runs 2, 3"):
        dasy_db.rollback(1, site.settings())
    dasy_db.rollback(2, site.settings())
    assert site.parcels("round(st_x(st_transform(geom, 3071)))")["p0-0"] == 500_050


@pytest.mark.parametrize("table", ["parcels", "sites"])
def test_new_numbers_on_every_row_add_nothing_to_the_views_indexes(site, table):
    sizes = f"""
        select indexrelid::regclass::text, pg_relation_size(indexrelid) from pg_index
        where indrelid = 'dasy_store.{table}'::regclass
            and pg_get_expr(indpred, indrelid) ~ 'valid_to IS NULL'
        order by 1
    """
    site.run(*village(people=90, blocks=20, homes=90))
    before, first = site.rows(sizes), site.parcels()
    site.run(blocks=village(people=180, blocks=20)[1])
    assert len(before) >= 5
    assert site.rows(sizes) == before
    assert (first["p2-7"], site.parcels()["p2-7"]) == pytest.approx((3, 6))
    dasy_db.rollback(1, site.settings())
    assert site.parcels() == first


def test_rows_that_share_a_key_are_all_revised(site):
    site.execute(
        "create table public.notes (kind text, words text, valid_from integer, valid_to integer)"
    )
    runs = [["a", "b"], ["c", "d"], ["c", "d", "e"], ["d"]]
    for run, words in enumerate(runs):
        source = f"(select 'one' as kind, unnest(array{words}) as words)"
        site.rows("select dasy_store.revise('public.notes', %s, '{kind}', null, %s)", [source, run])
    as_of = """
        select array_agg(words order by words) from public.notes
        where int4range(valid_from, valid_to) @> %s::integer
    """
    assert [site.rows(as_of, [run])[0][0] for run in range(4)] == runs

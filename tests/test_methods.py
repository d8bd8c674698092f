"""The method `global`, the options against implausible results, and the neighbour sets."""

import random

import numpy as np
import pytest
from support import block, box, parcel
from test_worked_example import BLOCKS, PARCELS

import dasy_db
from dasy_db.errors import InputError
from dasy_db.synthetic import generate_county, write_county


def test_global_fit_of_the_worked_example(site):
    site.run(PARCELS, BLOCKS, method="global")
    query = (
        "select distinct property_class, coefficient from dasy.coefficients where coefficient > 0"
    )
    assert dict(site.rows(query)) == pytest.approx({"RES": 3.9, "COMM": 5.7, "AUXX": 16.5})
    assert site.parcels()["B2.3"] == pytest.approx(16.5)


def test_an_emptied_home_is_found_and_a_least_weight_mends_it(site):
    # Shops alone fit best, at (10 + 4) / 2 each, which leaves the house no one.
    parcels = [parcel("shop1", 50, codes="2"), parcel("shop2", 150, codes="2"), parcel("home", 160)]
    site.run(parcels, [block("A", 10, 0), block("B", 4, 100)])
    assert site.findings() == {"emptied_home": ["home"]}

    # With the house at 2, shops fit at (10 + 2) / 2.
    site.run(min_residential_weight=2)
    assert site.parcels() == pytest.approx({"shop1": 10, "shop2": 3, "home": 1})
    assert site.findings() == {}


def test_people_on_unimproved_land_are_found_and_can_be_held_off_it(site):
    parcels = [parcel("a", 50), parcel("b", 150), parcel("lot", 160, value=0)]
    site.run(parcels, [block("A", 2, 0), block("B", 6, 100)])
    assert site.parcels()["lot"] == pytest.approx(4)
    assert site.findings() == {"people_on_unimproved_land": ["lot"]}

    site.run(residential_only=True)
    assert site.parcels() == pytest.approx({"a": 2, "b": 6, "lot": 0})


def test_neighbours_on_a_grid_break_ties_by_id_and_skip_unknown_blocks(site):
    rng = random.Random(1)
    cells = {f"{rng.random():.6f}": (x, y) for x in range(12) for y in range(12)}
    people = {name: rng.choice([None, 0, 5, 9]) for name in cells}
    blocks = [block(name, people[name], 100 * x, 100 * y) for name, (x, y) in cells.items()]
    site.run([parcel(str(n), 50 + 100 * n) for n in range(12)], blocks)

    known = {name: np.array(cell) for name, cell in cells.items() if people[name] is not None}
    assert neighbor_sets(site) == {
        name: sorted(known, key=lambda other: (((known[other] - cell) ** 2).sum(), other))[:50]
        for name, cell in known.items()
    }


def neighbor_sets(site):
    names = dict(site.rows("select block_number, block_id from dasy_build.stg_dasy__blocks"))
    sets = site.rows("select block_number, neighbor_numbers from dasy_build.int_dasy__neighbors")
    return {names[key]: [names[other] for other in others] for key, others in sets}


def test_distances_are_never_in_degrees(site):
    # At latitude 60, 0.15 degrees east is nearer than 0.1 degrees north.
    def square(name, x, y):
        ring = f"{x} {y}, {x + 0.01} {y}, {x + 0.01} {y + 0.01}, {x} {y + 0.01}, {x} {y}"
        return {"block_id": name, "population": 1, "wkt": f"POLYGON(({ring}))"}

    blocks = [square("here", -150, 60), square("east", -149.85, 60), square("north", -150, 60.1)]
    site.load_blocks(blocks, crs="EPSG:4326")
    site.load_parcels([parcel("p", 0, wkt="POINT(-149.995 60.005)")], crs="EPSG:4326")
    site.run(neighbors=2)
    assert neighbor_sets(site)["here"] == ["here", "east"]
    with pytest.raises(InputError, match="projected CRS"):
        site.run(crs="EPSG:4269")


def test_shuffled_rows_publish_no_change(site):
    write_county(generate_county(3000, seed=2), site.folder)
    site.load_parcels(site.folder / "parcels.gpkg")
    site.load_blocks(site.folder / "blocks.gpkg")
    site.run()
    shuffle_sources(site)
    dasy_db.run(site.settings(), full_refresh=True)
    assert rewritten_rows(site) == 0


def shuffle_sources(site):
    for table in ("dasy_source.parcels", "dasy_source.blocks"):
        site.execute(
            f"select setseed(0.5); create temporary table t as select * from {table};"
            f"truncate {table}; insert into {table} select * from t order by random()"
        )


def rewritten_rows(site):
    """Rows that the last run changed by more than the last digits."""
    return sum(
        site.value(
            f"select count(*) from dasy_store.{table}"
            " where (select max(run_id) from dasy.runs) in (valid_from, valid_to)"
        )
        for table in ("parcels", "blocks", "findings", "finding_rows")
    )


def test_parcels_that_carry_a_block_id_need_no_geometry(site):
    rows = [("a", "60010001001000"), ("b", "060010001001000"), ("c", "999")]
    site.load_parcels([{"parcel_id": p, "block_id": b, "property_class": "H"} for p, b in rows])
    site.load_counts([{"GEOID20": "060010001001000", "POP20": 8}])
    with pytest.raises(InputError, match=r"local needs distances.*--method global"):
        site.run(scheme="as_is")
    site.run(scheme="as_is", method="global")
    assert site.parcels() == {"a": 4, "b": 4, "c": None}
    assert site.findings() == {"unknown_block_id": ["c"]}
    with pytest.raises(Exception, match="no geometry"):
        site.population_in(box(0))


def test_people_on_parcels_without_geometry_count_by_their_blocks_area(site):
    parcels = [parcel("mapped", 90), parcel("listed", 0, wkt="", block_id="A")]
    site.run(
        [*parcels, parcel("wrong", 150, block_id="A")], [block("A", 12, 0), block("B", 0, 100)]
    )
    assert site.population_in(box(-50)) == pytest.approx(2, rel=1e-4)
    assert site.findings() == {"block_id_disagrees": ["wrong"]}


def test_further_counts_are_spread_and_conserved(site):
    blocks = [block("A", 9, 0, vap=6), block("B", 5, 100, vap=4), block("C", 0, 200, vap=1)]
    site.load_blocks(blocks, counts="vap")
    site.run([parcel("a", 10), parcel("b", 20), parcel("c", 30), parcel("d", 250, codes="4")])
    spread = "select parcel_id, value from dasy.parcel_counts where count_name = 'vap'"
    assert dict(site.rows(spread)) == pytest.approx({"a": 2, "b": 2, "c": 2, "d": 1})
    left = site.rows("select block_id, unallocated_value from dasy.block_counts")
    assert dict(left) == {"A": 0, "B": 4, "C": 0}


def test_the_demo_conserves_the_true_population_and_spares_own_data(site):
    result = dasy_db.demo(site.settings(), parcels=2000)
    truth = generate_county(2000).parcels["TRUE_POP"].to_numpy().sum()
    assert result.summary.placed_population == pytest.approx(truth)
    assert set(site.parcels("property_class").values()) == {
        *("RES", "RES0", "COMM", "AUXX", "AUXW", "OTHER", "NOT_PARCEL")
    }

    site.run([parcel("mine", 50)], [block("A", 3, 0)])  # No guard applies after the demo.
    with pytest.raises(InputError, match="--replace"):
        dasy_db.demo(site.settings(), parcels=100)
    assert site.parcels() == {"mine": 3}

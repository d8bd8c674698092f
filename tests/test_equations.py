"""Equations 1 to 5 of Dennis and Veregin (2023), and the options of the fit, worked by hand.

    block   parcels              people   occupied units
    W1      2 homes                   4                2
    W2      1 home, 1 shop            6                3
    E1      3 homes, 1 shop          15                4
    E2      1 home, 3 shops           5                1

The west fits exactly at 2 a home and 4 a shop, and the east at 5 and 0.
"""

import random

import geopandas
import pytest
import shapely
from support import CRS, block, box, parcel

import dasy_db
from dasy_db.errors import InputError

MAP = {"W1": (4, 2, "11"), "W2": (6, 3, "12"), "E1": (15, 4, "1112"), "E2": (5, 1, "1222")}
BLOCKS = [
    block(name, people, 100 * n, occupied_units=units)
    for n, (name, (people, units, _)) in enumerate(MAP.items())
]
PARCELS = [
    parcel(f"{name}.{k}", 100 * n + 10 + k, codes=code)
    for n, (name, (*_, codes)) in enumerate(MAP.items())
    for k, code in enumerate(codes)
]


@pytest.fixture(scope="module")
def town(new_site):
    site = new_site()
    site.load_parcels(PARCELS)
    site.load_blocks(BLOCKS)
    return site


def people(site, *ids):
    found = site.parcels()
    return pytest.approx([found[name] for name in ids])


def coefficients(site, block_id):
    query = "select property_class, coefficient from dasy.coefficients where block_id = %s"
    return pytest.approx(dict(site.rows(query, [block_id])))


def test_1_and_2_household_size_does_not_conserve_and_says_so(town):
    summary = town.run(method="household_size")
    assert people(town, "W1.0", "W2.0", "W2.1", "E1.0", "E2.0") == [2, 2, 0, 15 / 4, 5]
    assert (summary.placed_population, summary.is_conserving) == (4 + 2 + 11.25 + 5, False)
    assert "not_conserved" in town.findings()
    # The gaps are 0, 2, 1 and 0.
    assert town.value("select fit -> 'occupied_units_gap' from dasy.runs") == pytest.approx(
        {"mean": 0.75, "standard_deviation": (2.75 / 3) ** 0.5}
    )


def test_3_equal_among_homes(town):
    town.run(method="equal")
    assert people(town, "W2.0", "W2.1", "E1.0", "E1.3") == [6, 0, 5, 0]
    assert town.findings() == {}


def test_4_preset_weights_and_whole_people(town):
    town.dasy("run", "--method=preset", "--weight=RES=3", "--weight=COMM=1", "--whole-people")
    assert people(town, "W2.0", "W2.1", "E1.0", "E1.3", "E2.1") == [4.5, 1.5, 4.5, 1.5, 5 / 6]
    assert town.rows(
        """
        select block_id, sum(whole_population), max(abs(whole_population - population)) < 1
        from dasy.parcel_population group by block_id order by block_id
        """
    ) == [(name, MAP[name][0], True) for name in sorted(MAP)]
    with pytest.raises(InputError, match="no weight for COMM"):
        town.run(method="preset", weights={"RES": 1})


@pytest.mark.slow
def test_5_regions_by_polygon_in_python_and_by_id_in_sql(town):
    west = geopandas.GeoSeries([shapely.from_wkt(box(0, width=190))], crs=CRS).to_crs(4326)
    west.to_file(town.folder / "west.geojson")
    town.run(method="regions", regions="west.geojson")
    assert people(town, "W2.0", "W2.1") == [2, 4]
    # In no region, the global fit: 15 RES + 7 COMM = 64 and 7 RES + 11 COMM = 36.
    assert coefficients(town, "E1") == {"RES": 452 / 116, "COMM": 92 / 116}

    town.dbt("run", "--vars", "{dasy_method: regions, dasy_regions: 1}")
    assert people(town, "W2.0", "W2.1", "E1.0", "E1.3") == [2, 4, 5, 0]


def test_5_ecosystems(town):
    # Homes make 1, 0.5, 0.8 and 0.2 of the blocks, so W1 goes with E1, and W2 with E2.
    town.run(method="ecosystem", ecosystems=2)
    assert coefficients(town, "W1") == {"RES": 2, "COMM": 9}
    assert coefficients(town, "E2") == {"RES": 5.5, "COMM": 0}


@pytest.mark.slow
def test_a_kernel_in_both_solvers(town):
    # W1's neighbour is 100 m away, where the kernel reaches 105.
    town.run(scheme="wisconsin", neighbors=2, kernel="bisquare", residential_only=True)
    weight = (1 - (100 / 105) ** 2) ** 2
    expected = {"RES": (2 * 4 + weight * 6) / (2 * 2 + weight), "COMM": 0}
    assert coefficients(town, "W1") == expected
    town.dbt(
        "run", "--vars", "{dasy_neighbors: 2, dasy_kernel: bisquare, dasy_residential_only: yes}"
    )
    assert coefficients(town, "W1") == expected


@pytest.mark.slow
@pytest.mark.parametrize("classes", [5, 14])
def test_both_solvers_agree_with_floors_absent_classes_and_few_or_many_classes(site, classes):
    rng = random.Random(classes)
    blocks = [block(f"b{n}", rng.randrange(40), 100 * n) for n in range(30)]
    parcels = [parcel(f"p{n}", 50 * n + 25, codes=rng.randrange(classes)) for n in range(60)]
    site.run(parcels, blocks, scheme="as_is", neighbors=4, min_residential_weight=0.5)
    query = "select block_id || ' ' || property_class, coefficient from dasy.coefficients"
    in_python = dict(site.rows(query))
    assert len(in_python) == 30 * classes
    variables = "{dasy_scheme: as_is, dasy_neighbors: 4, dasy_min_residential_weight: 0.5}"
    site.dbt("run", "--vars", variables)
    assert dict(site.rows(query)) == pytest.approx(in_python, abs=1e-6)


def test_ordinary_least_squares_is_reported_with_its_negative_coefficients(town):
    town.run(PARCELS[4:], [BLOCKS[2], block("E2", 1, 300)], allow_shrink=True, method="auto")
    # 3 RES + COMM = 15 and RES + 3 COMM = 1. Two blocks are too few to choose a method by.
    method, model = town.rows("select method, model from dasy.runs where is_current")[0]
    assert (method, model["ols"]) == ("global", pytest.approx({"RES": 5.5, "COMM": -1.5}))
    assert set(town.parcels("population_low").values()) == {None}
    with pytest.raises(InputError, match="at least 12 blocks"):
        dasy_db.validate(town.settings())


@pytest.mark.parametrize(("method", "remedy"), [("preset", "--weight"), ("regions", "--regions")])
def test_a_method_names_the_setting_that_it_lacks(tmp_path, method, remedy):
    with pytest.raises(InputError, match=remedy):
        dasy_db.Settings.read(tmp_path, method=method)

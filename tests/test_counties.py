"""The county of each parcel and site, and the people of each county."""

import pytest
from support import CRS, block, box, parcel, write_csv

import dasy_db

ADAMS, BARRON, CLARK = "55001", "55005", "55019"
PEOPLE = [(ADAMS, 6), (ADAMS, 5), (BARRON, 8), (BARRON, 3), (CLARK, 7)]
BLOCKS = [block(f"{fips}000100100{n}", people, 100 * n) for n, (fips, people) in enumerate(PEOPLE)]
# The second block of each county has no parcel, and Clark has none at all.
HOMES = {"Adams": [parcel("1", 10), parcel("2", 20)], "Barron": [parcel("1", 210)]}


def counties(site):
    query = "select county, population, parcels, unallocated_population from dasy.county_population"
    return {county: tuple(figures) for county, *figures in site.rows(query)}


def people_at_sites(site):
    return dict(site.rows("select county, sum(population) from dasy.site_population group by 1"))


def test_counties_take_the_sources_names_and_hold_everyone(site):
    files = [write_csv(site.folder / f"{name}.csv", rows) for name, rows in HOMES.items()]
    site.load_parcels(files, crs=CRS)
    site.load_buildings([{"wkt": box(310, 10, 12, 12)}])
    site.run(blocks=BLOCKS)
    named = {"Adams": (11, 2, 5), "Barron": (11, 1, 3), CLARK: (7, 0, 7)}
    assert counties(site) == named
    assert sorted(
        site.rows("select county, parcel_id, population from dasy.parcel_population")
    ) == [*(("Adams", "1", 3), ("Adams", "2", 3), ("Barron", "1", 8))]
    assert people_at_sites(site) == {"Adams": 6, "Barron": 8 + 3}

    site.execute("update dasy_source.parcels set county = 'Baron' where county = 'Barron'")
    site.run()
    assert counties(site)["Baron"] == (11, 1, 3)
    assert people_at_sites(site) == {"Adams": 6, "Baron": 11}
    dasy_db.rollback(settings=site.settings())
    assert counties(site) == named


def test_a_lone_file_is_no_county_and_towns_do_not_take_a_countys_other_blocks(site):
    homes = [parcel("a", 10), parcel("b", 110), parcel("c", 210), parcel("astray", -50)]
    site.run(homes, BLOCKS)
    assert site.parcels("county") == {"a": ADAMS, "b": ADAMS, "c": BARRON, "astray": None}
    assert counties(site) == {
        ADAMS: (11, 2, 0),
        BARRON: (11, 1, 3),
        CLARK: (7, 0, 7),
        None: (0, 1, 0),
    }

    towns = [row | {"county": town} for row, town in zip(homes, "XYZZ", strict=True)]
    site.run(towns, [*BLOCKS, block(f"{ADAMS}0001001009", 4, 900)])
    people = {county: figures[0] for county, figures in counties(site).items()}
    assert people == pytest.approx({"X": 6, "Y": 5, "Z": 11, ADAMS: 4, CLARK: 7})

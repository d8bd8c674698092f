"""Excluded areas, blocks and parcels, and the report of `dasy check`."""

import json

import geopandas
import pytest
from support import block, box, parcel, village

import dasy_db
from dasy_db.errors import InputError


def test_an_excluded_areas_people_stay_unallocated_and_out_of_the_fits(site):
    parcels, blocks = village()
    # All of b2, and one of the four homes of b1.
    area = geopandas.GeoSeries.from_wkt([box(103.5, -10, 300, 120)], crs=3071).to_crs(4269)
    area.to_file(site.folder / "tribal.gpkg")
    site.write("dasy.toml", 'exclude_areas = ["tribal.gpkg"]')
    summary = site.run(parcels, blocks)

    assert site.blocks("unallocated_population") == pytest.approx({"b0": 0, "b1": 5, "b2": 30})
    assert (site.parcels()["p1-2"], site.parcels()["p1-3"]) == (5, None)
    assert site.parcels("allocation")["p2-0"] == "excluded"
    assert site.parcels("weight")["p0-0"] == pytest.approx(30 / 8)
    assert (summary.placed_population, summary.unallocated_population) == pytest.approx((25, 35))
    assert site.population_in(box(200, 0, 50)) == pytest.approx(15, rel=1e-4)
    assert site.findings()["excluded_people"] == ["b1", "b2"]


def test_blocks_and_parcels_are_excluded_by_id(site):
    site.run(*village(), exclude_blocks=["b0"], exclude_parcels=["p2-0", "{{ no' such }}"])
    assert site.blocks("unallocated_population") == pytest.approx({"b0": 10, "b1": 0, "b2": 7.5})
    assert site.worst_imbalance() < 1e-9


def test_an_excluded_block_that_does_not_exist_is_refused(site):
    with pytest.raises(InputError, match="exclude_blocks lists b9"):
        site.run(*village(), exclude_blocks=["b9"])


def test_check_reports_without_publishing(site):
    parcels = [parcel("a", 50), parcel("b", 60, codes="1,G1"), parcel("far", -50, codes="2")]
    site.load_parcels(parcels)
    site.load_blocks([block("A", 6, 0), block("B", 2, 100)])
    report = json.loads(site.dasy("check", "--json").stdout)

    assert report["columns"]["parcels"]["geometry"] == "wkt"
    assert "SRID 3071" in report["extents"][0]
    assert (report["classes"], report["unknown_codes"]) == ({"RES": 2, "COMM": 1}, {"G1": 1})
    assert list(report["coverage"].values()) == [3, 2, 2, 1, 8, 2]
    assert {found["kind"]: found["examples"] for found in report["findings"]} == {
        "block_without_parcels": ["B"],
        "outside_blocks": ["far"],
        "unknown_code": ["b (G1)"],
    }
    assert dasy_db.status(site.settings()).published is None


def test_check_shows_what_it_knows_of_data_that_a_run_would_refuse(site):
    site.load_parcels([parcel("a", 50, codes="101")])
    site.load_blocks([block("A", 6, 0)])
    result = site.dasy("check", expect=3)
    assert "Unknown codes: 101 1" in result.stdout
    assert "--scheme" in result.stderr

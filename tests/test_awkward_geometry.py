"""Faults of geometry and records that real files have."""

import geopandas
import pytest
import shapely
from support import SOUTH, WEST, block, box, parcel, point, village

from dasy_db.errors import InputError


def shape(template, *corners):
    return template.format(*(f"{WEST + x} {SOUTH + y}" for x, y in corners))


SQUARE = [(1010, 10), (1020, 10), (1020, 20), (1010, 20)]
U_SHAPE = shapely.from_wkt(box(2000, 0, 100, 300)).difference(
    shapely.from_wkt(box(2010, 10, 80, 290))
)
PARCELS = [
    parcel("edge", 100),
    parcel("outside", -50),
    parcel("blank", 0, wkt=""),
    parcel("empty", 0, wkt="POLYGON EMPTY"),
    *(parcel(f"condo{n}", 0, wkt=box(310, 10, 20, 20)) for n in range(9)),
    *[parcel("twice", 450)] * 2,
    parcel("shared", 550),
    parcel("shared", 560),
    parcel("123ROW", 570),
    parcel("123ROW", 580),
    parcel("", 590),
    parcel("", 595),
    parcel("part1", 650),
    parcel("part2", 750),
    parcel("both", 875),
    parcel("three", 5100),
    parcel("bow-tie", 0, wkt=shape("POLYGON(({0}, {2}, {1}, {3}, {0}))", *SQUARE)),
    parcel(
        "curved", 0, wkt=shape("MULTISURFACE(CURVEPOLYGON(CIRCULARSTRING({0}, {2}, {0})))", *SQUARE)
    ),
    parcel("z", 0, wkt=shape("POLYGON Z(({0} 9, {1} 9, {2} 9, {0} 9))", *SQUARE)),
    parcel("m", 0, wkt=shape("POLYGON M(({0} 9, {1} 9, {2} 9, {0} 9))", *SQUARE)),
    parcel("multi", 0, wkt=shape("MULTIPOLYGON((({0}, {1}, {2}, {0})))", *SQUARE)),
    parcel("u", 0, wkt=U_SHAPE.wkt),
    parcel("unknown", 3050),
    parcel("annotated", 3150),
    parcel("in bow-tie block", 4010),
]
BLOCKS = [
    block("B", 5, 0),
    block("A", 3, 100),
    block("condos", 18, 300),
    *[block("twice", 4, 400)] * 2,
    block("ids", 8, 500),
    block("parts", 6, 600),
    block("parts", 6, 700),
    block("over2", 0, 800),
    block("over1", 2, 850),
    # Only the second holds the parcel's point inside it, and not on an edge.
    *(block(f"three{n}", 0, x) for n, x in enumerate([5000, 5050, 5100])),
    block("shapes", 10, 1000),
    block("u's own", 1, 0, wkt=U_SHAPE.wkt),
    block("u's hollow", 2, 0, wkt=box(2010, 10, 80, 290)),
    block("blank", None, 3000),
    block("annotated", -666666666, 3100),
    block(
        "bow-tie",
        1,
        0,
        wkt=shape(
            "POLYGON(({0}, {1}, {2}, {3}, {0}))", (4000, 0), (4100, 100), (4100, 0), (4000, 100)
        ),
    ),
]


@pytest.fixture(scope="module")
def awkward(new_site):
    site = new_site()
    summary = site.run(PARCELS, BLOCKS)
    site.people, site.block_of, site.found = (
        site.parcels(),
        site.parcels("block_id"),
        site.findings(),
    )
    assert summary.population == 5 + 3 + 18 + 4 + 8 + 6 + 2 + 10 + 1 + 2 + 1
    assert {finding.kind: finding.row_count for finding in summary.findings} == {
        kind: len(ids) for kind, ids in site.found.items()
    }
    assert site.worst_imbalance() < 1e-9
    return site


class TestOneAwkwardMap:
    def test_a_centroid_on_an_edge_counts_once_in_the_lowest_id(self, awkward):
        assert (awkward.block_of["edge"], awkward.people["edge"]) == ("A", 3)

    def test_parcels_outside_or_without_geometry_are_null(self, awkward):
        assert [awkward.people[name] for name in ("outside", "blank", "empty")] == [None] * 3
        assert awkward.found["outside_blocks"] == ["outside"]
        assert awkward.found["no_geometry"] == ["blank", "empty"]

    def test_condominiums_on_one_polygon_are_nine_parcels(self, awkward):
        assert [awkward.people[f"condo{n}"] for n in range(9)] == pytest.approx([2] * 9)

    def test_identical_rows_count_once(self, awkward):
        assert awkward.rows(
            "select population from dasy.parcel_population where parcel_id = 'twice'"
        ) == [(4,)]
        assert awkward.found["duplicate_parcel"] == ["twice"]
        assert "twice" in awkward.found["repeated_block"]

    def test_repeated_and_missing_ids_are_all_kept(self, awkward):
        rows = awkward.rows(
            "select parcel_key, population from dasy.parcel_population where block_id = 'ids'"
        )
        assert sorted(dict(rows).values()) == [0, 0, 2, 2, 2, 2]
        assert awkward.found["repeated_parcel_id"] == ["123ROW", "123ROW", "shared", "shared"]
        assert awkward.found["missing_parcel_id"] == [None, None]

    def test_a_block_in_parts_is_one_block(self, awkward):
        assert (awkward.people["part1"], awkward.people["part2"]) == (3, 3)

    def test_overlapping_blocks_share_no_parcel(self, awkward):
        assert (awkward.block_of["both"], awkward.people["both"]) == ("over1", 2)
        assert awkward.found["overlapping_blocks"] == ["both", "three"]

    def test_odd_shapes_are_repaired_or_flattened(self, awkward):
        assert [
            awkward.people[n] for n in ("bow-tie", "curved", "z", "m", "multi")
        ] == pytest.approx([2] * 5)
        assert awkward.found["repaired_parcel"] == awkward.found["repaired_block"] == ["bow-tie"]
        assert awkward.people["in bow-tie block"] == 1

    def test_a_block_without_parcels_keeps_its_people(self, awkward):
        assert awkward.blocks("unallocated_population")["B"] == 5

    def test_null_and_negative_populations_are_unknown(self, awkward):
        assert (awkward.people["unknown"], awkward.people["annotated"]) == (None, None)
        assert awkward.found["unknown_population"] == ["annotated", "blank"]
        assert awkward.found["unreadable_count"] == ["annotated"]
        # The blocks with parcels, and their people: the unknown ones pull the fit neither way.
        parcels_and_people = [
            (1, 3),
            (9, 18),
            (1, 4),
            (4, 8),
            (2, 6),
            (1, 2),
            (5, 10),
            (1, 2),
            (1, 1),
            (1, 0),
        ]
        fit = sum(q * p for q, p in parcels_and_people) / sum(q * q for q, _ in parcels_and_people)
        assert awkward.parcels("weight")["edge"] == pytest.approx(fit)

    def test_a_u_shape_goes_by_its_centroid_or_by_a_point_inside(self, awkward):
        assert awkward.block_of["u"] == "u's hollow"
        keys = awkward.parcels("parcel_id", key="parcel_key")
        awkward.run(placement="inside")
        assert awkward.parcels("block_id")["u"] == "u's own"
        assert awkward.parcels("parcel_id", key="parcel_key") == keys


def test_one_block_id_with_two_populations_is_refused(site):
    site.load_blocks([block("kept", 1, 0)])
    with pytest.raises(InputError, match=r"two different counts: B7 \(population 4.* and 5"):
        site.load_blocks([block("B7", 4, 0), block("B7", 5, 100)])
    assert site.rows("select block_id from dasy_source.blocks") == [("kept",)]

    site.load_parcels([parcel("p", 50)])
    site.execute(
        "create view dasy.mine as select 'B7' as block_id, unnest('{4,5}'::int[]) as population"
    )
    site.write("dasy.toml", 'method = "global"\n[blocks]\ntable = "dasy.mine"')
    with pytest.raises(InputError, match="two different counts: B7"):
        site.run()


@pytest.mark.parametrize(
    "block_crs", ["ESRI:102003", "+proj=lcc +lat_1=42.1 +lat_2=44.3 +lon_0=-90.4 +datum=NAD83"]
)
def test_mixed_crs_give_the_result_of_one(site, block_crs):
    parcels = [parcel(f"p{n}", 12 + 25 * n, codes="12"[n % 3 == 0]) for n in range(12)]
    blocks = village()[1]
    site.run(parcels, blocks)
    expected = site.parcels()

    for rows, crs, load in (
        (parcels, "EPSG:32054", site.load_parcels),
        (blocks, block_crs, site.load_blocks),
    ):
        shapes = geopandas.GeoSeries.from_wkt([row["wkt"] for row in rows], crs=3071).to_crs(crs)
        geopandas.GeoDataFrame(rows, geometry=shapes).to_file(site.folder / "moved.gpkg")
        load(site.folder / "moved.gpkg")
    site.run()
    assert site.parcels() == pytest.approx(expected)


def test_no_crs_is_refused_with_both_extents(site):
    site.load_blocks([block("A", 1, 0)])
    extents = r"500050 300050.*500000 300000,500100 300100.*--crs"
    with pytest.raises(InputError, match=extents):
        site.load_parcels([parcel("p", 50)], crs=None)


@pytest.mark.parametrize("wrong", ["EPSG:32054", "EPSG:4326"])
def test_a_wrong_crs_is_refused_with_both_extents(site, wrong):
    site.load_blocks([block("A", 1, 0)])
    site.load_parcels([parcel("p", 50)], crs=wrong)
    with pytest.raises(InputError, match="--crs") as refusal:
        site.run()
    assert "parcels span x 500050" in str(refusal.value)
    assert "blocks span x 500000" in str(refusal.value)


def test_one_block_with_two_classes_always_together(site):
    parcels = [parcel("a", 10), parcel("b", 20), parcel("c", 30, codes="2")]
    summary = site.run(parcels, [block("A", 10, 0)])
    assert site.parcels() == pytest.approx({"a": 4, "b": 4, "c": 2})
    assert summary.pseudo_r2 is None


def test_a_geometry_that_cannot_be_read_is_refused(site):
    with pytest.raises(InputError, match=r"geometry that cannot be read.*row 2"):
        site.load_parcels([parcel("a", 1), parcel("b", 0, wkt=point(5)[:-3])])

"""Every class and every fallback, worked by hand.

Blocks come in groups of three, far apart, so with 3 neighbours each group is one fit.

    block   parcels                    people   local fit
    A1      COMM                            1   RES alone: (0 + 10) / 2 = 5. COMM has the slope
    B1      RES, COMM                       0   1 + (0 - 5) < 0, and stays at 0.
    C1      RES                            10
    A2      COMM                           20   Exact: RES 3, COMM 20, AUXX 4.
    B2      RES, RES, COMM, AUXX           30
    C2      RES                             3
    A3      OTHER (improved), OTHER         1   As the first: RES 5, OTHER 0.
    B3      RES, OTHER, OTHER               0
    C3      RES                            10
    A4      RES0, AUXW                      2   As the first: RES 5, RES0 0, AUXW 0.
    B4      RES, RES0, AUXW                 0
    C4      RES                            10

In the global fit AUXX absorbs B2, so 7 RES + COMM = 33 and RES + 3 COMM = 21. That gives RES 3.9,
COMM 5.7 and AUXX 30 - 7.8 - 5.7 = 16.5. The other classes have negative slopes, and stay at 0.
"""

import pytest
from support import block, box, parcel

KINDS = {
    "RES": {"codes": "1", "value": 90_000},
    "RES0": {"codes": "1", "value": 0},
    "COMM": {"codes": "2", "value": 500_000},
    "AUXX": {"codes": "", "value": None, "aux_class": "X4"},
    "AUXW": {"codes": "", "value": None, "aux_class": "W8"},
    "barn": {"codes": "4,7", "value": 20_000},
    "field": {"codes": "4", "value": 0},
}
MAP = {
    "A1": (1, "COMM"),
    "B1": (0, "RES COMM"),
    "C1": (10, "RES"),
    "A2": (20, "COMM"),
    "B2": (30, "RES RES COMM AUXX"),
    "C2": (3, "RES"),
    "A3": (1, "barn field"),
    "B3": (0, "RES barn field"),
    "C3": (10, "RES"),
    "A4": (2, "RES0 AUXW"),
    "B4": (0, "RES RES0 AUXW"),
    "C4": (10, "RES"),
    "A8": (7, ""),
    "A9": (None, "RES"),
}


def west(name):
    return 10_000 * int(name[1]) + 100 * "ABC".index(name[0])


BLOCKS = [block(name, people, west(name)) for name, (people, _) in MAP.items()]
PARCELS = [
    *(
        parcel(f"{name}.{n}", west(name) + 10 + 20 * n, **KINDS[kind])
        for name, (_, kinds) in MAP.items()
        for n, kind in enumerate(kinds.split())
    ),
    parcel("ROW", west("C1") + 90),
    parcel("astray", -500),
]


@pytest.fixture(scope="module")
def worked(new_site):
    site = new_site()
    site.summary = site.run(PARCELS, BLOCKS, neighbors=3)
    return site


@pytest.mark.parametrize(
    ("parcel_id", "expected"),
    {
        "B2.0": ("RES", 3, 3, "model"),
        "B2.2": ("COMM", 20, 20, "model"),
        "B2.3": ("AUXX", 4, 4, "model"),
        "C1.0": ("RES", 5, 10, "model"),
        "B1.0": ("RES", 5, 0, "model"),
        "A1.0": ("COMM", 5.7, 1, "global"),
        "A3.0": ("OTHER", 1, 1, "improved"),
        "A3.1": ("OTHER", 0, 0, "improved"),
        "A4.0": ("RES0", 1, 1, "equal"),
        "A4.1": ("AUXW", 1, 1, "equal"),
        "A9.0": ("RES", None, None, "unknown_population"),
        "astray": ("RES", None, None, "no_block"),
        "ROW": ("NOT_PARCEL", 0, 0, "not_a_parcel"),
    }.items(),
)
def test_parcel(worked, parcel_id, expected):
    query = "select property_class, weight, population, allocation from dasy.parcel_population"
    assert worked.rows(f"{query} where parcel_id = %s", [parcel_id]) == [pytest.approx(expected)]


def test_coefficients(worked):
    query = "select property_class, coefficient from dasy.coefficients where block_id = 'B2'"
    expected = {"RES": 3, "COMM": 20, "AUXX": 4, "RES0": 0, "AUXW": 0, "OTHER": 0}
    assert dict(worked.rows(query)) == pytest.approx(expected)


def test_totals_and_fit(worked):
    summary = worked.summary
    assert (summary.population, summary.unallocated_population) == (94, 7)
    assert summary.placed_population == pytest.approx(87)
    assert worked.blocks("unallocated_population")["A8"] == 7
    squared_error = (1 + 25 + 25) + (1 + 25 + 25) + (4 + 25 + 25) + 49
    variation = 1 + 400 + 900 + 9 + 1 + 4 + 3 * 100 + 49 - 94**2 / 13
    assert summary.pseudo_r2 == pytest.approx(1 - squared_error / variation)


def test_findings(worked):
    assert worked.findings() == {
        "block_without_parcels": ["A8"],
        "fallback": ["A1", "A3", "A4"],
        "not_a_parcel": ["ROW"],
        "outside_blocks": ["astray"],
        "people_on_unimproved_land": ["A4.0"],
        "unknown_population": ["A9"],
    }


def test_population_in_counts_parcels_by_point_and_unallocated_people_by_area(worked):
    assert worked.population_in(box(west("B2"), width=60)) == pytest.approx(3 + 3 + 20)
    assert worked.population_in(box(west("A8") - 75)) == pytest.approx(7 / 4, rel=1e-4)
    assert worked.population_in(box(0, -10, 200_000, 120)) == pytest.approx(94)
    assert worked.population_in(box(0, 5000)) == 0


def test_population_in_counts_once_under_overlapping_parts(worked):
    parts = [box(west("C2") + shift, -5, height=110).removeprefix("POLYGON") for shift in (0, 5)]
    assert worked.population_in(f"MULTIPOLYGON({','.join(parts)})") == pytest.approx(3)


def test_population_in_refuses_a_zone_without_a_crs(worked):
    with pytest.raises(Exception, match="ST_SetSRID"):
        worked.population_in(box(0), srid=0)

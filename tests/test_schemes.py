"""Classification by the built-in schemes and by a user's rules."""

import pytest
from support import CRS, block, parcel, point, write_csv

from dasy_db.errors import InputError


def classify(site, cases, **settings):
    """Run one parcel for each (codes, aux codes, improvement value), and return their classes."""
    parcels = [
        parcel(str(n), 50, codes=codes, value=value, aux_class=aux)
        for n, (codes, aux, value) in enumerate(cases)
    ]
    site.run(parcels, [block("A", 100, 0)], **settings)
    found = site.parcels("property_class")
    return {case: found[str(n)] for n, case in enumerate(cases)}


def test_wisconsin(site):
    expected = {
        ("1", "", 5): "RES",
        ("5m,1,4", "", 5): "RES",
        ("1;4", "", 5): "RES",
        ("1.0", "", 5): "RES",
        (" 2 , 1", "X4", 5): "RES",
        ("1", "", 0): "RES0",
        ("1", "", None): "RES0",
        ("1,2", "", -5): "RES0",
        ("2", "X4", 0): "COMM",
        ("", "x4", None): "AUXX",
        ("", "X4,S1", None): "AUXX",
        ("6", "W8, X1", None): "AUXX",
        ("4", "W6", 0): "AUXW",
        ("", "AW", 0): "OTHER",
        ("", "AWO", 0): "OTHER",
        ("4, 5, 7, 5M", "", 5): "OTHER",
        ("5M ,", "", 0): "OTHER",
        ("11", "", 5): "OTHER",
        ("G1", "", 5): "OTHER",
        ("<Null>", "<Null>", 5): "OTHER",
        ("", "", None): "OTHER",
    }
    assert classify(site, expected) == expected
    unknown = site.rows("select detail from dasy.finding_rows where kind = 'unknown_code'")
    assert sorted(unknown) == [("11",), ("G1",), ("S1",)]


def test_massachusetts(site):
    expected = {
        ("101", "", 5): "RES",
        ("0104", "", 5): "RES",
        ("1098", "", 5): "RES",
        ("101", "", 0): "RES0",
        ("111", "", 5): "APT",
        ("0121", "", 5): "APT",
        ("112", "", None): "RES0",
        ("110", "", 5): "RES0",
        ("199", "", 5): "RES0",
        ("0325", "", 5): "COMM",
        ("9421", "", 5): "AUXX",
        ("400", "", 5): "OTHER",
        ("031", "", 5): "OTHER",
        ("", "", 5): "OTHER",
    }
    assert classify(site, expected, scheme="massachusetts") == expected


def test_as_is_with_listed_residential_classes(site):
    expected = {("House, small", "", 0): "House, small", ("1.0", "", 0): "1", ("", "", 0): "OTHER"}
    options = {"scheme": "as_is", "residential_only": True}
    assert classify(site, expected, residential_classes=["1"], **options) == expected
    assert site.parcels() == pytest.approx({"0": 0, "1": 100, "2": 0})
    with pytest.raises(InputError, match="lists Huose, which is no class"):
        site.run(residential_classes=["Huose"], **options)


def test_a_users_rules_stay_text(site):
    odd = "O'Neil \\ {{ 1 / 0 }} %s dasy.x 🏠"
    site.write(
        "{{ my }} rules.csv",
        "class,code,pattern,improved,residential\n"
        f"{odd},R1,,yes,yes\n"
        'FLATS,"Two family, detached",,,yes\n'
        "SHOP,,C[0-9]+,,no\n",
    )
    expected = {
        ("r1", "", 5): odd,
        ("R1", "", 0): "OTHER",
        ("two family, detached", "", 0): "FLATS",
        ("Z, c12", "", 0): "SHOP",
    }
    assert classify(site, expected, scheme="{{ my }} rules.csv") == expected
    assert site.findings()["unknown_code"] == ["3"]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("class,code\nRES,\n", "Rule 1 .* either a code or a pattern"),
        ("class,pattern\nRES,1\nRES,(\n", "Rule 2 .* no regular expression"),
        ("class,code,improved\nRES,1,maybe\n", "maybe under improved"),
        ("klass,code\nRES,1\n", "no column class. The closest names are klass"),
        (None, "no scheme or file rules.csv.*wisconsin"),
    ],
)
def test_bad_rules_are_refused(site, rules, message):
    if rules:
        site.write("rules.csv", rules)
    with pytest.raises(InputError, match=message):
        site.run(scheme="rules.csv")


def test_a_scheme_that_does_not_suit_the_parcels_is_refused(site):
    advice = '"101" \\(2\\), "102" \\(1\\).*--column.*--scheme'
    parcels = [parcel(str(n), 50, codes=code) for n, code in enumerate(["101", "101", "102"])]
    with pytest.raises(InputError, match=f"does not know the codes of most parcels.*{advice}"):
        site.run(parcels, [block("A", 3, 0)])

    site.load_parcels(parcels, columns={"improvement_value": ""})
    with pytest.raises(InputError, match=f"needs the role improvement_value.*{advice}"):
        site.run(scheme="massachusetts")

    site.load_parcels(parcels, columns={"property_class": ""})
    with pytest.raises(InputError, match=r"needs the role property_class.*--column.*--scheme"):
        site.run()


def test_rows_that_are_not_parcels_count_in_no_block(site):
    ids = ["ROW", "123ROW", "gap", "HYDRO", "ROWE-1", "12"]
    site.run([parcel(name, 50) for name in ids], [block("A", 8, 0)])
    assert site.parcels() == {"ROW": 0, "123ROW": 0, "gap": 0, "HYDRO": 0, "ROWE-1": 4, "12": 4}
    assert site.blocks("parcels") == {"A": 2}
    site.run(not_parcel_ids=["[0-9]{2}", "gap"])
    assert site.parcels() == {"ROW": 2, "123ROW": 2, "gap": 0, "HYDRO": 2, "ROWE-1": 2, "12": 0}


def test_one_file_without_values_does_not_make_its_homes_vacant(site):
    bare = {"parcel_id": "b", "property_class": "1", "wkt": point(60)}
    files = [
        write_csv(site.folder / "dane.csv", [parcel("a", 50)]),
        write_csv(site.folder / "rock.csv", [bare]),
    ]
    site.load_parcels(files, crs=CRS)
    with pytest.raises(InputError, match=r"improvement_value, and not all of dane.csv, rock.csv"):
        site.run(blocks=[block("A", 8, 0)])
    site.run(scheme="as_is")
    assert site.parcels() == pytest.approx({"a": 4, "b": 4})

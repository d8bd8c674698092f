"""Tables as people, Windows and spreadsheets save them."""

import io

import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dasy_db.errors import InputError
from dasy_db.files.values import Numbers

CLEAN = (
    "parcel_id,block_id,property_class,improvement_value,owner\n"
    '0010001000,060010001001000,"1,4",125000.5,Smith\n'
    "Peña 2,060010001001001,2,,Jones\n"
)
EXPECTED = [
    ("0010001000", "060010001001000", "1,4", 125000.5),
    ("Peña 2", "060010001001001", "2", None),
]
SEMICOLONS = CLEAN.replace(",", ";").replace('"1;4"', "1,4").replace("125000.5", "125.000,50")


def workbook(*rows, zeros=None):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if zeros:
        book.active[zeros].number_format = "0000000000"
    book.create_sheet("Empty")
    book.save(saved)
    return saved.getvalue()


SAVED = {
    "clean.csv": CLEAN,
    "bom.csv": CLEAN.encode("utf-8-sig"),
    "utf16.txt": CLEAN.replace(",", "\t").replace("1\t4", "1,4").encode("utf-16"),
    "utf16be.csv": CLEAN.encode("utf-16-be"),
    "windows.csv": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "mac.csv": CLEAN.replace("\n", "\r"),
    "semicolons.csv": SEMICOLONS,
    "sep.csv": f"sep=;\n{SEMICOLONS}",
    "titles.csv": f"Parcels, 2026,,,\n\nCounty of Peña\n{CLEAN}",
    "blanks.csv": CLEAN.replace("\n", "\n\n,,,,\n"),
    "headings.CSV": CLEAN.replace("parcel_id,block_id", " Parcel ID , BLOCK_ID "),
    "dollars.csv": CLEAN.replace("125000.5", '" $125,000.50 "'),
    "guarded.csv": CLEAN.replace("0010001000,", '"=""0010001000""",', 1),
    "total.csv": f"{CLEAN}Total,,,125000.5,\n",
    "sheet.xlsx": workbook(
        ["Parcels"],
        [],
        ["parcel_id", "block_id", "property_class", "improvement_value"],
        [10001000, "060010001001000", "1,4", 125000.5],
        ["Peña 2", "060010001001001", 2],
        zeros="A4",
    ),
}
LOADED = "select parcel_id, block_id, property_class, improvement_value from dasy_source.parcels"


@pytest.fixture(scope="module")
def site(new_site):
    return new_site()


@pytest.mark.parametrize("name", SAVED)
def test_gives_the_clean_files_rows(site, name):
    site.load_parcels(site.write(name, SAVED[name]))
    assert site.rows(LOADED) == EXPECTED
    assert "Smith" not in str(site.rows("table dasy_source.parcels"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n", "is empty"),
        (CLEAN.splitlines()[0], "a header and no rows"),
        (CLEAN[:-12], "Line 3 .* has 2 cells"),
        (CLEAN.replace('"1,4"', "1,4"), "Line 2 .* has 6 cells"),
        (CLEAN.replace('4"', "4"), "stray quotation mark"),
        (CLEAN.replace("060010001001000", "5.50039E+14"), "spreadsheet has destroyed.*5.50039E"),
        (
            CLEAN.replace("parcel_id", "parcel_no"),
            "no column parcel_id. The closest names are parcel_no,",
        ),
        (CLEAN.replace("block_id", "tile"), "Parcels need a place"),
        (CLEAN.replace("owner", "parcel_id"), "two columns called parcel_id"),
        (SEMICOLONS.replace("125.000,50", "125.000"), "125.000 may have decimals.*--decimal"),
    ],
)
def test_a_bad_file_is_refused_and_the_loaded_parcels_stay(site, content, message):
    site.load_parcels(site.write("clean.csv", CLEAN))
    with pytest.raises(InputError, match=message):
        site.load_parcels(site.write("bad.csv", content))
    assert site.rows(LOADED) == EXPECTED


def test_the_decimal_mark_can_be_given(site):
    path = site.write("p.csv", SEMICOLONS.replace("125.000,50", "125.000"))
    for mark, value in ((",", 125000), (".", 125)):
        site.load_parcels(path, decimal=mark)
        assert site.rows(LOADED)[0][3] == value


def test_unreadable_values_are_reported_and_never_zero(site):
    values = {"a": "125000", "b": "$125,000.00", "c": "", "d": "see deed", "e": "1e999"}
    rows = [
        {"parcel_id": k, "block_id": "A", "PROPCLASS": 1, "IMPVALUE": v} for k, v in values.items()
    ]
    site.run(rows, [{"block_id": "A", "population": 4}], method="global")
    expected = {"a": 125000, "b": 125000, "c": None, "d": None, "e": None}
    assert site.parcels("improvement_value") == expected
    assert site.findings()["unreadable_number"] == ["d", "e"]


@given(
    cents=st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=8),
    marks=st.sampled_from([",.", ".,", " ,", "\u00a0,", "'.", "_.", "_,"]),
)
def test_numbers_in_any_convention_are_read_right(cents, marks):
    table = str.maketrans({",": marks[0].strip("_"), ".": marks[1]})
    texts = pa.array([f"{value / 100:,.2f}".translate(table) for value in cents])
    numbers, unreadable = Numbers("t", ";", None).parse({"value": texts})["value"]
    assert numbers.to_pylist() == [value / 100 for value in cents]
    assert unreadable.null_count == len(cents)


def test_one_stray_comma_does_not_turn_thousands_into_decimals():
    with pytest.raises(InputError, match="--decimal"):
        Numbers("t", ",", None).parse({"value": pa.array(["125,000", "90,500", "12,5"])})

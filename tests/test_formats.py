"""GIS formats, archives, several files at once, and the limits."""

import shutil
import zipfile
from collections import Counter

import geopandas
import pyogrio
import pytest
import shapely
from support import CRS, block, box, parcel

from dasy_db.errors import InputError
from dasy_db.files import limits

LOADED = """
    select parcel_id, property_class, improvement_value,
        round(st_x(st_transform(st_centroid(geom), 3071)))
    from dasy_source.parcels order by parcel_id
"""
EXPECTED = [("001", "1", 5.5, 500_050), ("é2", "2", None, 500_150)]

pytestmark = pytest.mark.filterwarnings("ignore:.*(laundered|truncated|crs)")


@pytest.fixture(scope="module")
def site(new_site):
    return new_site()


@pytest.fixture
def frame():
    columns = {"parcel_id": ["001", "é2"], "property_class": [1.0, 2.0]}
    columns["improvement_value"] = [5.5, None]
    return geopandas.GeoDataFrame(columns, geometry=shapely.from_wkt([box(0), box(100)]), crs=CRS)


def zipped(folder):
    return shutil.make_archive(folder.parent / f"{folder.name}-archive", "zip", folder)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "gdb", "geojson", "json", "fgb", "parquet"])
def test_each_format_loads_alone_and_zipped(site, frame, tmp_path, suffix):
    path = tmp_path / f"p.{suffix}"
    frame.to_parquet(path) if suffix == "parquet" else frame.to_file(path)
    odd = tmp_path.rename(tmp_path.with_name(f"{tmp_path.name} a!b;c#d?e 'é'"))
    for part in odd.iterdir():
        part.rename(part.with_stem("p!"))
    for source in (odd / f"p!.{suffix}", zipped(odd)):
        site.load_parcels(source)
        assert site.rows(LOADED) == EXPECTED


def test_longitude_and_latitude_need_no_crs(site, frame, tmp_path):
    points = frame.centroid.to_crs(4326)
    table = frame.drop(columns="geometry").assign(Longitude=points.x, Latitude=points.y)
    table.to_excel(tmp_path / "p.xlsx", index=False)
    site.load_parcels(tmp_path / "p.xlsx")
    assert site.rows(LOADED) == EXPECTED


def test_a_shapefile_with_over_wide_numbers_and_text_cut_inside_a_character(site, frame, tmp_path):
    frame.assign(improvement_value=[5.5, 77.0], unit_type=["ZZ", "a"]).to_file(tmp_path / "p.shp")
    dbf = tmp_path / "p.dbf"
    content = dbf.read_bytes().replace(b"ZZ", b"Z\xc3")
    dbf.write_bytes(content.replace(b"77.000000000000000", b"*" * 18))
    site.load_parcels(tmp_path / "p.shp")
    assert site.rows(LOADED) == EXPECTED
    assert site.value("select unit_type from dasy_source.parcels where parcel_id = '001'") == "Z"


@pytest.mark.parametrize("damaged", ["p.dbf", "p.shp", "p.gpkg", "p.parquet", "p.geojson", "zip"])
def test_a_truncated_file_is_refused_and_the_loaded_parcels_stay(site, frame, tmp_path, damaged):
    frame.to_parquet(tmp_path / "p.parquet")
    for suffix in ("shp", "gpkg", "geojson"):
        frame.to_file(tmp_path / f"p.{suffix}")
    site.load_parcels(tmp_path / "p.gpkg")
    path = tmp_path / (zipped(tmp_path) if damaged == "zip" else damaged)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match="truncated"):
        site.load_parcels(path.with_suffix(".shp") if damaged == "p.dbf" else path)
    assert site.rows(LOADED) == EXPECTED


def test_a_layer_without_a_crs_is_refused(site, frame, tmp_path):
    for name in ("p.shp", "p.gpkg"):
        frame.set_crs(None, allow_override=True).to_file(tmp_path / name)
        with pytest.raises(InputError, match="--crs"):
            site.load_parcels(tmp_path / name)
    site.load_parcels(tmp_path / "p.shp", crs=CRS)
    assert site.rows(LOADED) == EXPECTED


def test_several_layers_need_a_choice(site, frame, tmp_path):
    frame[:1].to_file(tmp_path / "p.gpkg", layer="north")
    frame[1:].to_crs(4326).to_file(tmp_path / "p.gpkg", layer="south")
    with pytest.raises(InputError, match=r"several layers: north, south.*--layer"):
        site.load_parcels(tmp_path / "p.gpkg")
    with pytest.raises(InputError, match=r"no layer west.*north, south"):
        site.load_parcels(tmp_path / "p.gpkg", layers="west")
    site.load_parcels(tmp_path / "p.gpkg", layers=["north", "south"])
    assert site.rows(LOADED) == EXPECTED


def test_several_files_load_together_and_one_county_is_replaced_alone(site, frame, tmp_path):
    frame[:1].to_file(tmp_path / "Dane.gpkg")
    frame[1:].to_parquet(tmp_path / "Iowa.parquet")
    site.load_parcels([tmp_path / "Dane.gpkg", tmp_path / "Iowa.parquet"])
    assert site.rows(LOADED) == EXPECTED

    with pytest.raises(InputError, match="already loaded under Dane, not Dnae"):
        site.load_parcels([parcel("001", 10)], county="Dnae")
    statewide = [parcel("new", 10, CONAME="DANE"), parcel("other", 20, CONAME="ROCK")]
    with pytest.raises(InputError, match=r"no parcel of the county Iowa.*DANE, ROCK"):
        site.load_parcels(statewide, county="Iowa")
    site.load_parcels(statewide, county="dane")
    assert {row[0] for row in site.rows(LOADED)} == {"new", "é2"}


def test_an_archive_that_expands_too_far_is_refused_unopened(site, tmp_path):
    with zipfile.ZipFile(tmp_path / "p.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("p.csv", bytes(60 << 20))
    shutil.copy(tmp_path / "p.zip", tmp_path / "p.xlsx")
    for name in ("p.zip", "p.xlsx"):
        with pytest.raises(InputError, match="over the limit of 300 times"):
            site.load_parcels(tmp_path / name)


def test_a_file_that_is_too_large_is_refused(site, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(InputError, match="over the limit of"):
        site.load_parcels(site.write("p.csv", "parcel_id\n" + "1\n" * 100))


def test_a_geometry_with_too_many_vertices_is_refused(site, frame, tmp_path):
    frame.loc[1, "geometry"] = shapely.segmentize(frame.geometry[1], 400 / (limits.VERTICES + 10))
    frame.to_parquet(tmp_path / "p.parquet")
    with pytest.raises(InputError, match=r"é2 has about 2,000,0.. vertices"):
        site.load_parcels(tmp_path / "p.parquet")


def expected_class(codes, aux_codes, value):
    codes, aux_codes = ({c.strip() for c in text.upper().split(",")} for text in (codes, aux_codes))
    if "1" in codes:
        return "RES" if value > 0 else "RES0"
    if "2" in codes:
        return "COMM"
    if aux_codes & {"X1", "X2", "X3", "X4"}:
        return "AUXX"
    return "AUXW" if aux_codes & {f"W{n}" for n in range(1, 10)} else "OTHER"


def test_the_statewide_schema_loads_unedited_and_classifies_by_the_rules(site, real_data):
    path = real_data / "wisconsin_schema" / "parcels.gdb.zip"
    assert site.load_parcels(path, layers=["vernon", "eau_claire"]).rows == 203
    site.run(blocks=[block("state", 100, 0, wkt=box(-400_000, -200_000, 900_000, 900_000))])

    expected = Counter()
    for layer in ("vernon", "eau_claire"):
        for row in pyogrio.read_dataframe(path, layer=layer).fillna("").itertuples():
            try:
                value = float(row.IMPVALUE)
            except ValueError:
                value = 0
            is_parcel = row.PARCELID not in ("ROW", "GAP", "HYDRO")
            found = (
                expected_class(row.PROPCLASS, row.AUXCLASS, value) if is_parcel else "NOT_PARCEL"
            )
            expected[row.STATEID or None, found] += 1
    found = site.rows("select parcel_id, property_class from dasy.parcel_population")
    assert Counter(found) == expected
    assert len({name for _, name in found}) >= 6

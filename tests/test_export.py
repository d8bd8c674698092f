import geopandas
import pandas
import pyogrio
import pytest
from support import block, box, parcel

import dasy_db
from dasy_db.errors import InputError

ODD_IDS = ["0010001000", "=1+1", "<script>{{ x }}'\"; --", "-12"]
ODD_COUNT = '=a"b %s dasy.x'


@pytest.fixture(scope="module")
def published(new_site):
    site = new_site()
    parcels = [
        parcel(name, 0, codes="@home", wkt=box(10 * n, 0, 5, 5)) for n, name in enumerate(ODD_IDS)
    ]
    blocks = [block("007", 8, 0, **{ODD_COUNT: 4, "Weight": 2})]
    site.load_blocks(blocks, counts=[ODD_COUNT, "Weight"])
    site.run([*parcels, parcel("nowhere", 0, wkt="")], scheme="as_is")
    return site


def export(site, what, name):
    dasy_db.export(what, site.folder / name, site.settings())
    return site.folder / name


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "parquet"])
def test_spatial_formats_keep_text_nulls_and_geometry(published, suffix):
    read = geopandas.read_parquet if suffix == "parquet" else geopandas.read_file
    parcels = read(export(published, "parcels", f"p.{suffix}")).set_index("parcel_id")
    assert parcels.population.dropna().to_dict() == dict.fromkeys(ODD_IDS, 2)
    assert parcels.loc[ODD_IDS, [ODD_COUNT, "Weight_"]].to_numpy().tolist() == [[1, 0.5]] * 4
    assert parcels.to_crs(3071).area["=1+1"] == pytest.approx(25, rel=1e-3)
    assert parcels.geometry["nowhere"] is None

    blocks = read(export(published, "blocks", f"b.{suffix}"))
    assert (blocks.block_id[0], blocks.population[0], blocks[ODD_COUNT][0]) == ("007", 8, 4)


def test_csv_keeps_ids_and_defuses_formulas(published):
    parcels = pandas.read_csv(export(published, "parcels", "p.csv"), dtype={"parcel_id": str})
    assert set(parcels.parcel_id) == {"0010001000", "'=1+1", ODD_IDS[2], "-12", "nowhere"}
    assert set(parcels.property_class) == {"'@home", "1"}
    assert f"'{ODD_COUNT}" in parcels
    assert parcels.longitude.between(-91, -90).sum() == 4


def test_findings_and_coefficients(published):
    findings = pandas.read_csv(export(published, "findings", "f.csv"))
    assert findings[["kind", "row_id"]].to_numpy().tolist() == [["no_geometry", "nowhere"]]
    coefficients = pandas.read_parquet(export(published, "coefficients", "c.parquet"))
    assert coefficients.coefficient.tolist() == [0, 2]


def test_a_geopackages_other_layers_are_kept(published):
    for what in ("parcels", "blocks", "parcels"):
        path = export(published, what, "both.gpkg")
    assert sorted(pyogrio.list_layers(path)[:, 0]) == ["block_population", "parcel_population"]
    assert len(geopandas.read_file(path, layer="parcel_population")) == 5


@pytest.mark.parametrize(
    ("name", "message"), [("p.shp", "End it in .csv"), ("no/p.csv", "written")]
)
def test_a_bad_destination_is_refused(published, name, message):
    with pytest.raises(InputError, match=message):
        export(published, "parcels", name)

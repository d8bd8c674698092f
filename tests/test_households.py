"""The method household, against statsmodels, a hand calculation and King County's tracts."""

import json
import zipfile

import geopandas
import numpy as np
import pandas
import pytest
import shapely
import statsmodels.api as sm
import statsmodels.formula.api as smf
from support import CRS, block, box, parcel

import dasy_db
from dasy_db.errors import InputError
from dasy_db.numerics.households import Homes, fit_models
from dasy_db.workflow.estimate.households import read_homes


def survey(rows=3000):
    """Records under the names of 2024, with no mobile home."""
    rng = np.random.default_rng(1)
    building, bedrooms = rng.choice([2, 2, 3, 5, 9], rows), rng.integers(0, 8, rows)
    puma, tenure = rng.choice([100, 200, 23301], rows), rng.integers(1, 5, rows)
    value = np.where(tenure < 3, rng.lognormal(12, 0.5, rows).round(), np.nan)
    rate = 0.2 + 0.3 * bedrooms + 0.4 * (building < 4) + 0.5 * (puma == 200) + 0.5 * (value > 2e5)
    persons = (1 + rng.poisson(rate)) * (rng.random(rows) < 0.9)
    frame = pandas.DataFrame({"SERIALNO": [f"2024HU{n:07}" for n in range(rows)], "STATE": 55})
    frame = frame.assign(PUMA=puma, WGTP=rng.integers(5, 200, rows), NP=persons, TYPEHUGQ=1)
    frame = frame.assign(BLD=building, BDSP=bedrooms, TEN=tenure, VALP=value)
    frame.loc[:9, ["TYPEHUGQ", "WGTP", "BLD", "BDSP"]] = [2, 0, None, None]
    return frame


@pytest.fixture(scope="module")
def pums(tmp_path_factory):
    path = tmp_path_factory.mktemp("pums") / "csv_hwi.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("psam_h55.csv", survey().to_csv(index=False))
        archive.writestr("ACS2024_PUMS_README.pdf", "")
    return path


def test_every_model_agrees_with_statsmodels(pums):
    homes = read_homes(pums)[0]
    frame = pandas.DataFrame(vars(homes)).query("persons > 0")
    models = fit_models(homes)
    assert len(models) == 32
    for model in models:
        baselines = {name: level for (name, level), b in model.coefficients.items() if b == 0}
        labels = {
            n: f"C({n}, Treatment('{baselines[n]}'))" if n in baselines else n
            for n in model.predictors
        }
        formula = " + ".join(["persons ~ 1", *labels.values()])
        if model.family == "linear":
            fitted = smf.wls(formula, frame, weights=frame.weight).fit()
        else:
            rooms, family = frame.bedrooms.clip(lower=1), sm.families.Poisson()
            fitted = smf.glm(
                formula, frame, family=family, exposure=rooms, var_weights=frame.weight
            ).fit(tol=1e-12)
        found = {
            labels.get(name, "Intercept") + (f"[T.{level}]" if level else ""): b
            for (name, level), b in model.coefficients.items()
            if b
        }
        assert found == pytest.approx(fitted.params.to_dict(), abs=1e-6)


def test_the_rmse_is_weighted_and_out_of_sample():
    # Each home is predicted by the mean of the others: 1.5 if it has 1, and 1 if it has 2.
    same = {
        "unit_type": np.full(5, "house"),
        "puma": np.full(5, ""),
        "bedrooms": np.ones(5),
        "value": np.zeros(5),
    }
    homes = Homes(persons=np.array([1.0, 1, 1, 1, 2]), weight=np.array([1.0, 1, 1, 1, 3]), **same)
    assert fit_models(homes)[0].cv_rmse == pytest.approx(np.sqrt((4 * 0.5**2 + 3 * 1**2) / 7))


def test_the_names_and_codes_of_earlier_years(pums, tmp_path):
    now, vintage, notes = read_homes(pums)
    assert (vintage, notes) == (2020, ["Left out 10 records of group quarters, or with no weight."])
    old = survey().rename(columns={"STATE": "ST", "TYPEHUGQ": "TYPE", "BDSP": "BDS", "VALP": "VAL"})
    old = old.assign(
        SERIALNO=range(3000), BDS=old.BDS.clip(upper=5), VAL=np.where(old.VAL > 0, 14, None)
    )
    old.to_csv(tmp_path / "ss07hwi.csv", index=False)
    then = read_homes(tmp_path / "ss07hwi.csv")[0]
    for name in ("persons", "weight", "unit_type", "bedrooms", "puma"):
        assert getattr(then, name).tolist() == getattr(now, name).tolist()

    spanning = survey().rename(columns={"PUMA": "PUMA20"}).assign(PUMA10=-9)
    spanning.loc[2000:, ["PUMA20", "PUMA10"]] = [-9, 100]
    spanning.to_parquet(tmp_path / "five.parquet")
    assert "1,000 records in the PUMAs of an earlier" in read_homes(tmp_path / "five.parquet")[2][0]
    assert set(read_homes(pums, ["233"])[0].puma) == {"5523301"}
    with pytest.raises(InputError, match=r"No PUMA begins with 9.*00100, 00200"):
        read_homes(pums, ["9"])


PARCELS = [
    parcel("house", 10, unit_type="Single family", bedrooms=9, value=200),
    parcel("flats", 20, codes="2", unit_type="apt", units=10, bedrooms=15),
    parcel("uncounted", 30, codes="2", unit_type="apt", bedrooms=30),
    parcel("doubtful", 40, codes="2", unit_type="apt", units=40, bedrooms=2),
    parcel("unseen", 50, unit_type="mobile home", bedrooms=2, value=100),
    parcel("mapped", 60, bedrooms=0, value=50),
    parcel("shop", 70, codes="2", unit_type="Warehouse"),
    parcel("far", 250, bedrooms=3, value=100),
    parcel("near", 150, bedrooms=3, value=100),
]


def test_sql_predicts_what_python_does_for_each_kind_of_home(site, pums):
    site.load_parcels(PARCELS)
    site.load_blocks([block("A", None, 0), block("B", None, 100), block("C", None, 200)])
    site.write("dasy.toml", 'method = "household"\nscale = "none"\nunit_types = {RES = "house"}')
    with pytest.raises(InputError, match="dasy households fit"):
        site.run()
    dasy_db.fit_households(pums, site.settings())
    shapes = shapely.from_wkt([box(0, width=200), box(200)])
    areas = geopandas.GeoDataFrame({"PUMACE10": ["00200", "77700"]}, geometry=shapes, crs=CRS)
    areas.to_file(site.folder / "old.gpkg")
    dasy_db.load_pumas(site.folder / "old.gpkg", site.settings())
    with pytest.raises(InputError, match="2020 census, and those loaded are of 2010"):
        site.run()
    areas.rename(columns={"PUMACE10": "PUMACE20"}).to_file(site.folder / "new.gpkg")
    site.dasy("load", "pumas", "new.gpkg")
    site.dbt("run", "--vars", site.dasy("vars").stdout)

    models = fit_models(read_homes(pums)[0])
    stock = {(t, p): o for t, p, o, _ in site.rows("table dasy.housing_stock")}

    def people(units, unit_type, bedrooms, value, puma="5500200"):
        given = {"unit_type": unit_type, "bedrooms": bedrooms, "value": value, "puma": puma}
        known = {name for name in given if given[name] is not None}
        known |= {"linear", "poisson"} if units == 1 else {"linear"}
        usable = (model for model in models if known >= {*model.predictors, model.family})
        home = Homes(np.ones(1), np.ones(1), **{n: np.array([v or 0]) for n, v in given.items()})
        return units * stock[unit_type or "", puma] * next(usable).predict(home)[0]

    expected = {
        "house": people(1, "house", 5, np.log(2)),
        "flats": people(10, "apartment", 1.5, 0),
        "uncounted": people(20, "apartment", 1.5, 0),
        "doubtful": people(40, "apartment", None, 0),
        "unseen": people(1, None, 2, 0),
        "mapped": people(1, "house", 0, np.log(0.5)),
        "shop": 0,
        "far": people(1, "house", 3, 0, None),
        "near": people(1, "house", 3, 0),
    }
    assert site.parcels() == pytest.approx(expected, abs=1e-9)
    assert site.findings() == {
        "doubtful_bedrooms": ["doubtful"],
        "estimated_units": ["uncounted"],
        "unknown_unit_type": ["unseen"],
        "unknown_puma": ["far"],
        "not_conserved": ["run"],
    }

    summary = site.run(scale=1000)
    assert (summary.placed_population, summary.predicted_population) == pytest.approx(
        (1000, sum(expected.values()))
    )
    site.run(blocks=[block("A", 90, 0), block("B", 2, 100), block("C", 3, 200)], scale="blocks")
    assert (site.worst_imbalance(), site.parcels()["far"]) == pytest.approx((0, 3), abs=1e-9)


@pytest.mark.slow
def test_king_county(site, real_data):
    fitted = site.dasy(
        "households", "fit", real_data / "pums" / "h_53.parquet", "--puma", "233", "--json"
    )
    assert json.loads(fitted.stdout)["cv_rmse"] <= 1.15
    assert json.loads(fitted.stdout)["households"] == 8922
    dasy_db.load_pumas(real_data / "pums" / "tract_to_puma_2020.csv", site.settings())
    site.load_parcels(real_data / "king_county" / "parcels.parquet")
    site.load_counts(real_data / "king_county" / "tracts.csv")
    summary = site.run(method="household", scale=2_303_877)
    assert summary.predicted_population == pytest.approx(2_303_877, rel=0.12)
    sae = """
        select sum(abs(coalesce(placed, 0) - population)) / sum(population)
        from dasy.block_population left join (
            select block_id, sum(population) as placed from dasy.parcel_population group by 1
        ) as parcels using (block_id)
    """
    assert site.value(sae) <= 0.092

"""Fit models of household size to survey records, and store them for the method household."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from dasy_db.database.claim import claimed
from dasy_db.database.connection import Database
from dasy_db.database.schema import connect_ready
from dasy_db.errors import InputError
from dasy_db.files import open_tables, pums
from dasy_db.numerics.households import MOST_BEDROOMS, Homes, Model, fit_models, housing_stock
from dasy_db.progress import Progress, silent
from dasy_db.settings import Settings
from dasy_db.workflow.arguments import Files, as_names, as_paths

_FEWEST_HOUSEHOLDS = 50


@dataclass(frozen=True)
class RankedModel:
    model: str
    family: str
    predictors: list[str]
    cv_rmse: float


@dataclass(frozen=True)
class HouseholdFit:
    """The best `model` and its `cv_rmse` over occupied homes, then all the models in order."""

    model: str
    cv_rmse: float
    households: int
    vacant_homes: int
    pumas: int
    models: list[RankedModel]
    notes: list[str]


def fit_households(
    files: Files,
    settings: Settings | None = None,
    *,
    pumas: str | Sequence[str] = (),
    layers: str | Sequence[str] = (),
    progress: Progress = silent,
) -> HouseholdFit:
    """Fit to PUMS housing records whose `pumas` have these prefixes, and store the fit."""
    progress("Reading records")
    homes, vintage, notes = read_homes(files, as_names(pumas), as_names(layers))
    occupied = int(np.count_nonzero(homes.persons))
    if occupied < _FEWEST_HOUSEHOLDS:
        raise InputError(
            f"There are {occupied} occupied homes, and a fit needs {_FEWEST_HOUSEHOLDS}. "
            "Give a larger file, or a shorter --puma."
        )
    progress("Fitting")
    models = fit_models(homes)
    with (
        connect_ready(settings or Settings.read()) as database,
        claimed(database, outcome="fitted households"),
        database.connection.transaction(),
    ):
        _store(database, models, homes, occupied, vintage)
    return HouseholdFit(
        model=models[0].name,
        cv_rmse=models[0].cv_rmse,
        households=occupied,
        vacant_homes=len(homes.persons) - occupied,
        pumas=len(set(homes.puma) - {""}),
        models=[RankedModel(m.name, m.family, list(m.predictors), m.cv_rmse) for m in models],
        notes=notes,
    )


def read_homes(
    files: Files, prefixes: Sequence[str] = (), layers: Sequence[str] = ()
) -> tuple[Homes, int | None, list[str]]:
    """The homes to fit to, the census that drew their PUMAs, and what was left out."""
    with open_tables(as_paths(files), layers, pums.HEADINGS) as tables:
        parts = [pums.read_records(table) for table in tables]
    records = pums.Records(
        *(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(pums.Records))
    )
    is_newest = records.vintage == records.vintage.max()
    wanted = _in_pumas(records, prefixes) & is_newest
    is_whole = (records.persons >= 0) & (records.bedrooms >= 0)
    left_out = {
        "in the PUMAs of an earlier census": ~is_newest,
        "of group quarters, or with no weight": wanted & ~records.is_home,
        "with no number of persons or bedrooms": wanted & records.is_home & ~is_whole,
    }
    notes = [
        f"Left out {n:,} records {why}." for why, rows in left_out.items() if (n := rows.sum())
    ]

    rows = wanted & records.is_home & is_whole
    value, weight = records.value[rows], records.weight[rows]
    is_valued = value > 0
    if is_valued.any():
        value = value / np.quantile(
            value[is_valued], 0.5, weights=weight[is_valued], method="inverted_cdf"
        )
    puma = records.puma[rows]
    homes = Homes(
        persons=records.persons[rows],
        weight=weight,
        unit_type=records.unit_type[rows],
        bedrooms=np.minimum(records.bedrooms[rows], MOST_BEDROOMS),
        value=np.nan_to_num(np.log(value)).clip(-2, 2),
        puma=puma if all(puma) else np.full(len(puma), ""),
    )
    return homes, int(records.vintage.max()) or None, notes


def _in_pumas(records: pums.Records, prefixes: Sequence[str]) -> np.ndarray:
    """A prefix is of a PUMA's five digits, else of those with the state's two before them."""
    wanted = np.full(len(records.puma), not prefixes)
    known = sorted(set(records.puma.tolist()))
    for prefix in prefixes:
        matches = [puma for puma in known if puma[-5:].startswith(prefix)]
        matches = matches or [puma for puma in known if puma.startswith(prefix)]
        if not matches:
            listed = ", ".join(puma[-5:] for puma in known[:80])
            raise InputError(f"No PUMA begins with {prefix}. Give --puma a part of: {listed}.")
        wanted |= np.isin(records.puma, matches)
    return wanted


def _store(
    database: Database, models: list[Model], homes: Homes, occupied: int, vintage: int | None
) -> None:
    database.execute(
        "delete from dasy_store.household_models; delete from dasy_store.housing_stock"
    )
    ranked = list(enumerate(models, start=1))
    tables: dict[str, list[tuple[object, ...]]] = {
        "household_models (rank, model, family, predictors, cv_rmse, households, puma_vintage)": [
            (rank, m.name, m.family, list(m.predictors), m.cv_rmse, occupied, vintage)
            for rank, m in ranked
        ],
        "household_coefficients": [
            (rank, *term, value) for rank, m in ranked for term, value in m.coefficients.items()
        ],
        "housing_stock": list(housing_stock(homes)),
    }
    for table, rows in tables.items():
        database.copy_rows(f"dasy_store.{table}", rows)

"""Household size from survey homes, after Fox, Lu and Pierce's models for King County.

Linear models predict persons per occupied home. Poisson models predict persons per bedroom, with a
studio as one. All are weighted by the survey's weights, and ranked by five-fold

    RMSE = sqrt(sum(w e^2) / sum(w)).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from dasy_db.errors import CheckError
from dasy_db.numerics.nnls import Floats, Mask
from dasy_db.numerics.study import folds

PREDICTORS = ("unit_type", "bedrooms", "value", "puma")
MOST_BEDROOMS = 5  # The lowest top code of any year, so that all years mean the same.

_HOMES_IN_PRIOR = 30  # What a type's overall occupancy counts for, against one PUMA's homes.

Term = tuple[str, str]


@dataclass(frozen=True)
class Homes:
    """Survey homes, vacant ones too. `value` is the log of a home's over the median, or 0."""

    persons: Floats
    weight: Floats
    unit_type: NDArray[np.str_]
    bedrooms: Floats
    value: Floats
    puma: NDArray[np.str_]

    def only(self, rows: Mask) -> "Homes":
        return Homes(**{name: values[rows] for name, values in vars(self).items()})


@dataclass(frozen=True)
class Model:
    """`coefficients` are by predictor and level. A predictor's commonest level has 0."""

    family: str
    predictors: tuple[str, ...]
    cv_rmse: float
    coefficients: dict[Term, float]

    @property
    def name(self) -> str:
        return f"{self.family}: {' + '.join(self.predictors) or 'mean'}"

    def predict(self, homes: Homes) -> Floats:
        """Persons in each home, if it is occupied."""
        predictor = np.zeros(len(homes.persons))
        for (name, level), coefficient in self.coefficients.items():
            values: Any = 1 if name == "intercept" else getattr(homes, name)
            predictor += coefficient * (values == level if level else values)
        return _persons(self.family, predictor, homes.bedrooms)


def fit_models(homes: Homes) -> list[Model]:
    """A model of each family for every set of the predictors that vary, best first."""
    homes = homes.only(homes.persons > 0)
    usable = [name for name in PREDICTORS if len(np.unique(getattr(homes, name))) > 1]
    columns = {name: _columns(homes, name) for name in ("intercept", *usable)}
    models = []
    for predictors in (s for n in range(len(usable) + 1) for s in combinations(usable, n)):
        parts = [columns[name] for name in ("intercept", *predictors)]
        design = sparse.csr_array(sparse.hstack([matrix for matrix, _, _ in parts]))
        terms = [term for _, own, _ in parts for term in own]
        baselines = {baseline: 0.0 for _, _, baseline in parts if baseline}
        for family in ("linear", "poisson"):
            whole = _fit(family, design, homes, homes.weight)
            predicted = np.zeros(len(homes.persons))
            for held in folds(len(predicted)):
                part = _fit(family, design, homes, homes.weight * ~held, start=whole)
                predicted[held] = _persons(family, design @ part, homes.bedrooms)[held]
            rmse = np.sqrt(np.average((homes.persons - predicted) ** 2, weights=homes.weight))
            coefficients = dict(zip(terms, whole.tolist(), strict=True)) | baselines
            models.append(Model(family, predictors, float(rmse), coefficients))
    return sorted(models, key=lambda model: round(model.cv_rmse, 12))


def housing_stock(homes: Homes) -> Iterator[tuple[str, str, float, float]]:
    """Unit type, PUMA, the share of homes occupied, and their mean bedrooms. "" stands for all.

    A vacant flat has no tenure to tell a condominium by, so the two share one occupancy.
    """
    is_occupied, is_flat = homes.persons > 0, np.isin(homes.unit_type, ("apartment", "condo"))
    pumas, puma = np.unique(homes.puma, return_inverse=True)
    for unit_type in ("", *np.unique(homes.unit_type).tolist()):
        own = (homes.unit_type == unit_type) | (not unit_type)
        alike = is_flat if unit_type in ("apartment", "condo") else own
        overall = np.average(is_occupied[alike], weights=homes.weight[alike])
        bedrooms = float(np.average(homes.bedrooms[own], weights=homes.weight[own]))
        yield unit_type, "", float(overall), bedrooms

        weight = homes.weight * alike / homes.weight[alike].mean()
        occupied, total = np.bincount(puma, weight * is_occupied), np.bincount(puma, weight)
        shrunk = (occupied + _HOMES_IN_PRIOR * overall) / (total + _HOMES_IN_PRIOR)
        for name, occupancy in zip(pumas.tolist(), shrunk.tolist(), strict=True):
            if name:
                yield unit_type, name, occupancy, bedrooms


def _columns(homes: Homes, name: str) -> tuple[sparse.csr_array, list[Term], Term | None]:
    """A predictor's part of the design, its terms, and the level that it leaves out."""
    values = np.ones(len(homes.persons)) if name == "intercept" else getattr(homes, name)
    if values.dtype.kind == "f":
        return sparse.csr_array(values[:, None]), [(name, "")], None
    levels, level, counts = np.unique(values, return_inverse=True, return_counts=True)
    kept = np.delete(np.arange(len(levels)), counts.argmax())
    dummies = sparse.csr_array((np.ones(len(level)), (np.arange(len(level)), level)))[:, kept]
    return dummies, [(name, str(levels[n])) for n in kept], (name, str(levels[counts.argmax()]))


def _fit(
    family: str, design: sparse.csr_array, homes: Homes, weight: Floats, start: Floats | None = None
) -> Floats:
    if family == "linear":
        return _solve(design, weight, weight * homes.persons)
    rooms = np.maximum(homes.bedrooms, 1)
    b = _solve(design, weight, weight * np.log(homes.persons / rooms)) if start is None else start
    for _ in range(50):
        fitted = rooms * np.exp(design @ b)
        step = _solve(design, weight * fitted, weight * (homes.persons - fitted))
        b = b + step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < 1e-9:
            return np.asarray(b)
    raise CheckError("A Poisson model did not converge. Fit to more households.")


def _solve(design: sparse.csr_array, weight: Floats, weighted: Floats) -> Floats:
    """The normal equations. A level with no weight, or that repeats others, gets the least norm."""
    gram = (design.T @ (design * weight[:, None])).toarray()
    return np.asarray(linalg.lstsq(gram, design.T @ weighted, 1e-12, lapack_driver="gelsy")[0])


def _persons(family: str, predictor: Floats, bedrooms: Floats) -> Floats:
    persons = predictor if family == "linear" else np.maximum(bedrooms, 1) * np.exp(predictor)
    return np.maximum(persons, 1)

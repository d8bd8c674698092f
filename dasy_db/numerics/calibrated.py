"""The method `calibrated`: non-negative rates by fine class, times measures of a parcel's size.

A parcel holds r0 + r1 sqrt(size) + r2 size + r3 detail people, so returns to size may diminish.
The rates are a Poisson fit to block counts, by expectation-maximisation. Each is shrunk toward that
of its kind (its class and basis of size), and blocks far from the fit count less.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dasy_db.numerics import pools
from dasy_db.numerics.nnls import Floats, Mask
from dasy_db.numerics.study import Rows, SizeClass, Sizes, Study, add_up, folds, ratio, sample

_SHRINKAGES = (1.0, 3.0, 10.0, 30.0)  # The people that a rate's prior counts for.
_STEPS = 200
_DEGREES_OF_FREEDOM = 8  # Of the Student's t that weights blocks.
_MEDIAN_SQUARE = 0.455  # Of a standard normal.
_BLOCKS_TO_CHOOSE_ON = 3000
_FEW_BLOCKS = 10


@dataclass(frozen=True)
class Rates:
    """Four rates for each size class, and those of its kind."""

    own: Floats
    kind: Floats


@dataclass(frozen=True)
class Calibration:
    household: Rates
    group_quarters: Rates
    shrinkage: float
    typical_people_per_unit: float  # NaN without housing units, as is the next.
    mean_people_per_unit: float

    def predict(self, study: Study) -> Floats:
        household, grouped = self._by_row(study.sizes)
        return study.by_block(study.sizes.people(household + grouped))

    def share(self, study: Study) -> pools.Shared:
        """The rates that make each block's count, and the people whom its parcels cannot hold."""
        per_unit = self.typical_people_per_unit, self.mean_people_per_unit
        return pools.share(study, *self._by_row(study.sizes), *per_unit)

    def _by_row(self, sizes: Sizes) -> tuple[Floats, Floats]:
        grouped = self.group_quarters.own[sizes.size_class] * sizes.may_be_quarters[:, None]
        return self.household.own[sizes.size_class], grouped

    def _pulls(self, study: Study) -> tuple[Floats, float]:
        """How far counts are above the rates, by class, and off them in all. Plain dbt finds both
        again in int_dasy__fit_drift.
        """
        sizes = study.sizes
        people = sizes.people(self.household.own[sizes.size_class])
        pull = np.minimum(ratio(study.population, study.by_block(people)), 5)[sizes.block]
        pulled, all_of = (
            add_up(sizes.size_class, v, len(sizes.classes)) for v in (people * pull, people)
        )
        return ratio(pulled, all_of), float(people @ np.abs(pull - 1) / max(people.sum(), 1e-30))

    def as_json(self, study: Study) -> dict[str, Any]:
        """What dbt applies. Rounding keeps it the same for the same data."""
        rows = {}
        pulls, misfit = self._pulls(study)
        for n, found in enumerate(study.sizes.classes):
            for fine_class, level in ((found.fine_class, "own"), (None, "kind")):
                rows[found.property_class, fine_class, found.size_basis] = {
                    "property_class": found.property_class,
                    "fine_class": fine_class,
                    "size_basis": found.size_basis,
                    "household": [_rounded(r) for r in getattr(self.household, level)[n]],
                    "group_quarters": [_rounded(r) for r in getattr(self.group_quarters, level)[n]],
                    "pull": _rounded(pulls[n]) if level == "own" else None,
                }
        homes = (study.counts @ study.is_residential).sum()
        return {
            "rates": list(rows.values()),
            "misfit": _rounded(misfit),
            "shrinkage": self.shrinkage,
            "people_per_home": _rounded(study.population.sum() / max(homes, 1)),
            "typical_people_per_unit": _rounded(self.typical_people_per_unit),
            "mean_people_per_unit": _rounded(self.mean_people_per_unit),
        }

    @classmethod
    def from_json(cls, model: dict[str, Any], study: Study) -> "Calibration":
        """A kept fit, for a study's size classes. It falls back as int_dasy__rates does."""
        rows = {(r["property_class"], r["fine_class"], r["size_basis"]): r for r in model["rates"]}
        chosen = [
            rows.get((found.property_class, found.fine_class, found.size_basis))
            or rows.get((found.property_class, None, found.size_basis))
            or {
                "household": [model["people_per_home"] * found.is_residential, 0, 0, 0],
                "group_quarters": [0, 0, 0, 0],
            }
            for found in study.sizes.classes
        ]
        household, grouped = (
            np.array([row[name] for row in chosen], dtype=float).reshape(-1, 4)
            for name in ("household", "group_quarters")
        )
        typical, mean = np.array(
            [model["typical_people_per_unit"], model["mean_people_per_unit"]], dtype=float
        )
        rates = Rates(household, household), Rates(grouped, grouped)
        return cls(*rates, model["shrinkage"], typical, mean)


def calibrate(
    study: Study, rows: Rows | None = None, shrinkage: float | None = None
) -> Calibration:
    """Fit to the study's blocks, or to `rows` of them. Cross-validation chooses the shrinkage."""
    rows = np.arange(len(study)) if rows is None else rows
    rows = rows[study.parcels[rows] > 0]
    if (is_believed := ~_has_doubtful_units(study)[rows]).any():
        rows = rows[is_believed]
    housed = rows[study.housing_units[rows] > 0]
    units = study.housing_units[housed]
    typical = np.nan
    if len(housed):
        people = study.population[housed] / units
        typical = float(np.quantile(people, 0.5, weights=units, method="inverted_cdf"))
    in_households = study.population - pools.in_group_quarters(
        study.population, study.group_quarters, study.housing_units * typical
    )

    classes = study.sizes.classes
    problem = _Problem.of(study, rows, in_households, [_household_prior(c) for c in classes])
    shrinkage = shrinkage or problem.best_shrinkage()
    household = problem.rates(shrinkage)
    # That fit takes a block of dormitories for an outlier, and learns nothing of such parcels.
    _, in_groups = pools.set_apart(study, household.own[study.sizes.size_class], typical)
    possible = replace(study.sizes, sums=study.sizes.sums * study.sizes.may_be_quarters[:, None])
    grouped = _Problem.of(
        replace(study, sizes=possible), rows, in_groups, [_group_prior(c) for c in classes]
    )
    return Calibration(
        household=household,
        group_quarters=grouped.rates(shrinkage, is_robust=False),
        shrinkage=shrinkage,
        typical_people_per_unit=typical,
        mean_people_per_unit=in_households[housed].sum() / units.sum() if len(housed) else np.nan,
    )


@dataclass(frozen=True)
class _Problem:
    """Counts, and their design. Each of its columns has a kind, and each kind a rate to start from.

    `ties` turns the columns' rates into the four of each size class.
    """

    design: sparse.csr_array
    people: Floats
    ties: sparse.csr_array
    kind: Rows
    prior: Floats
    is_known: Mask  # Of each kind: whether its prior is better than a guess.

    @classmethod
    def of(cls, study: Study, rows: Rows, people: Floats, priors: list[float]) -> "_Problem":
        design, classes = _design(study), study.sizes.classes
        # A class that only doubted blocks have still needs its columns.
        totals = (np.where(_has_doubtful_units(study), 1e-6, 1) @ design).reshape(-1, 4)
        ties, columns = _tie(classes, totals)
        # Each measure of a fine class starts with an equal part of its people.
        homes: dict[tuple[str, str], float] = defaultdict(float)
        for found, total, prior in zip(classes, totals, priors, strict=True):
            homes[found.fine_class, _basis(found)] += prior * total[2 * found.has_units]
        measures = Counter((column.fine_class, column.basis) for column in columns)
        expected = [homes[c.fine_class, c.basis] / measures[c.fine_class, c.basis] for c in columns]

        numbers: dict[_Column, int] = {}
        kinds = [numbers.setdefault(c._replace(fine_class=""), len(numbers)) for c in columns]
        kind = np.array(kinds, dtype=np.intp)
        start = ratio(add_up(kind, np.array(expected)), add_up(kind, totals.ravel() @ ties))
        steady = {(found.property_class, _basis(found)) for found in classes if found.is_steady}
        is_known = np.array([(c.property_class, c.basis) in steady for c in numbers], dtype=bool)
        return cls(design[rows] @ ties, people[rows], ties, kind, start, is_known)

    def rates(self, shrinkage: float, is_robust: bool = True) -> Rates:
        return Rates(*((self.ties @ r).reshape(-1, 4) for r in self._solve(shrinkage, is_robust)))

    def _solve(self, shrinkage: float, is_robust: bool = True) -> tuple[Floats, Floats]:
        design, people, kind = self.design, self.people, self.kind
        prior = self.prior * people.sum() / max((design @ self.prior[kind]).sum(), 1e-30)
        strength = np.maximum(shrinkage, self._least_shrinkage() * self.is_known)
        if not is_robust:  # An empty block then counts only in the exposure, and most are empty.
            exposure = design.sum(axis=0)
            design, people = design[people > 0], people[people > 0]
        transposed = design.T.tocsr()
        pooled, rates, trust = prior, prior[kind], np.ones(len(people))
        for step in range(_STEPS if prior.any() else 0):
            fitted = design @ rates + 1e-9
            if is_robust and step % 5 == 0:
                trust = _trust(people, fitted)
                exposure = transposed @ trust
            allotted = rates * (transposed @ (trust * people / fitted))
            pooled = _shrunk(add_up(kind, allotted), add_up(kind, exposure), prior, strength)
            rates = _shrunk(allotted, exposure, pooled[kind], strength[kind])
        return rates, pooled[kind]

    def _least_shrinkage(self) -> float:
        """A few blocks differ in many ways, and a fit would lay it all to their classes. So with
        ten or fewer, a home's prior counts for a whole block's people. That fades with more.
        """
        blocks = max(len(self.people), 1)
        return float(min(_FEW_BLOCKS / blocks, 1) ** 4 * self.people.sum() / blocks)

    def best_shrinkage(self) -> float:
        rows = sample(len(self.people), _BLOCKS_TO_CHOOSE_ON)
        errors = np.zeros(len(_SHRINKAGES))
        for held in folds(len(rows)):
            train, test = rows[~held], rows[held]
            part = replace(self, design=self.design[train], people=self.people[train])
            for n, shrinkage in enumerate(_SHRINKAGES):
                fitted = self.design[test] @ part._solve(shrinkage)[0]
                errors[n] += np.abs(fitted - self.people[test]).sum()
        return _SHRINKAGES[errors.round(6).argmin()]


class _Column(NamedTuple):
    property_class: str
    fine_class: str
    basis: str
    measure: str


def _tie(classes: Sequence[SizeClass], totals: Floats) -> tuple[sparse.csr_array, list[_Column]]:
    """Parcels of a fine class that have units share their rates, whatever detail each has.

    One that lacks a detail has its mean per unit. Having it then says nothing of its people.
    """
    columns: dict[_Column, int] = {}
    cells = []

    def tie(row: int, found: SizeClass, measure: str, factor: float = 1) -> None:
        column = _Column(found.property_class, found.fine_class, _basis(found), measure)
        cells.append((factor, row, columns.setdefault(column, len(columns))))

    for n, found in enumerate(classes):
        has_units = found.has_units
        for place, measure in enumerate(("parcel", "root", "size", found.size_basis)):
            if totals[n, place] > 0 and (place or not has_units):
                tie(4 * n + place, found, measure)
        for other, total in zip(classes, totals, strict=True):
            if has_units and other != found and other.fine_class == found.fine_class and total[3]:
                tie(4 * n + 2, found, other.size_basis, total[3] / total[2])
    factors, rows, places = np.array(cells).reshape(-1, 3).T
    shape = 4 * len(classes), len(columns)
    return sparse.csr_array((factors, (rows.astype(int), places.astype(int))), shape), list(columns)


def _basis(found: SizeClass) -> str:
    return found.size_basis.partition(",")[0]


def _design(study: Study) -> sparse.csr_array:
    sizes = study.sizes
    columns = (4 * sizes.size_class[:, None] + np.arange(4)).ravel()
    design = sparse.csr_array(
        (sizes.sums[:, :4].ravel(), (sizes.block.repeat(4), columns)),
        shape=(len(study), 4 * len(sizes.classes)),
    )
    design.eliminate_zeros()
    return design


def _shrunk(people: Floats, exposure: Floats, prior: Floats, shrinkage: Floats) -> Floats:
    """The mean rate, under a gamma prior that counts for `shrinkage` people."""
    return prior * (people + shrinkage) / (prior * exposure + shrinkage)


def _trust(people: Floats, fitted: Floats) -> Floats:
    squares = (people - fitted) ** 2 / fitted
    typical = np.median(squares[fitted > 1]) if (fitted > 1).any() else 0
    dispersion = max(typical / _MEDIAN_SQUARE, 1)
    return np.asarray((_DEGREES_OF_FREEDOM + 1) / (_DEGREES_OF_FREEDOM + squares / dispersion))


def _has_doubtful_units(study: Study) -> Mask:
    """Blocks with ten times too many, as where 9999 stands for unknown. They would skew a fit."""
    homes = np.fmax(study.housing_units, study.population / 2.5)
    return np.asarray((study.units > 10 * homes + 10) & (study.population > 0))


def _household_prior(found: SizeClass) -> float:
    """A parcel's people before any count is seen, as a part of a home's."""
    if found.size_basis == "unimproved" or found.is_denied:
        return 0.0025 * found.is_fitted
    return (1 if found.is_residential or found.has_units else 0.05) * found.is_fitted


def _group_prior(found: SizeClass) -> float:
    if found.size_basis == "unimproved":
        return 0.001 * found.is_fitted
    if found.use == "group_quarters":
        return 100
    return (0.01 if found.is_residential or found.has_units else 1) * found.is_fitted


def _rounded(value: float) -> float | None:
    return None if np.isnan(value) else float(f"{value:.9g}")

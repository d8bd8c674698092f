"""Maximum-entropy weights for households in zones (Ruther et al. 2013; Nagle et al. 2014).

Minimise sum w log(w / d) - w + sum e^2 / 2v, where d is a household's design weight times its
zone's share, e is a total's residual, and v its variance. A total with v = 0 is met exactly. At
the optimum w = d exp(x . l), where l adds the multipliers of a zone and of those that hold it.

Newton's method finds the multipliers. Zones nest, so its equations are solved a level at a time,
and no matrix is larger than columns by columns.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, cg

from dasy_db.numerics.nnls import Floats, Mask
from dasy_db.numerics.study import Rows

TOLERANCE = 1e-6  # Of a total, or of one household's part in it if that is more.

_RIDGE = 1e-9
_STEPS_ON_OLD_FACTORS = 6


@dataclass(frozen=True)
class Problem:
    """Households by columns, and the totals of every zone of every level, by the same columns.

    `holders[level, j]` is the row of `totals` for finest zone j, and then for those that hold it.
    A level's rows are consecutive. A total of NaN constrains nothing. With `keeps_design`, each
    household's weights sum to its own.
    """

    values: Floats
    design: Floats
    shares: Floats
    holders: Rows
    totals: Floats
    variances: Floats
    keeps_design: bool
    margins: Floats | None = None  # Within which uncertain totals should end.

    @cached_property
    def members(self) -> sparse.csr_array:
        """Which finest zones each row of the totals covers."""
        levels, zones = self.holders.shape
        cells = self.holders.ravel(), np.tile(np.arange(zones), levels)
        return sparse.csr_array((np.ones(levels * zones), cells), shape=(len(self.totals), zones))

    @cached_property
    def is_exact(self) -> Mask:
        return np.asarray(~np.isnan(self.totals) & (self.variances == 0))

    @cached_property
    def units(self) -> Floats:
        """Each column's typical value, where it is not 0."""
        present = np.count_nonzero(self.values, axis=0)
        return np.where(present, np.abs(self.values).sum(axis=0) / np.maximum(present, 1), 1)

    def fitted(self, weights: Floats) -> Floats:
        """The totals that weights, households by zones, come to."""
        return np.asarray(self.members @ (weights.T @ self.values))

    def misses(self, fitted: Floats) -> Mask:
        """The exact totals that are not met."""
        allowed = 10 * TOLERANCE * np.maximum(np.abs(self.totals), self.units)
        return np.asarray(self.is_exact & (np.abs(fitted - self.totals) > allowed))


def solve(
    problem: Problem, most_steps: int, may_give_up: bool, multipliers: Floats
) -> Floats | None:
    """The weights, households by zones, or None if they do not converge.

    It starts from `multipliers`, and leaves the optimum there. With `may_give_up` it stops early
    where the totals look impossible.
    """
    dual = _Dual(problem)
    value, weights = dual.evaluate(multipliers)
    hopeless = -1000 * (problem.design.sum() + np.abs(dual.totals / problem.units).sum())
    factors, last_error = None, np.inf
    for _ in range(most_steps):
        slope = dual.slope(multipliers, weights)
        error = (np.abs(slope) / np.maximum(np.abs(dual.totals), problem.units)).max(initial=0)
        # Where some weights must vanish, the last digits come too slowly to wait for.
        if error < 1e-11 or last_error / 5 < error < TOLERANCE:
            return weights
        if not np.isfinite(value) or (may_give_up and value < hopeless):
            return None

        factors, last_error = factors or _Factors(dual, weights), error
        step, is_stale = _newton_step(dual.curvature(weights, factors.ridge), factors, slope, error)
        length, noise = 1.0, 1e-13 * (abs(value) + weights.sum())
        while True:
            tried, weights = dual.evaluate(multipliers + length * step)
            if tried <= value + 1e-4 * length * np.vdot(slope, step) + noise or length < 1e-18:
                break
            length /= 2
        multipliers += length * step
        value = tried
        factors = None if is_stale else factors
    return None


class _Dual:
    """The convex function of the multipliers whose slope is the totals' residuals."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.is_set = ~np.isnan(problem.totals)
        self.totals = np.nan_to_num(problem.totals)
        self.variances = np.where(self.is_set, problem.variances, 0)
        self._values = sparse.csr_array(problem.values)
        self._transposed, self._held = self._values.T.tocsr(), problem.members.T.tocsr()

        # An exact 0 rules households out, which no finite multiplier could do.
        is_none = problem.is_exact & (self.totals == 0) & (problem.values >= 0).all(axis=0)
        self.is_barred = self._scores(is_none.astype(float)) > 0
        self._prior = np.outer(problem.design, problem.shares)

    def evaluate(self, multipliers: Floats) -> tuple[float, Floats]:
        scores, design = self._scores(multipliers), self.problem.design
        scores[self.is_barred] = -np.inf
        with np.errstate(all="ignore"):
            if self.problem.keeps_design:
                top = scores.max(axis=1, keepdims=True)
                weights = self._prior * np.exp(scores - top)
                factors = weights.sum(axis=1) / design
                value = design @ (np.log(factors) + top[:, 0])
                weights /= factors[:, None]
            else:
                weights = self._prior * np.exp(scores)
                value = weights.sum()
        penalty = np.vdot(multipliers, self.variances * multipliers / 2 - self.totals)
        return float(value + penalty), weights

    def slope(self, multipliers: Floats, weights: Floats) -> Floats:
        return np.asarray(self._sums(weights) - self.totals + self.variances * multipliers)

    def curvature(self, weights: Floats, ridge: Floats) -> Callable[[Floats], Floats]:
        def times(direction: Floats) -> Floats:
            change = weights * self._scores(direction)
            if self.problem.keeps_design:
                change -= weights * (change.sum(axis=1) / self.problem.design)[:, None]
            return np.asarray(self._sums(change) + (self.variances + ridge) * direction)

        return times

    def _scores(self, multipliers: Floats) -> Floats:
        return np.asarray(self._values @ (self._held @ multipliers).T)

    def _sums(self, weights: Floats) -> Floats:
        return np.asarray(self.problem.members @ (self._transposed @ weights).T * self.is_set)


class _Factors:
    """Newton's equations at some weights, with each zone eliminated into the one that holds it."""

    def __init__(self, dual: _Dual, weights: Floats) -> None:
        problem, columns = dual.problem, dual.totals.shape[1]
        self.keeps_design = problem.keeps_design
        squares = problem.members @ (weights.T @ problem.values**2)
        self.ridge = _RIDGE * (squares + 1e-3 * problem.units**2)
        self._parents = np.full(len(dual.totals), -1)
        self._parents[problem.holders[:-1]] = problem.holders[1:]
        self._levels = [np.unique(rows) for rows in problem.holders]

        curvature = np.zeros((len(dual.totals), columns, columns))
        for row, own in zip(problem.holders[0], np.sqrt(weights.T), strict=True):
            scaled = problem.values * own[:, None]
            curvature[row] = scaled.T @ scaled
        # Each zone's link takes the place of its curvature, which saves a third of the memory.
        self._roots, self._links = np.zeros(curvature.shape), curvature
        for row in np.concatenate(self._levels):
            if dual.is_set[row].any():
                cells = np.ix_(dual.is_set[row], dual.is_set[row])
                own = curvature[row] + np.diag(dual.variances[row] + self.ridge[row])
                lower = lapack.dpotrf(own[cells], lower=1)[0]
                self._roots[row][cells] = lapack.dtrtri(lower, lower=1)[0]
            if self._parents[row] >= 0:
                link = self._roots[row] @ curvature[row]
                curvature[self._parents[row]] += curvature[row] - link.T @ link
                self._links[row] = link

    def solve(self, right: Floats) -> Floats:
        pushed, reduced, above, step = np.zeros((4, *right.shape))
        for rows in self._levels:
            span = slice(rows[0], rows[-1] + 1)
            reduced[span] = (self._roots[span] @ (right - pushed)[span, :, None])[..., 0]
            if rows is not self._levels[-1]:
                passed = pushed[span] + (reduced[span, None] @ self._links[span])[:, 0]
                np.add.at(pushed, self._parents[span], passed)
        for rows in reversed(self._levels):
            span = slice(rows[0], rows[-1] + 1)
            if rows is not self._levels[-1]:
                above[span] = (above + step)[self._parents[span]]
                reduced[span] -= (self._links[span] @ above[span, :, None])[..., 0]
            step[span] = (reduced[span, None] @ self._roots[span])[:, 0]
        return np.asarray(step)


def _newton_step(
    curvature: Callable[[Floats], Floats], factors: _Factors, slope: Floats, error: float
) -> tuple[Floats, bool]:
    """The step, by conjugate gradients, and whether the factors are too old to guide them."""

    def flat(function: Callable[[Floats], Floats]) -> LinearOperator:
        shape = (slope.size, slope.size)
        return LinearOperator(
            shape, lambda x: function(x.reshape(slope.shape)).ravel(), dtype=float
        )

    step, unfinished = cg(
        flat(curvature),
        -slope.ravel(),
        rtol=float(np.clip(error, 1e-4, 0.1)),
        maxiter=200 if factors.keeps_design else _STEPS_ON_OLD_FACTORS,
        M=flat(factors.solve),
    )
    return step.reshape(slope.shape), bool(unfinished) or factors.keeps_design

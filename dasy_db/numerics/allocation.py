"""Allocate one area's households: split it into parts that do not touch, and solve each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dasy_db.numerics import entropy, whole
from dasy_db.numerics.entropy import Problem
from dasy_db.numerics.nearest import nearest_totals
from dasy_db.numerics.nnls import Floats, Mask
from dasy_db.numerics.study import Rows, ratio


@dataclass(frozen=True)
class Solution:
    """For each finest zone, its households and their weights. The masks are over the totals."""

    households: list[Rows]
    weights: list[Floats]
    is_impossible: Mask
    is_unconverged: Mask


def zone_shares(values: Floats, design: Floats, totals: Floats) -> Floats:
    """Each finest zone's size, as its totals over the sample's. They need not add up to 1."""
    units = np.abs(values).max(axis=0).clip(1e-30)
    expected = ~np.isnan(totals) @ (design @ np.abs(values) / units)
    sizes = ratio(np.nansum(np.abs(totals) / units, axis=1), expected)
    if not sizes.any():
        return np.full(len(sizes), 1 / len(sizes))
    typical = sizes[expected > 0].mean()
    return np.where(expected > 0, np.maximum(sizes, 1e-3 * typical), typical)


def allocate(problem: Problem, nearest: bool, seed: int | None) -> Solution:
    """With `nearest`, impossible totals give way to the nearest possible. With `seed`, weights are
    whole. Zones that are impossible without `nearest`, or do not converge, get no household."""
    # Households alike in every constrained column get weights in proportion, and are solved as one.
    values, kind = np.unique(problem.values, axis=0, return_inverse=True)
    kind, design = kind.ravel(), problem.design
    pooled = replace(problem, values=values, design=np.bincount(kind, design))
    within_kind, rng = design / pooled.design[kind], np.random.default_rng(seed)

    zones = len(problem.shares)
    solution = Solution(
        households=[np.zeros(0, dtype=np.intp)] * zones,
        weights=[np.zeros(0)] * zones,
        is_impossible=np.zeros(problem.totals.shape, dtype=bool),
        is_unconverged=np.zeros(problem.totals.shape, dtype=bool),
    )
    for part, members, rows in _parts(pooled):
        weights, solution.is_impossible[rows] = _solve(part, nearest)
        if weights is None:
            if nearest or not solution.is_impossible[rows].any():
                solution.is_unconverged[rows] = ~np.isnan(part.totals)
            continue
        if seed is not None:
            weights = whole.round_weights(part, weights, rng)
        for zone, own in zip(members, weights.T, strict=True):
            each = own[kind] * within_kind if seed is None else whole.deal(own, kind, design, rng)
            solution.households[zone] = np.flatnonzero(each)
            solution.weights[zone] = each[each > 0]
    return solution


def _parts(problem: Problem) -> Iterator[tuple[Problem, Rows, Rows]]:
    """Each coarsest zone as a problem of its own, with its finest zones and its rows of totals."""
    part_of = problem.holders[-1] * (not problem.keeps_design)
    for part in np.unique(part_of):
        zones = np.flatnonzero(part_of == part)
        rows, holders = np.unique(problem.holders[:, zones], return_inverse=True)
        own = replace(
            problem,
            shares=problem.shares[zones],
            holders=holders.reshape(-1, len(zones)),
            totals=problem.totals[rows],
            variances=problem.variances[rows],
        )
        yield own, zones, rows


def _solve(problem: Problem, nearest: bool) -> tuple[Floats | None, Mask]:
    is_impossible = np.zeros(problem.totals.shape, dtype=bool)
    weights = entropy.solve(problem, 100, may_give_up=True)
    if weights is not None or (totals := nearest_totals(problem)) is None:
        return weights, is_impossible
    is_impossible = problem.misses(totals)
    if nearest or not is_impossible.any():
        weights = entropy.solve(replace(problem, totals=totals), 500, may_give_up=False)
    return weights, is_impossible

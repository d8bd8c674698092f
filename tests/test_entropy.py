"""The maximum-entropy solver and the paper's measures, against hand calculations and SciPy."""

import csv
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from dasy_db.numerics.microdata import fit_measures
from dasy_db.numerics.microdata.allocation import allocate
from dasy_db.numerics.microdata.entropy import Problem


def dense(problem, solution):
    weights = np.zeros((len(problem.design), len(problem.shares)))
    for zone, (rows, own) in enumerate(zip(solution.households, solution.weights, strict=True)):
        weights[rows, zone] = own
    assert not solution.is_unconverged.any()
    return weights


def nested(seed, keeps_design=False, households=7):
    """Four zones in two in one, with totals that some weights meet, a few of them unknown."""
    rng = np.random.default_rng(seed)
    values = np.column_stack([np.ones(households), rng.integers(0, 3, (households, 3))])
    truth = rng.gamma(2, 2, (households, 4))
    holders = np.array([[0, 1, 2, 3], [4, 4, 5, 5], [6, 6, 6, 6]])
    blank = np.zeros((7, 4))
    problem = Problem(values, truth.sum(1), np.full(4, 0.25), holders, blank, blank, keeps_design)
    totals = np.where(
        (rng.random((7, 4)) < 0.3) & [False, True, True, True], np.nan, problem.fitted(truth)
    )
    return Problem(values, problem.design, problem.shares, holders, totals, blank, keeps_design)


def test_raking_by_hand():
    # A 2 by 2 table with an odds ratio of 1 is the product of its margins.
    values = np.array([[1.0, 0, 0], [1, 0, 1], [1, 1, 0], [1, 1, 1]])
    totals = np.array([[100.0, 30, 60]])
    problem = Problem(
        values, np.array([1.0, 2, 3, 6]), np.ones(1), np.array([[0]]), totals, 0 * totals, False
    )
    assert dense(problem, allocate(problem, False, None)).ravel() == pytest.approx([28, 42, 12, 18])


@settings(max_examples=15)
@given(seed=st.integers(0, 10_000), keeps_design=st.booleans())
def test_penalised_weights_leave_the_primal_objective_no_slope(seed, keeps_design):
    problem, rng = nested(seed, keeps_design), np.random.default_rng(seed)
    problem.totals[:] *= rng.lognormal(0, 0.2, (7, 4))
    problem.variances[:] = rng.uniform(0.5, 5, (7, 4))
    prior = np.outer(problem.design, problem.shares)

    def objective(logs):
        w = prior * np.exp(logs.reshape(prior.shape))
        w *= (problem.design / w.sum(1))[:, None] if keeps_design else 1
        residuals = (problem.fitted(w) - problem.totals) ** 2 / problem.variances
        return (w * np.log(w / prior) - w).sum() + np.nansum(residuals) / 2

    logs = np.log(dense(problem, allocate(problem, False, None)) / prior).ravel()
    assert optimize.approx_fprime(logs, objective, 1e-7) == pytest.approx(0, abs=2e-3)


@settings(max_examples=30)
@given(seed=st.integers(0, 10_000), keeps_design=st.booleans())
def test_exact_totals_are_met_at_every_level(seed, keeps_design):
    problem = nested(seed, keeps_design)
    weights = dense(problem, allocate(problem, False, None))
    assert np.nanmax(np.abs(problem.fitted(weights) - problem.totals)) < 1e-4
    if keeps_design:
        assert weights.sum(axis=1) == pytest.approx(problem.design)


def test_whole_households_are_seeded_and_keep_the_count():
    problem = nested(1, households=60)
    fractional = dense(problem, allocate(problem, False, None))
    first, again, other = (dense(problem, allocate(problem, False, seed)) for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any() and (first % 1 == 0).all()
    assert first.sum() == round(fractional.sum())
    assert np.abs(problem.fitted(first) - problem.fitted(fractional))[:4].max() <= 2


def test_dissimilarity_and_components_by_hand():
    counts, base = np.array([[10.0, 5], [0, 15]]), np.array([10.0, 30])
    assert fit_measures.dissimilarity(counts, base) == pytest.approx([1, 0])
    table = np.array([[1.0, 1], [2, 3], [3, 2]])
    assert fit_measures.spearman(table**3)[0, 1] == pytest.approx(0.5)
    assert fit_measures.principal_components(table)[0] == pytest.approx([1.5, 0.5])


def test_the_z_statistic_gives_tables_3_and_4_of_ruther_et_al(real_data):
    with (real_data / "ruther_2013" / "z_statistics.csv").open() as file:
        cells = list(csv.DictReader(file))
    totals = Counter()
    for cell in cells:
        cell["key"] = cell["table"], cell["district"], cell["group"]
        if cell["key"] == ("3", "192", "low"):  # Its two columns are printed the wrong way round.
            cell["actual"], cell["allocated"] = cell["allocated"], cell["actual"]
        totals[cell["key"]] += float(cell["actual"])
    actual, allocated, published = (
        np.array([float(cell[name]) for cell in cells])
        for name in ("actual", "allocated", "published_z")
    )
    z = fit_measures.modified_z(
        actual, allocated, np.array([totals[cell["key"]] for cell in cells])
    )
    assert len(cells) == 132
    assert z == pytest.approx(published, abs=0.011)

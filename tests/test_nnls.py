"""Both solvers against SciPy, and against a brute-force search for the least norm."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse

from dasy_db.numerics.fits import Blocks


@pytest.fixture(scope="module", params=["python", "sql"])
def solve(request, new_site):
    def in_python(counts, people, floors):
        blocks = Blocks(sparse.csr_array(counts), people, floors)
        local = blocks.fit_each(np.arange(len(people))[None])[0]
        np.testing.assert_allclose(blocks.fit_all(), local, atol=1e-6)
        return local

    def in_sql(counts, people, floors):
        rows = np.column_stack([counts, people]).tolist()
        query = "select dasy_store.fit(%s, null, %s)"
        return np.array(connection.execute(query, [rows, floors.tolist()]).fetchone()[0])

    with new_site().connect() as connection:
        solver = in_python if request.param == "python" else in_sql
        yield lambda counts, people, floors=None: solver(
            np.array(counts, float),
            np.array(people, float),
            np.zeros(len(counts[0])) if floors is None else np.array(floors, float),
        )


@st.composite
def problems(draw, most_classes):
    """Sparse counts, often with fewer blocks than classes, twin classes or an exact fit."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    blocks, classes = draw(st.sampled_from([1, 2, 3, 8, 50])), draw(st.integers(1, most_classes))
    counts = rng.poisson(rng.choice([0.05, 0.4, 2, 40], classes), (blocks, classes))
    if classes > 2 and draw(st.booleans()):
        counts[:, 1] = counts[:, 0] * rng.integers(1, 4)
        counts[:, 2] = counts[:, 0] + counts[:, -1]
    if draw(st.booleans()):
        return counts, counts @ (rng.integers(0, 4, classes) * (rng.random(classes) < 0.5))
    return counts, rng.poisson(25, blocks) * (rng.random(blocks) < 0.8)


@settings(max_examples=400)
@given(problem=problems(most_classes=25))
def test_reaches_the_objective_of_scipy(solve, problem):
    counts, people = problem
    found = solve(counts, people)
    best = optimize.nnls(counts, people, maxiter=10_000)[0]
    assert found.min() >= 0
    assert np.linalg.norm(counts @ found - people) <= np.linalg.norm(counts @ best - people) + 1e-6


@settings(max_examples=400)
@given(problem=problems(most_classes=6))
def test_takes_the_optimum_of_least_norm(solve, problem):
    counts, people = problem
    classes = counts.shape[1]
    candidates = [np.zeros(classes)]
    for size in range(1, classes + 1):
        for support in map(list, combinations(range(classes), size)):
            candidates.append(np.zeros(classes))
            candidates[-1][support] = np.linalg.lstsq(counts[:, support], people, rcond=1e-10)[0]
    feasible = [x for x in candidates if x.min() > -1e-9]
    errors = [np.linalg.norm(counts @ x - people) for x in feasible]
    optima = [x for x, error in zip(feasible, errors, strict=True) if error < min(errors) + 1e-9]
    np.testing.assert_allclose(solve(counts, people), min(optima, key=np.linalg.norm), atol=1e-6)


def test_classes_that_are_always_together_share_by_their_numbers(solve):
    assert solve([[1, 2], [2, 4]], [10, 20]) == pytest.approx([2, 4])


def test_a_negative_coefficient_is_held_at_zero_and_the_rest_refitted(solve):
    assert solve([[1, 0], [1, 1]], [10, 0]) == pytest.approx([5, 0])


def test_a_floor_is_a_constraint_of_the_fit(solve):
    # With b2 = 2, minimise (10 - b1)^2 + (0 - b1 - 2)^2. The absent class takes its floor.
    assert solve([[1, 0, 0], [1, 1, 0]], [10, 0], [0, 2, 1]) == pytest.approx([4, 2, 1])

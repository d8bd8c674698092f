"""The totals nearest to those given that some weights can meet, by linear programming."""

import numpy as np
from scipy import sparse

from dasy_db.numerics.microdata.entropy import Problem
from dasy_db.numerics.nnls import Floats
from dasy_db.numerics.study import add_up

_SECONDS = 300


def nearest_totals(problem: Problem) -> Floats | None:
    """The totals with the least absolute change to the exact ones, or None if that takes too long.

    The count of households yields last, and a zone's totals after those of the zones that hold it.
    """
    row, column = np.nonzero(problem.is_exact)
    if not len(row):
        return problem.totals
    from scipy import optimize  # It is large, and only totals that cannot be met need it.

    used = np.unique(column)
    kinds, kind = np.unique((problem.values / problem.units)[:, used], axis=0, return_inverse=True)
    cells = row * len(used) + np.searchsorted(used, column)
    sums = sparse.csr_array(sparse.kron(problem.members, sparse.csr_array(kinds.T)))[cells]
    slack = sparse.eye_array(len(cells))
    equations, sides = (
        [[sums, slack, -slack]],
        [problem.totals[row, column] / problem.units[column]],
    )
    if problem.keeps_design:
        each = sparse.kron(np.ones((1, len(problem.shares))), sparse.eye_array(len(kinds)))
        equations.append([each, None, None])
        sides.append(add_up(kind.ravel(), problem.design))

    is_count = np.ptp(problem.values, axis=0) == 0
    cost = np.where(is_count[column], 1000, 1) * np.where(np.isin(row, problem.holders[0]), 1, 0.5)
    found = optimize.linprog(
        np.concatenate([np.zeros(sums.shape[1]), cost, cost]),
        A_eq=sparse.block_array(equations, format="csr"),
        b_eq=np.concatenate(sides),
        options={"time_limit": _SECONDS},
    )
    if not found.success:
        return None
    weights = found.x[: sums.shape[1]]
    totals = problem.totals.copy()
    totals[row, column] = sums @ np.where(weights > 1e-9, weights, 0) * problem.units[column]
    return totals

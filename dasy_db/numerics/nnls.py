"""Many small non-negative least-squares problems, solved exactly and all at once.

sql/solver/nnls.sql is the same method for one problem, with the same tolerances.
"""

import numpy as np
from numpy.typing import NDArray

from dasy_db.errors import CheckError

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# All three apply to problems scaled to unit columns and a right-hand side of at most 1.
_SLOPE = 1e-11  # A smaller slope is no reason to free a variable.
_RANK = 1e-11  # A smaller eigenvalue means that columns depend on each other.
_ZERO = 1e-9  # A smaller coefficient or slope is rounding error.


def nnls(gram: Floats, moment: Floats) -> Floats:
    """Minimise |Ax - p| with x >= 0, for a stack of problems given as A'A and A'p.

    Where many x reach the minimum, the result is the one of least norm. `gram` has the shape
    (problems, k, k); `moment` and the result have the shape (problems, k).
    """
    lengths = np.sqrt(np.einsum("pii->pi", gram))
    present = lengths > 0
    lengths = np.where(present, lengths, 1)
    size = np.abs(moment / lengths).max(axis=1, keepdims=True, initial=0)
    size = np.where(size > 0, size, 1)
    gram = gram / _outer(lengths)
    moment = moment / lengths / size

    scaled = _active_set(gram, moment, _SLOPE)
    scaled[scaled < _ZERO] = 0
    x = scaled / lengths

    # Every optimum has the same slopes, so only variables with none can trade against each other.
    level = present & (moment - _times(gram, scaled) > -_ZERO)
    smallest = np.linalg.eigvalsh(_restrict(gram, level)).min(axis=1, initial=1)
    tied = (smallest < _RANK) & x.any(axis=1)
    if tied.any():
        x[tied] = _least_norm(x[tied], _null_projector(gram[tied], level[tied], lengths[tied]))
    return x * size


def _active_set(gram: Floats, moment: Floats, least_slope: float) -> Floats:
    """One optimum of each problem, by the method of Lawson and Hanson (1974, chapter 23).

    The table is swept on the free variables. Its last column then holds their best values, and
    the slopes of the others.
    """
    result = np.zeros_like(moment)
    if not result.size:
        return result
    table = np.concatenate([gram, moment[..., None]], axis=2)
    x, free, todo = result.copy(), np.zeros(moment.shape, dtype=bool), np.arange(len(result))

    for _ in range(30 * table.shape[2]):
        # Move toward the best point for the free variables, until the first of them reaches 0.
        goal = table[:, :, -1] * free
        room = np.divide(x, x - goal, out=np.full_like(x, np.inf), where=goal < 0)
        x = np.maximum(x + room.min(axis=1, keepdims=True, initial=1) * (goal - x), 0)
        blocked = (goal < 0).any(axis=1)

        independent = np.einsum("pii->pi", table[:, :, :-1]) > _RANK
        slope = table[:, :, -1] * (independent & ~free)
        changed = np.where(blocked, room.argmin(axis=1), slope.argmax(axis=1))
        going = blocked | (slope > least_slope).any(axis=1)
        result[todo] = x
        if not going.any():
            return result

        table, x, free, todo, changed = (a[going] for a in (table, x, free, todo, changed))
        _sweep(table, changed)
        free[np.arange(len(todo)), changed] ^= True
        x *= free

    raise CheckError(f"{len(todo)} fits did not converge. Use a scheme with fewer classes.")


def _sweep(table: Floats, variable: NDArray[np.intp]) -> None:
    """Free one variable of each problem, or bind it again (Goodnight 1979)."""
    each = np.arange(len(table))
    column = table[each, :, variable]
    pivot = column[each, variable, None]
    table[each, :, variable] = 0
    table[each, variable, variable] = 1
    row = table[each, variable] / pivot
    table -= column[:, :, None] * row[:, None, :]
    table[each, variable] = row


def _null_projector(gram: Floats, level: Mask, lengths: Floats) -> Floats:
    """Project onto the changes of the unscaled `level` variables that leave the fit as it is."""
    values, vectors = np.linalg.eigh(_restrict(gram, level))
    null = values < _RANK  # Eigenvalues ascend, so these columns lead and QR keeps their span.
    basis = np.linalg.qr(vectors / lengths[:, :, None]).Q * null[:, None, :] * level[:, :, None]
    return np.asarray(basis @ basis.transpose(0, 2, 1))


def _least_norm(x: Floats, projector: Floats) -> Floats:
    """The shortest non-negative point that differs from x only within the projector's range.

    This is a least-distance problem, whose dual is again a non-negative least-squares problem.
    """
    norm = np.linalg.norm(x, axis=1, keepdims=True)
    shortest = (x - _times(projector, x)) / norm
    dual = _active_set(projector + _outer(shortest), -shortest, _ZERO)
    result = shortest + _times(projector, dual) / (1 + (shortest * dual).sum(1, keepdims=True))
    return np.asarray(np.where(result < _ZERO, 0, result) * norm)


def _restrict(gram: Floats, mask: Mask) -> Floats:
    """Replace the rows and columns outside the mask by those of the identity."""
    return np.where(mask[:, :, None] & mask[:, None, :], gram, np.eye(gram.shape[1]))


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("pij,pj->pi", matrices, vectors))


def _outer(vectors: Floats) -> Floats:
    return vectors[:, :, None] * vectors[:, None, :]

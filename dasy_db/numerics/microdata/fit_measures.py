"""The measures of Ruther et al. (2013) for choosing constraints and judging an allocation.

Tables are zones by columns.
"""

import numpy as np
from scipy import stats

from dasy_db.numerics.nnls import Floats
from dasy_db.numerics.study import ratio


def dissimilarity(counts: Floats, base: Floats) -> Floats:
    """Each column's index D against the rest of the base, or if it exceeds the base, against it."""
    rest = base[:, None] - counts * (counts <= base[:, None]).all(axis=0)
    shares = [ratio(table, table.sum(axis=0)) for table in (counts, rest)]
    return np.asarray(np.abs(shares[0] - shares[1]).sum(axis=0) / 2)


def spearman(table: Floats) -> Floats:
    return np.atleast_2d(np.corrcoef(stats.rankdata(table, axis=0), rowvar=False))


def principal_components(table: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of the correlations, largest first, and a row of loadings for each."""
    values, vectors = np.linalg.eigh(np.atleast_2d(np.corrcoef(table, rowvar=False)))
    values, vectors = values[::-1].clip(0), vectors.T[::-1]
    signs = np.sign(vectors[np.arange(len(values)), np.abs(vectors).argmax(axis=1)])
    return values, vectors * (signs * np.sqrt(values))[:, None]


def error_in_margin(actual: Floats, allocated: Floats) -> Floats:
    """Each column's allocated total less its actual one, over the actual."""
    return ratio((allocated - actual).sum(axis=0), actual.sum(axis=0))


def sae(actual: Floats, allocated: Floats) -> Floats:
    """Equation 2, for each column."""
    return ratio(np.abs(allocated - actual).sum(axis=0), actual.sum(axis=0))


def modified_z(actual: Floats, allocated: Floats, total: Floats) -> Floats:
    """Equation 3, for cells of a group with this actual `total`.

    As in the paper's tables, the variance of an empty cell is that of a cell of one. So is that of
    a full cell here. It is NaN in a group of fewer than two.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.clip(actual, 1, total - 1) / total
        z = (allocated - actual) / np.sqrt(total * share * (1 - share))
    return np.where(total >= 2, z, np.nan)

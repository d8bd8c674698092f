"""The nearest blocks, as int_dasy__neighbors finds them, for blocks that are in no one database."""

import numpy as np
from scipy import spatial

from dasy_db.numerics.nnls import Floats
from dasy_db.numerics.study import Rows

_SPARE = 8


def nearest(
    tree: spatial.KDTree, rows: Rows, count: int, spare: int = _SPARE
) -> tuple[Rows, Floats]:
    """For each of `rows`, itself and then the nearest, ties by row; and their distances."""
    wanted = min(count + spare, tree.n)
    _, found = tree.query(tree.data[rows], range(1, wanted + 1))
    squared = ((tree.data[found] - tree.data[rows, None]) ** 2).sum(axis=2)
    order = np.lexsort((found, found != rows[:, None], squared))
    found, squared = (np.take_along_axis(table, order, axis=1) for table in (found, squared))
    is_cut = (squared[:, -1] <= squared[:, count - 1] * (1 + 1e-12)) & (wanted < tree.n)
    found, distances = found[:, :count], np.sqrt(squared[:, :count])
    if is_cut.any():
        found[is_cut], distances[is_cut] = nearest(tree, rows[is_cut], count, 4 * spare)
    return found, distances

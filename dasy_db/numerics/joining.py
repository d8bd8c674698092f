"""Make one study of several that share no block."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np
from scipy import sparse

from dasy_db.numerics.study import Rows, Sizes, Study


def join(parts: Sequence[Study], order: Rows) -> Study:
    """The parts' blocks, laid end to end and then taken in `order`. Classes go by name."""
    classes = sorted({found for part in parts for found in part.classes})
    size_classes = sorted({found for part in parts for found in part.sizes.classes})
    row_of = np.argsort(order)
    starts = np.cumsum([0, *map(len, parts)])

    counts, blocks, size_class = [], [], []
    for start, part in zip(starts, parts, strict=False):
        cells = part.counts.tocoo()
        columns = np.array([classes.index(found) for found in part.classes])[cells.col]
        counts.append(
            sparse.csr_array((cells.data, (cells.row, columns)), (len(part), len(classes)))
        )
        numbers = np.array(
            [size_classes.index(found) for found in part.sizes.classes], dtype=np.intp
        )
        size_class.append(numbers[part.sizes.size_class])
        blocks.append(row_of[start + part.sizes.block])

    by_block = {
        found.name: np.concatenate([getattr(part, found.name) for part in parts])[order]
        for found in fields(Study)
        if found.name not in ("classes", "counts", "sizes")
    }
    sums = np.concatenate([part.sizes.sums for part in parts])
    return Study(
        classes=classes,
        counts=sparse.csr_array(sparse.vstack(counts))[order],
        sizes=Sizes(size_classes, np.concatenate(blocks), np.concatenate(size_class), sums),
        **by_block,
    )

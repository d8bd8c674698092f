"""Merge blocks into the zones that validation fits on."""

from collections.abc import Sequence

import numpy as np

from dasy_db.numerics.nnls import Floats
from dasy_db.numerics.study import Rows

_PARENTS = {15: (12, "block groups"), 12: (11, "tracts")}
_FEWEST_ZONES = 5
_MOST_PER_ZONE = 16


def find_zones(ids: Sequence[str], centres: Floats) -> tuple[Rows, str]:
    """Each block's zone, and what the zones are: the next census level, else nearby blocks."""
    lengths = set(map(len, ids))
    if len(lengths) == 1 and min(lengths) in _PARENTS and all(map(str.isdigit, ids)):
        digits, name = _PARENTS[min(lengths)]
        parents, zone = np.unique([key[:digits] for key in ids], return_inverse=True)
        if _FEWEST_ZONES <= len(parents) <= len(ids) / 2:
            return zone, name

    is_mapped = not np.isnan(centres).any()
    places = centres if is_mapped else np.arange(len(ids), dtype=float)[:, None]
    most = int(np.clip(len(ids) // _FEWEST_ZONES, 3, _MOST_PER_ZONE))
    zone = np.empty(len(ids), dtype=np.intp)
    for number, rows in enumerate(_halves(np.arange(len(ids)), places, most)):
        zone[rows] = number
    return zone, "groups of neighbouring blocks" if is_mapped else "runs of consecutive ids"


def _halves(rows: Rows, places: Floats, most: int) -> list[Rows]:
    """Cut across the longer side, again and again."""
    if len(rows) <= most:
        return [rows]
    along = places[rows, np.ptp(places[rows], axis=0).argmax()]
    parts = np.array_split(rows[np.argsort(along, kind="stable")], 2)
    return [half for part in parts for half in _halves(part, places, most)]

"""Pair each PUMA's households with its zones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dasy_db.errors import InputError
from dasy_db.numerics.microdata.allocation import zone_shares
from dasy_db.numerics.microdata.entropy import Problem
from dasy_db.numerics.study import Rows
from dasy_db.workflow.microdata.levels import MARGIN, Levels
from dasy_db.workflow.microdata.tables import Matrix


@dataclass(frozen=True)
class Area:
    """One problem, and the rows that it has of the households and of the levels."""

    households: Rows
    rows: Rows
    problem: Problem


def zone_pumas(levels: Levels, totals: Sequence[Matrix], by_tract: Mapping[str, str]) -> list[str]:
    """Each finest zone's PUMA, from the totals at any level or from its tract; or none for any."""
    given: dict[str, str] = {}
    for table in totals:
        if (pumas := table.pumas) is not None:
            given |= zip(table.text["zone_id"].tolist(), pumas.tolist(), strict=True)
    found = [
        next(filter(None, map(given.get, ids)), None) or by_tract.get(ids[0][:11], "")
        for ids in levels.ids[levels.holders].T.tolist()
    ]
    if any(found) and not all(found):
        zone = levels.ids[found.index("")]
        raise InputError(f"The zone {zone} is in no PUMA, though others are. Give it a puma.")
    return found if any(found) else []


def split(
    households: Matrix, levels: Levels, pumas: list[str], keeps_design: bool
) -> Iterator[Area]:
    """Without PUMAs on both sides, all the households serve all the zones."""
    values = np.column_stack([households.column(name) for name in levels.columns])
    design, own = households.column("weight"), households.pumas
    of_home, of_zone = np.full(len(design), ""), np.full(levels.holders.shape[1], "")
    if pumas and own is not None:
        digits = min(len(puma) for puma in (*pumas, *own.tolist()))
        for side in (set(pumas), set(own.tolist())):
            if len({puma[-digits:] for puma in side}) < len(side):
                raise InputError(
                    "PUMAs of several states share a code. Give both the zones and the households "
                    "a column STATE, or PUMAs of seven digits."
                )
        of_home, of_zone = (np.array([p[-digits:] for p in side]) for side in (own.tolist(), pumas))

    for top in np.unique(levels.holders[-1]) if of_zone[0] else ():
        if len(set(of_zone[levels.holders[-1] == top])) > 1:
            raise InputError(
                f"The zone {levels.ids[top]} spans several PUMAs. Leave out its level."
            )
    for puma in np.unique(of_zone):
        homes, zones = np.flatnonzero(of_home == puma), np.flatnonzero(of_zone == puma)
        if not len(homes):
            raise InputError(
                f"The zone {levels.ids[zones[0]]} is in the PUMA {puma}, which has no household. "
                "The zones and the survey must be of one place and one census."
            )
        rows, holders = np.unique(levels.holders[:, zones], return_inverse=True)
        # Nagle et al. weigh a residual against the divergence of a sample of n, not of all N.
        sampled = len(homes) / design[homes].sum()
        problem = Problem(
            values=values[homes],
            design=design[homes],
            shares=zone_shares(values[homes], design[homes], levels.totals[zones]),
            holders=holders.reshape(-1, len(zones)),
            totals=levels.totals[rows],
            variances=np.nan_to_num(levels.errors[rows]) ** 2 * sampled,
            keeps_design=keeps_design,
            margins=MARGIN * np.nan_to_num(levels.errors[rows]),
        )
        yield Area(homes, rows, problem)

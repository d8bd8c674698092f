"""Zone totals at nested levels, as one table with the finest level first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from dasy_db.errors import InputError
from dasy_db.files import GEOMETRY, open_tables
from dasy_db.files.columns import read_arrays
from dasy_db.files.table import plain_name
from dasy_db.numerics.nnls import Floats
from dasy_db.numerics.study import Rows
from dasy_db.workflow.arguments import File
from dasy_db.workflow.microdata.tables import Matrix, Texts, refuse_repeats

MARGIN = 1.645  # A 90% margin, in standard errors.

_CONTROLLED = -555_555_555  # The Bureau's margin for an estimate that has no sampling error.
_ANNOTATION = -100_000_000  # Below this, a number is one of the Bureau's marks for "none".


@dataclass(frozen=True)
class Levels:
    """A row for each zone of each level. `holders` is as in an entropy `Problem`."""

    columns: list[str]
    ids: Texts
    level: Rows
    totals: Floats
    errors: Floats
    holders: Rows


def build_levels(
    totals: Sequence[Matrix],
    errors: Sequence[tuple[Matrix, float]],
    columns: list[str],
    crosswalk: File | None,
) -> Levels:
    """Tables of the same zones are one level. Each of `errors` comes with its factor to a standard
    error, and belongs to the level that has its zones."""
    for table in (*totals, *(table for table, _ in errors)):
        refuse_repeats(table, "zone_id")
    zone_sets = dict.fromkeys(tuple(sorted(t.text["zone_id"].tolist())) for t in totals)
    zones = sorted(zone_sets, key=lambda ids: (-len(ids), -len(ids[0])))
    starts = np.cumsum([0, *map(len, zones)])
    values, spreads = np.full((2, starts[-1], len(columns)), np.nan)

    def fill(target: Floats, table: Matrix, factor: float) -> None:
        ids = table.text["zone_id"]
        fitting = [n for n, own in enumerate(zones) if set(ids.tolist()) <= set(own)]
        if not fitting:
            raise InputError(
                f"The zones of {table.name} are those of no file of totals. Correct it."
            )
        rows = starts[fitting[-1]] + np.searchsorted(zones[fitting[-1]], ids)
        for place, name in enumerate(columns):
            if table.find(name):
                cells = table.column(name, may_be_blank=True)
                cells = np.where((cells == _CONTROLLED) & (target is spreads), 0, cells)
                cells = np.where(cells < _ANNOTATION, np.nan, cells) * factor
                if (np.abs(target[rows, place] - cells) > 0).any():
                    raise InputError(f"{table.name} and another file differ in {name}. Keep one.")
                target[rows, place] = np.fmax(target[rows, place], cells)

    for table in totals:
        fill(values, table, 1)
    for table, factor in errors:
        if not any(map(table.find, columns)):
            raise InputError(
                f"{table.name} has no column of the totals. Name its columns as theirs."
            )
        fill(spreads, table, factor)
    if (spreads < 0).any():
        raise InputError("A standard error or margin is negative. Correct it.")

    links = _read_crosswalk(crosswalk) if crosswalk else []
    holders = [np.arange(len(zones[0]))]
    for fine, coarse in pairwise(zones):
        holders.append(_parents(fine, coarse, links)[holders[-1]])
    rows = np.array(holders) + starts[:-1, None]
    for zone in np.flatnonzero(np.isnan(values[rows]).all(axis=(0, 2))):
        raise InputError(
            f"The zone {zones[0][zone]} has no total at all. Give it one, or remove it."
        )
    return Levels(
        columns=columns,
        ids=np.array([zone for ids in zones for zone in ids]),
        level=np.repeat(np.arange(1, len(zones) + 1), np.diff(starts)),
        totals=values,
        errors=spreads,
        holders=rows,
    )


def choose_columns(
    households: Matrix, totals: Sequence[Matrix], asked: Sequence[str]
) -> tuple[list[str], list[str]]:
    """The households' columns that the totals constrain, and notes on those that are not used."""
    given = list(dict.fromkeys(name for table in totals for name in table.numbers))
    for name in asked:
        households.column(name)
        if plain_name(name) not in map(plain_name, given):
            raise InputError(f"No file of totals has a column {name}. Correct --constraint.")
    found = dict.fromkeys(filter(None, map(households.find, asked or given)))
    columns = [name for name in found if name != "weight"]
    for table in totals:
        if not any(map(table.find, columns)):
            raise InputError(
                f"{table.name} shares no column with {households.name}. Name its columns as the "
                f"households', such as {', '.join(households.readable[:8])}."
            )
    unused = [name for name in given if not households.find(name)] if not asked else []
    return columns, [f"Not used, as households lack them: {', '.join(unused)}."] * bool(unused)


def _read_crosswalk(file: File) -> list[list[str]]:
    with open_tables([Path(file)]) as (table, *_):
        names = [name for name in table.columns if name and name != GEOMETRY]
        return [cells.tolist() for cells in read_arrays(table, names, []).text.values()]


def _parents(fine: Sequence[str], coarse: Sequence[str], crosswalk: list[list[str]]) -> Rows:
    """By the crosswalk's columns that hold the two sets of ids, else by the start of the id."""
    parent: Mapping[str, str | None]
    if crosswalk:
        below = _holding(fine, crosswalk)
        above = _holding(coarse, [cells for cells in crosswalk if cells is not below] or crosswalk)
        parent = dict(zip(below, above, strict=True))
        for zone, holder in zip(below, above, strict=True):
            if parent[zone] != holder and zone in fine:
                raise InputError(f"The crosswalk puts {zone} in two zones. Zones must nest.")
    else:
        known, lengths = set(coarse), sorted(set(map(len, coarse)), reverse=True)
        parent = {z: next((z[:n] for n in lengths if z[:n] in known), None) for z in fine}

    row_of: dict[str | None, int] = {zone: row for row, zone in enumerate(coarse)}
    remedy = (
        "Levels must cover the same area, and nest by the start of their ids or by --crosswalk."
    )
    for zone in fine:
        if parent.get(zone) not in row_of:
            raise InputError(f"The zone {zone} is in no zone of the next level. {remedy}")
    if empty := set(coarse) - {parent[zone] for zone in fine}:
        raise InputError(f"The zone {min(empty)} holds no zone of the finer level. {remedy}")
    return np.array([row_of[parent[zone]] for zone in fine])


def _holding(ids: Sequence[str], columns: list[list[str]]) -> list[str]:
    """The column that has the most of `ids`, and of those the one with least else."""
    return max(columns, key=lambda cells: (len(set(cells) & set(ids)), -len(set(cells))))

"""Read the published run's fit of the whole study, which the next run may keep."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dasy_db.database.connection import Database
from dasy_db.database.matrices import Floats, read_columns
from dasy_db.workflow.estimate.study import KeyedStudy


@dataclass(frozen=True)
class KeptFit:
    """With regions or ecosystems, each block keeps its coefficients, and those are `by_block`."""

    model: dict[str, Any]
    by_block: Floats | None


def read_kept_fit(database: Database, keyed: KeyedStudy) -> KeptFit | None:
    """None if nothing is published, the settings have changed, or a new fit is asked for."""
    names = [found.name for found in keyed.study.classes]
    runs = database.rows(
        "select method, dasy_store.kept_model() as model from dasy_store.kept_run()"
        " where classes = %s and dasy_store.kept_model() is not null",
        [names],
    )
    if not runs:
        return None
    model = runs[0]["model"]
    if runs[0]["method"] not in ("regions", "ecosystem"):
        return KeptFit(model, None)

    numbers, *columns = read_columns(
        database,
        ["block_number", *(f"coefficients[{n + 1}]" for n in range(len(names)))],
        "from dasy_store.blocks inner join dasy_build.stg_dasy__blocks using (block_id)"
        " where valid_to is null and coefficients is not null",
    )
    # A block that is new since then is in no stratum yet.
    overall = np.array([model["global_coefficients"][name] for name in names], dtype=float)
    by_block = np.tile(overall, (len(keyed.ids), 1))
    rows = keyed.row_of[numbers.astype(np.intp)]
    by_block[rows[rows >= 0]] = np.transpose(columns)[rows >= 0]
    return KeptFit(model, by_block)

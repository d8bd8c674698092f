"""Estimate the population of every parcel, and publish it."""

from dasy_db.database import matrices
from dasy_db.database.claim import claimed, step
from dasy_db.database.connection import Database
from dasy_db.database.dbt import Dbt
from dasy_db.database.schema import connect_ready
from dasy_db.numerics.fits import Blocks
from dasy_db.progress import Progress, silent
from dasy_db.settings import Settings
from dasy_db.workflow.summary import RunSummary, current_summary
from dasy_db.workflow.variables import dbt_vars

_BEFORE_SOLVING = [f"+{model}" for model in matrices.INPUTS]


def run(
    settings: Settings | None = None, *, allow_shrink: bool = False, progress: Progress = silent
) -> RunSummary:
    """Build, check and publish a result. If anything fails, the published one stays as it was."""
    settings = settings or Settings.read()
    with connect_ready(settings) as database, claimed(database) as key:
        build(database, settings, key, "+dasy__publication", allow_shrink, progress)
        return current_summary(database)


def build(
    database: Database,
    settings: Settings,
    key: str,
    goal: str,
    allow_shrink: bool,
    progress: Progress,
) -> None:
    """Build the dbt models that `goal` selects, solving the fits in Python on the way."""
    variables = dbt_vars(settings) | {"dasy_run_key": key, "dasy_allow_shrink": allow_shrink}
    dbt = Dbt(database, variables, progress)
    dbt.build("Classifying and placing parcels", _BEFORE_SOLVING)
    with step(database, key, "python_solver", matrices.INPUTS):
        _solve(database, settings, progress)
    dbt.build("Sharing out people", [goal], exclude=_BEFORE_SOLVING)


def _solve(database: Database, settings: Settings, progress: Progress) -> None:
    floors = matrices.read_floors(database)
    blocks = Blocks(*matrices.read_counts(database, len(floors)), floors)
    matrices.clear_solutions(database)
    matrices.write_solutions(database, [matrices.GLOBAL_FIT], blocks.fit_all()[None])

    done, total = 0, matrices.count_neighbor_sets(database)
    for keys, neighbors in matrices.read_neighbors(database, blocks.batch_size(settings.neighbors)):
        matrices.write_solutions(database, keys, blocks.fit_each(neighbors))
        done += len(keys)
        progress("Fitting", done, total)

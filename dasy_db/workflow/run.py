"""Estimate the population of every parcel, and publish it."""

from dasy_db.database.claim import claimed, step
from dasy_db.database.connection import Database
from dasy_db.database.dbt import Dbt
from dasy_db.database.schema import connect_ready
from dasy_db.progress import Progress, silent
from dasy_db.settings import Settings
from dasy_db.workflow import study
from dasy_db.workflow.fitting import Fitter
from dasy_db.workflow.summary import RunSummary, current_summary
from dasy_db.workflow.variables import dbt_vars

_PLAN = ["int_dasy__neighbors", "int_dasy__fit_plan"]
_FIT_SETTINGS = {"method", "neighbors", "kernel", "weights", "regions", "ecosystems", "scale"}


def run(
    settings: Settings | None = None,
    *,
    allow_shrink: bool = False,
    full_refresh: bool = False,
    progress: Progress = silent,
) -> RunSummary:
    """Build, check and publish a result. If anything fails, the published one stays as it was.

    Only what has changed is worked out again, unless `full_refresh`. The result is the same.
    """
    settings = settings or Settings.read()
    with connect_ready(settings) as database, claimed(database) as key:
        build = Build(database, settings, key, allow_shrink, full_refresh, progress)
        build.fit(meanwhile=["fct_dasy__block_shapes"])
        build.finish(["dasy__publication", "dasy__point_index", "dasy__outline_index"])
        return current_summary(database)


class Build:
    """dbt's models and Python's steps, taking turns under one claim."""

    def __init__(
        self,
        database: Database,
        settings: Settings,
        key: str,
        allow_shrink: bool,
        full_refresh: bool,
        progress: Progress,
    ) -> None:
        own = {"dasy_run_key": key, "dasy_solver": "python", "dasy_allow_shrink": allow_shrink}
        self.fitter = Fitter(database, settings, progress)
        self._dbt = Dbt(database, dbt_vars(settings) | own, full_refresh, progress)
        self._database, self._settings, self._key = database, settings, key

    def summarise(self, meanwhile: list[str]) -> None:
        """Build the sums by block that the fitter reads."""
        self._dbt.build("Classifying and placing parcels", [*study.MODELS, *meanwhile])

    def fit(self, meanwhile: list[str]) -> None:
        """Build everything up to the coefficients. The plan waits for any choice that it needs."""
        is_choosing = "auto" in (self._settings.method, self._settings.neighbors)
        self.summarise(meanwhile if is_choosing else meanwhile + _PLAN)
        recipe = self._settings.model_dump_json(include=_FIT_SETTINGS)
        self._dbt.variables["dasy_model"] = step(
            self._database, self._key, "python_model", study.MODELS, recipe, self.fitter.fit_model
        )
        if is_choosing:
            self._dbt.build("Finding neighbours", _PLAN)
        step(
            self._database, self._key, "python_solver", study.MODELS + _PLAN, "", self.fitter.solve
        )

    def finish(self, models: list[str]) -> None:
        self._dbt.build("Sharing out people", models)

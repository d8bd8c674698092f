"""dbt's models and Python's steps, taking turns under one claim."""

from collections.abc import Callable, Mapping
from typing import Any

from dasy_db.database.claim import step
from dasy_db.database.connection import Database
from dasy_db.database.dbt import Dbt
from dasy_db.progress import Progress
from dasy_db.settings import Settings
from dasy_db.workflow.estimate import study
from dasy_db.workflow.estimate.fitting import Fitter
from dasy_db.workflow.estimate.variables import dbt_vars

PLAN = ["int_dasy__neighbors", "int_dasy__fit_plan"]
CHECKS = ["fct_dasy__result_checks", "fct_dasy__findings"]
PUBLICATION = ["dasy__publication", "dasy__point_index", "dasy__outline_index"]

_FIT_SETTINGS = {"method", "neighbors", "kernel", "weights", "regions", "ecosystems", "scale"}


def run_variables(settings: Settings, key: str, allow_shrink: bool = False) -> dict[str, Any]:
    own = {"dasy_run_key": key, "dasy_solver": "python", "dasy_allow_shrink": allow_shrink}
    return dbt_vars(settings) | own


class Build:
    def __init__(
        self,
        database: Database,
        variables: Mapping[str, Any],
        full_refresh: bool,
        progress: Progress,
    ) -> None:
        self.database = database
        self._unused = _unused_models(variables)
        self.dbt = Dbt(database, variables, self._unused, full_refresh, progress)

    def summarise(self, meanwhile: list[str]) -> None:
        """Build the sums by block that a study is read from."""
        self.dbt.build("Classifying and placing parcels", [*study.MODELS, *meanwhile])

    def fit(self, fitter: Fitter) -> None:
        """Build everything up to the coefficients. The plan waits for any choice that it needs."""
        is_choosing = "auto" in (fitter.settings.method, fitter.settings.neighbors)
        self.summarise(["fct_dasy__block_shapes", *([] if is_choosing else PLAN)])
        recipe = fitter.settings.model_dump_json(include=_FIT_SETTINGS)
        self.dbt.variables["dasy_model"] = self._step("python_model", [], recipe, fitter.fit_model)
        if is_choosing:
            self.dbt.build("Finding neighbours", PLAN)
        self.solve("", fitter.solve)

    def solve(self, recipe: str, write_solutions: Callable[[], None]) -> None:
        self._step("python_solver", PLAN, recipe, write_solutions)

    def finish(self, models: list[str]) -> None:
        self.dbt.build("Sharing out people", models)

    def _step(self, name: str, parents: list[str], recipe: str, work: Callable[[], Any]) -> Any:
        key = self.dbt.variables["dasy_run_key"]
        read = [model for model in study.MODELS if model not in self._unused]
        return step(self.database, key, name, read + parents, recipe, work)


def _unused_models(variables: Mapping[str, Any]) -> list[str]:
    """Those of other methods and the SQL solver. Each would take a tenth of a second."""
    by_method = {
        "calibrated": ["class_sizes", "rates", "pools"],
        "ecosystem": ["ecosystems"],
        "household": [
            *("survey", "block_pumas", "survey_checks"),
            *("dwellings", "households", "household_blocks"),
        ],
    }
    used = by_method if variables["dasy_method"] == "auto" else [variables["dasy_method"]]
    names = [name for method, own in by_method.items() if method not in used for name in own]
    names += [] if "dasy_regions" in variables else ["regions"]
    return [f"int_dasy__{name}" for name in [*names, "normal_equations"]]

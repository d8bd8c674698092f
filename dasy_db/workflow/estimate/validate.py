"""Rank the methods on the user's own data."""

from collections.abc import Sequence
from dataclasses import dataclass

from dasy_db.database.claim import claimed
from dasy_db.database.schema import connect_ready
from dasy_db.errors import InputError
from dasy_db.numerics.validation import FEWEST_BLOCKS, Score
from dasy_db.progress import Progress, silent
from dasy_db.settings import Settings
from dasy_db.workflow.arguments import as_names
from dasy_db.workflow.estimate.build import Build, run_variables
from dasy_db.workflow.estimate.fitting import CANDIDATES, Fitter

_METHODS = ("area", *CANDIDATES, "household_size")


@dataclass(frozen=True)
class Validation:
    """`methods` are ranked best first. `skipped` says what each other one needs."""

    fitted_on: str
    zones: int
    blocks: int
    population: float
    methods: list[Score]
    skipped: dict[str, str]
    coefficients: dict[str, float]
    ols_coefficients: dict[str, float]


def validate(
    settings: Settings | None = None,
    *,
    methods: str | Sequence[str] = (),
    progress: Progress = silent,
) -> Validation:
    """Fit `methods`, by default all, to merged blocks, and score them on the true blocks.

    Area weighting is always among them. What is published stays as it is.
    """
    asked = [name for name in as_names(methods) if name != "auto"]
    if unknown := set(asked) - set(_METHODS):
        raise InputError(f"There is no method {min(unknown)}. Choose among {', '.join(_METHODS)}.")
    names = ["area", *asked] if asked and "auto" not in as_names(methods) else _METHODS
    # Under `auto`, dbt builds what any method needs.
    settings = (settings or Settings.read()).override(method="auto")

    with connect_ready(settings) as database, claimed(database, outcome="validated") as key:
        Build(database, run_variables(settings, key), False, progress).summarise()
        fitter = Fitter(database, settings, progress)
        if not (trial := fitter.trial):
            raise InputError(
                f"Validation needs at least {FEWEST_BLOCKS} blocks of known population, with "
                f"people and parcels. There are {len(fitter.study)}; load a larger area."
            )
        skipped = {name: lack for name in names if (lack := fitter.lacks(name))}
        for name in skipped.keys() & asked:
            raise InputError(f"The method {name} needs {skipped[name]}. Add that, or leave it out.")

        scores, todo = [], [name for name in dict.fromkeys(names) if name not in skipped]
        for done, name in enumerate(todo):
            progress("Validating", done, len(todo))
            scores.append(trial.score(name, fitter.method(name)))
        return Validation(
            fitted_on=fitter.zones[1],
            zones=len(trial.zones),
            blocks=len(trial.blocks),
            population=float(trial.blocks.population.sum()),
            methods=sorted(scores, key=lambda score: round(score.misplaced_share, 9)),
            skipped=skipped,
            coefficients=fitter.by_class(trial.blocks.problem.fit_all()),
            ols_coefficients=fitter.by_class(trial.blocks.problem.fit_unconstrained()),
        )

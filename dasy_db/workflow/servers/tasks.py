"""What a worker does on one server. Each task may be done twice, as after a worker is lost."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from dasy_db.database import matrices
from dasy_db.database.connection import Database
from dasy_db.database.schema import connect_ready
from dasy_db.database.steps import built_steps
from dasy_db.errors import DasyError
from dasy_db.progress import silent
from dasy_db.settings import Settings
from dasy_db.workflow.estimate import study
from dasy_db.workflow.estimate.build import PUBLICATION, Build
from dasy_db.workflow.estimate.kept import KeptFit, read_kept_fit


@dataclass(frozen=True)
class Task:
    """`variables` are dbt's. `solutions` are the numbers and coefficients of its blocks."""

    number: int
    server: Settings
    variables: dict[str, Any] = field(repr=False)
    full_refresh: bool = False
    model: dict[str, Any] = field(default_factory=dict, repr=False)
    solutions: tuple[matrices.Keys, matrices.Floats] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Summary:
    """All that leaves a server: sums by block, and what must agree between servers."""

    keyed: study.KeyedStudy
    kept: KeptFit | None
    unfitted_ids: list[str]
    distance_srid: int | None


@contextmanager
def named(number: int) -> Iterator[None]:
    """Say on which server an error arose."""
    try:
        yield
    except DasyError as error:
        raise type(error)(f"Server {number}: {error}") from None


def summarise(task: Task) -> Summary:
    with _building(task) as build:
        build.summarise()
        return _summary(build.database)


def check(task: Task) -> None:
    """Build the result with the coefficients that were fitted across servers, and check it."""
    with _building(task) as build:
        build.dbt.assume_built(build.study)
        build.store_fit(json.dumps(task.model), lambda: task.model)
        if solutions := task.solutions:
            build.store_solutions(
                hashlib.sha256(b"".join(part.tobytes() for part in solutions)).hexdigest(),
                lambda: matrices.write_solutions(build.database, *solutions),
            )
        build.finish(build.dbt.parents("dasy__publication"))


def publish(task: Task) -> None:
    with _building(task) as build:
        is_published = "dasy__publication" in built_steps(build.database)
        ready = build.dbt.parents("dasy__publication")
        build.dbt.assume_built(ready + ["dasy__publication"] * is_published)
        build.finish(PUBLICATION)


@contextmanager
def _building(task: Task) -> Iterator[Build]:
    with named(task.number), connect_ready(task.server) as database:
        yield Build(database, task.variables, task.full_refresh, silent)


def _summary(database: Database) -> Summary:
    keyed = study.read_study(database)
    return Summary(
        keyed=keyed,
        kept=read_kept_fit(database, keyed),
        unfitted_ids=database.column(
            "select block_id from dasy_build.stg_dasy__blocks"
            " where population is null or is_excluded"
        ),
        distance_srid=database.value("select distance_srid from dasy_build.stg_dasy__crs"),
    )

"""Progress on stderr, and results on stdout."""

import json
import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, is_dataclass
from datetime import datetime
from typing import Any, TypeVar

from rich import progress as bars
from rich.console import Console

from dasy_db.progress import Progress

Result = TypeVar("Result")


def show(result: Result, describe: Callable[[Result], Iterable[str]], as_json: bool) -> None:
    if as_json:
        print(json.dumps(result, default=_plain, indent=2))
    else:
        for line in describe(result):
            print(harmless(line))


def harmless(line: str) -> str:
    """Users' ids must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Lines whose first column is set to the left, and the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(header, *rows, strict=True))
    for name, *cells in (header, *rows):
        yield "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    return value.isoformat() if isinstance(value, datetime) else str(value)


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar on a terminal. Elsewhere only errors belong on stderr, so nothing is shown."""
    with bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task("Starting", total=None)
        one_at_a_time = threading.Lock()  # Each of dbt's threads reports.

        def report(stage: str, done: int = 0, total: int | None = None) -> None:
            nonlocal task
            with one_at_a_time:
                if stage != bar.tasks[0].description:
                    bar.remove_task(task)
                    task = bar.add_task(stage, total=total)
                bar.update(task, completed=done, total=total)

        yield report

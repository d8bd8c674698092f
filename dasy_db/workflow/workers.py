"""Do independent pieces of work here, or on a Dask cluster, which needs the extra `dask`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from dasy_db.errors import DasyError, InputError

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_PATIENCE_SECONDS = 30


@contextmanager
def dask_client(scheduler: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs an extra. Run: pip install 'dasy-db[dask]'") from None
    try:
        client = distributed.Client(scheduler, timeout=_PATIENCE_SECONDS / 3, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). Start one, or correct that."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
            yield client
        except (TimeoutError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise DasyError(
                f"Dask did not finish the work ({error}). Check its workers, and run again."
            ) from None


def each(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], scheduler: str | None
) -> Iterator[Result]:
    """The results, in the order of the pieces. Dask does again what a lost worker was doing."""
    if not scheduler:
        yield from map(work, pieces)
        return
    with dask_client(scheduler) as client:
        futures = [client.submit(work, piece, pure=False) for piece in reversed(pieces)]
        while futures:
            yield futures.pop().result()

"""How long work reports what it is doing."""

from typing import Protocol


class Progress(Protocol):
    """Called with the current stage and, where they are known, the work done and in all."""

    def __call__(self, stage: str, done: int = 0, total: int | None = None) -> None: ...


def silent(stage: str, done: int = 0, total: int | None = None) -> None:
    """Report nothing."""

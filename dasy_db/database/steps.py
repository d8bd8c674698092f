"""Python's steps of a run, which are ordered and refreshed as dbt's models are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dasy_db.database.connection import Database


@dataclass(frozen=True)
class Step:
    """It fills the store's table of its `name`. sql/refresh/stale_parts.sql has the rest."""

    name: str
    parents: Sequence[str]
    recipe: str
    part: str | None = None
    of_neighbors: str | None = None
    may_keep: bool = True

    def build(self, database: Database, key: str, write: Callable[[str], None]) -> None:
        """Have `write` add the rows that meet a condition in SQL, if any are stale."""
        table = database.rename(f"dasy_store.{self.name}")
        arguments = vars(self) | {"parents": list(self.parents), "key": key, "table": table}
        with database.connection.transaction():
            database.execute(
                "select dasy_store.begin_step(%(key)s, settings, %(name)s, %(parents)s)"
                " from dasy_store.claim",
                arguments,
            )
            (verdict,) = database.rows(
                "select * from dasy_store.stale_parts(%(name)s, %(table)s, %(recipe)s, %(parents)s,"
                " %(part)s, %(of_neighbors)s, may_keep => %(may_keep)s)",
                arguments,
            )
            if not verdict["is_kept"]:
                if stale := verdict["stale"]:
                    database.connection.execute(f"delete from {table} where {stale}")
                else:
                    database.truncate(f"dasy_store.{self.name}")
                write(stale or "true")
                database.execute("select dasy_store.record_parts(%(name)s, %(table)s)", arguments)
            database.execute("select dasy_store.end_step(%(name)s)", arguments)


def built_steps(database: Database) -> list[str]:
    """The steps that the run which holds the claim has built, or found current."""
    return database.column("select step from dasy_store.steps")

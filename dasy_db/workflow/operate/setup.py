"""Set up the database."""

from dataclasses import dataclass

from dasy_db.database.connection import connect
from dasy_db.database.schema import VERSION, install
from dasy_db.settings import Settings


@dataclass(frozen=True)
class Installation:
    """`missing_roles` are those that this user may not create or join."""

    schema: str
    version: str
    missing_roles: list[str]


def init(settings: Settings | None = None) -> Installation:
    """Create or upgrade the schemas. Results, and others' views and grants on them, are kept."""
    with connect(settings or Settings.read()) as database:
        return Installation(database.schema, VERSION, install(database))

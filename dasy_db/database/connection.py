"""A connection to the chosen database, whose errors name their remedy."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import dict_row

from dasy_db.cluster import Cluster
from dasy_db.errors import DasyError, DatabaseError, from_marker
from dasy_db.settings import Settings

Parameters = Sequence[Any] | Mapping[str, Any] | None
Row = dict[str, Any]

_OWN_NAME = re.compile(r"\bdasy(?:(_(?:source|store|build|owner|loader|reader))\b|(?=\.(?!toml)))")


@dataclass(frozen=True)
class Database:
    """An autocommit connection. Queries name the default schemas, and reach the configured ones."""

    connection: psycopg.Connection[Any]
    schema: str
    is_private: bool

    def rename(self, query: str) -> str:
        """Put the configured schema's names in place of `dasy.`, `dasy_store` and so on."""
        return _OWN_NAME.sub(lambda m: self.schema + m[1] if m[1] else f'"{self.schema}"', query)

    def execute(self, query: str, parameters: Parameters = None) -> psycopg.Cursor[Any]:
        return self.connection.execute(self.rename(query), parameters)

    def rows(self, query: str, parameters: Parameters = None) -> list[Row]:
        with self.connection.cursor(row_factory=dict_row) as cursor:
            return cursor.execute(self.rename(query), parameters).fetchall()

    def column(self, query: str, parameters: Parameters = None) -> list[Any]:
        return [row[0] for row in self.execute(query, parameters)]

    def value(self, query: str, parameters: Parameters = None) -> Any:
        """The first value of the first row, or None."""
        return next(iter(self.column(query, parameters)), None)

    def batches(self, query: str, size: int, parameters: Parameters = None) -> Iterator[list[Any]]:
        """Rows through a server-side cursor. The caller holds a transaction open."""
        with self.connection.cursor("batches", binary=True) as cursor:
            cursor.execute(self.rename(query), parameters)
            while rows := cursor.fetchmany(size):
                yield rows

    @contextmanager
    def copy(self, statement: str) -> Iterator[psycopg.Copy]:
        with self.connection.cursor() as cursor, cursor.copy(self.rename(statement)) as copy:
            yield copy

    def copy_rows(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        with self.copy(f"copy {table} from stdin") as copy:
            for row in rows:
                copy.write_row(row)

    def postgis_schema(self) -> str | None:
        """The quoted name of the schema that holds PostGIS, if it is installed."""
        name = self.value(
            "select extnamespace::regnamespace::text from pg_extension where extname = 'postgis'"
        )
        return str(name) if name else None

    def extend_search_path(self, quoted_schema: str) -> None:
        self.execute(
            "select set_config('search_path',"
            " concat_ws(', ', nullif(current_setting('search_path'), ''), %s::text), false)",
            [quoted_schema],
        )


def private_cluster(settings: Settings) -> Cluster:
    """The cluster that is used when no database is given."""
    return Cluster(settings.directory / ".dasy")


@contextmanager
def connect(settings: Settings) -> Iterator[Database]:
    """Connect to the settings' database, starting the private cluster if there is none."""
    with ExitStack() as stack:
        if settings.dsn:
            parameters = _parse(settings.dsn.get_secret_value())
        else:
            parameters = _parse(stack.enter_context(private_cluster(settings).running()))
        try:
            connection = stack.enter_context(psycopg.connect(autocommit=True, **parameters))
        except psycopg.Error as error:
            raise DatabaseError(
                f"The database cannot be reached: {_one_line(error)}. "
                "Check that it runs, and check --dsn, DASY_DSN or dsn in dasy.toml."
            ) from None
        try:
            database = Database(connection, settings.schema_name, is_private=not settings.dsn)
            if postgis := database.postgis_schema():
                database.extend_search_path(postgis)
            yield database
        except psycopg.Error as error:
            raise explain(error, database) from error


def _parse(dsn: str) -> dict[str, Any]:
    # libpq's own complaints quote the text around the fault, which may be the password.
    malformed = DatabaseError(
        "The DSN is malformed. Write it as postgresql://USER@HOST/DATABASE or as "
        "'host=HOST dbname=DATABASE'. In a URL, percent-encode any @, / or % in the password."
    )
    try:
        given = conninfo_to_dict(re.sub(r"^postgres(ql)?\+\w+:", "postgresql:", dsn))
    except (psycopg.Error, UnicodeError):
        raise malformed from None
    misread = re.search(r"[^/]@", f"{given.get('host')} {given.get('dbname')}") and "://" in dsn
    if misread or not re.fullmatch(r"[\d,]*", str(given.get("port", ""))):
        raise malformed
    defaults = {"connect_timeout": 20, "application_name": "dasy", "prepare_threshold": None}
    return defaults | given | {"client_encoding": "utf8"}


def explain(error: psycopg.Error, database: Database) -> DasyError:
    """The error to show a user for one of the server's."""
    message = error.diag.message_primary or _one_line(error)
    if marked := from_marker(message):
        return marked
    if isinstance(error, psycopg.errors.InsufficientPrivilege):
        remedy = database.rename(
            "Reading needs the role dasy_reader, loading dasy_loader, and the rest dasy_owner."
        )
    elif database.connection.broken:
        remedy = "The connection was lost. What was stored is whole; run the command again."
    else:
        remedy = "Run `dasy doctor` to check the database."
    return DatabaseError(f"The database says: {message}. {remedy}")


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".?")

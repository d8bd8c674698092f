"""The options that several commands share."""

from typing import Annotated, Any

import typer
from typer import Option

from dasy_db.errors import InputError
from dasy_db.settings import Settings

_DATABASE = "Database"

Dsn = Annotated[
    str | None,
    Option(
        help="The database. Else DASY_DSN, dsn in dasy.toml, or a private cluster in ./.dasy.",
        rich_help_panel=_DATABASE,
    ),
]
Schema = Annotated[
    str | None, Option(help="The published schema, if not dasy.", rich_help_panel=_DATABASE)
]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on stdout.")]
MethodName = Annotated[str | None, Option("--method", help="How parcels are weighted.")]
Scheme = Annotated[
    str | None, Option(help="wisconsin, massachusetts, as_is, or the path of a rules CSV.")
]
Neighbors = Annotated[int | None, Option(help="Blocks in each local fit. The default is 50.")]


def new_app(description: str | None = None) -> typer.Typer:
    # Typer's own tracebacks print local variables, among them the DSN.
    return typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )


def settings(dsn: str | None, schema: str | None, **overrides: Any) -> Settings:
    return Settings.read(dsn=dsn, schema=schema, **overrides)


def pairs(given: list[str] | None) -> dict[str, str]:
    """The ROLE=NAME pairs of --column."""
    for pair in given or ():
        if "=" not in pair:
            raise InputError(f"--column {pair} has no role. Write it as ROLE=NAME.")
    return {role.strip(): name for role, _, name in (p.partition("=") for p in given or ())}

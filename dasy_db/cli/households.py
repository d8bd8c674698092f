"""The `dasy households` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import dasy_db
from dasy_db.cli import describe
from dasy_db.cli.console import progress, show
from dasy_db.cli.options import Dsn, Json, Layers, Schema, new_app, settings

app = new_app("Predict household size from survey records.")


@app.command()
def fit(
    files: Annotated[list[Path], Argument(help="ACS PUMS housing records.", readable=False)],
    pumas: Annotated[
        list[str] | None,
        Option("--puma", metavar="PREFIX", help="Use these PUMAs alone. May be repeated."),
    ] = None,
    layers: Layers = None,
    as_json: Json = False,
    dsn: Dsn = None,
    schema: Schema = None,
) -> None:
    """Fit and rank the models, and store them for `dasy run --method household`."""
    with progress() as report:
        result = dasy_db.fit_households(
            files, settings(dsn, schema), pumas=pumas or (), layers=layers or (), progress=report
        )
    show(result, describe.households, as_json)

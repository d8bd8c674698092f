"""The `dasy server` commands."""

import shlex

import dasy_db
from dasy_db.cli.options import new_app
from dasy_db.settings import Settings

app = new_app("Keep the private cluster in ./.dasy up, for psql, dbt or QGIS.")


@app.command()
def start() -> None:
    """Start the private cluster, and keep it up until `dasy server stop`."""
    private = Settings.read().model_copy(update={"dsn": None})
    dasy_db.private_cluster(private).start()
    dasy_db.init(private)
    print('The private cluster is up. To reach it: eval "$(dasy server env)"')


@app.command()
def stop() -> None:
    """Stop the private cluster."""
    dasy_db.private_cluster(Settings()).stop()
    print("The private cluster is stopped.")


@app.command()
def env() -> None:
    """Print the PG* variables that reach the private cluster while it is up."""
    for name, value in dasy_db.private_cluster(Settings()).environment.items():
        print(f"export {name}={shlex.quote(value)}")

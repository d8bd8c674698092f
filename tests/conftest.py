"""A real PostGIS server for every test: DASY_TEST_DSN, else a container, else a private cluster."""

import gc
import os
import shutil
import subprocess
import uuid
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest
from hypothesis import settings
from psycopg.conninfo import make_conninfo
from support import Site, without_fsync

from dasy_db.cluster import Cluster
from dasy_db.cluster.binaries import find_binaries
from dasy_db.errors import DatabaseError

gc.set_threshold(100_000)  # As the command line does, for dbt.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def docker_runs():
    if not shutil.which("docker"):
        return False
    return subprocess.run(["docker", "info"], capture_output=True).returncode == 0


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("DASY_DSN", raising=False)
        patch.delenv("DASY_SCHEMA", raising=False)
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def binaries():
    """PostgreSQL's programs, for tests that need them on this machine."""
    try:
        return find_binaries()
    except DatabaseError:
        pytest.skip("PostGIS is not installed on this machine")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The DSN of a superuser."""
    with ExitStack() as stack:
        if dsn := os.environ.get("DASY_TEST_DSN"):
            yield dsn
        elif docker_runs():
            from testcontainers.postgres import PostgresContainer

            container = PostgresContainer("postgis/postgis:15-3.4", driver=None)
            yield stack.enter_context(container).get_connection_url()
        else:
            dsn = stack.enter_context(Cluster(tmp_path_factory.mktemp("server") / "c").running())
            yield without_fsync(dsn)


@pytest.fixture(scope="session")
def new_database(server):
    """Makes empty databases, and drops them at the end."""
    names = []
    with psycopg.connect(server, autocommit=True) as admin:

        def create():
            names.append(f"dasy_test_{uuid.uuid4().hex[:8]}")
            admin.execute(f"create database {names[-1]} template template0 encoding 'utf8'")
            return make_conninfo(server, dbname=names[-1])

        yield create
        for name in names:
            admin.execute(f"drop database {name} with (force)")


@pytest.fixture(scope="session")
def new_site(new_database, tmp_path_factory):
    """Empties the session's database, and sets it up again. One site is usable at a time."""
    dsn = new_database()
    return lambda: Site(dsn, tmp_path_factory.mktemp("site")).reset()


@pytest.fixture
def site(new_site):
    return new_site()


@pytest.fixture(scope="session")
def real_data():
    if not os.environ.get("DASY_REAL_DATA"):
        pytest.skip("DASY_REAL_DATA is not set")
    return Path(os.environ["DASY_REAL_DATA"])

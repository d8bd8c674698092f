"""Set-up by a script, and by the users that managed servers give."""

import os
import re
import subprocess

import pytest
from psycopg.conninfo import make_conninfo
from release import FORMATS
from support import ROOT, Site, village

import dasy_db
from dasy_db.database.schema import VERSION

pytestmark = pytest.mark.slow


@pytest.fixture
def empty(new_database, tmp_path):
    """A database with PostGIS alone, and a schema name whose roles do not exist yet."""
    site = Site(new_database("empty"), tmp_path, f"s{os.getpid()}")
    site.execute("create extension postgis")
    yield site
    query = f"select string_agg(rolname, ', ') from pg_roles where rolname ~ '^{site.schema}'"
    if roles := site.value(query):
        site.execute(f"drop owned by {roles} cascade; drop role {roles}")


def psql(binaries, site, script):
    command = [binaries / "psql", "--no-psqlrc", "--quiet", "--set", "ON_ERROR_STOP=1", site.dsn]
    return subprocess.run(command, input=script, capture_output=True, text=True)


def user(site, name, rights=""):
    login = f"{site.schema}_{name}"
    site.execute(f"create role {login} login password 'x' {rights}")
    site.execute(f"grant create on database {site.value('select current_database()')} to {login}")
    return Site(make_conninfo(site.dsn, user=login, password="x"), site.folder, site.schema)


def test_the_script_needs_no_server_and_sets_up_all_that_plain_dbt_needs(empty, binaries):
    nowhere = Site(f"host={empty.folder}", empty.folder, empty.schema)
    script = nowhere.dasy("init", "--sql").stdout
    for _ in range(2):
        assert psql(binaries, empty, script).returncode == 0
    empty.load_parcels(village()[0])
    empty.load_blocks(village()[1])
    empty.dbt("run")
    assert empty.blocks() == {"b0": 10, "b1": 20, "b2": 30}
    assert all(found.ok for found in dasy_db.doctor(empty.settings()))
    assert not re.search(r"(?i)\b(to|for) (current_user|session_user|current_role)\b", script)

    empty.execute(f"update {empty.schema}_store.installation set version = '99.0.0'")
    assert "Upgrade dasy-db" in psql(binaries, empty, script).stderr


@pytest.mark.parametrize("commit", FORMATS.values())
def test_the_script_upgrades_a_release_whose_dbt_package_is_then_refused(
    empty, binaries, releases, commit
):
    release = releases(commit)
    release.publish_village(empty)
    before = empty.parcels()
    assert f"is dasy-db {VERSION}, but the schema" in empty.dbt("run", expect=1).stdout

    empty.execute("create publication everything for all tables")
    assert psql(binaries, empty, dasy_db.init_sql(empty.settings())).returncode == 0
    assert empty.parcels() == before
    refused = empty.dbt("run", expect=1, project=release.source / "dbt_project")
    assert f"is of version {VERSION}" in refused.stdout
    assert empty.run().run_id == 2


def test_the_version_changes_with_the_schema():
    """Each version has its last migration, so that a dbt package can tell databases apart."""
    versions = {"0001": "0.1", "0002": "0.2", "0003": "0.3", "0004": "0.4", "0005": "0.5"}
    versions |= {"0006": "0.6", "0007": "0.7", "0008": "0.8", "0013": "0.9", "0014": "0.10"}
    assert len(set(versions.values())) == len(versions)
    last = max(path.name[:4] for path in (ROOT / "migrations" / "versions").glob("0*.py"))
    assert VERSION.startswith(f"{versions[last]}.")


def test_the_version_is_printed(tmp_path):
    assert Site("", tmp_path).dasy("--version").stdout == f"dasy-db {VERSION}\n"


@pytest.mark.parametrize("self_grant", ["", "set", "inherit", "set, inherit"])
def test_a_user_who_may_create_roles_sets_up_whatever_it_is_granted(empty, self_grant):
    first = user(empty, "first", "createrole")
    if self_grant and int(empty.value("show server_version_num")) < 160000:
        pytest.skip("createrole_self_grant came with PostgreSQL 16")
    elif self_grant:
        empty.execute(f"alter role {empty.schema}_first set createrole_self_grant = '{self_grant}'")
    assert dasy_db.init(first.settings()).statements == []
    assert first.run(*village()).placed_population == pytest.approx(60)


@pytest.mark.parametrize("is_set_up", [False, True], ids=["roles only", "schemas too"])
def test_a_second_such_user_sets_up_or_is_told_the_one_statement_needed(empty, is_set_up):
    first, second = (user(empty, name, "createrole") for name in ("first", "second"))
    dasy_db.init(first.settings())
    if not is_set_up:
        schemas = (empty.schema + end for end in ("", "_source", "_store", "_build"))
        empty.execute(f"drop schema {', '.join(schemas)} cascade")

    said = second.dasy("init", expect=None)
    needed = re.findall(r"(?:create role|grant) \w+_\w+ [^`;]*", said.stdout + said.stderr)
    assert len(needed) == 1 or (not needed and said.returncode == 0)
    for statement in needed:
        assert statement.startswith(f"grant {empty.schema}_owner to {empty.schema}_second")
        first.execute(statement)
        assert dasy_db.init(second.settings()).statements == []
    assert second.run(*village()).placed_population == pytest.approx(60)

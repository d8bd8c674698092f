"""The package under an agency's own targets, selections, flags, grants and hooks."""

import json
import subprocess

import pytest
import yaml
from psycopg.conninfo import conninfo_to_dict
from support import ROOT, Site, finish, village, wait_for

import dasy_db

pytestmark = pytest.mark.slow


class Agency(Site):
    """A dbt project whose model `lots` has the parcels, and whose `total` reads the result."""

    def configure(self, variables=None, models=None, **connection):
        names = conninfo_to_dict(self.dsn)
        output = {"type": "postgres", "threads": 4, "password": "", **names, **connection}
        output["port"] = int(output["port"])
        outputs = {name: output | {"schema": f"agency_{name}"} for name in ("prod", "dev")}
        outputs["nightly"] = outputs["prod"]
        self.write("profiles.yml", yaml.safe_dump({"gis": {"target": "prod", "outputs": outputs}}))
        project = {"name": "agency", "profile": "gis", "models": models or {}}
        project["vars"] = {"dasy_parcels": {"ref": "lots"}} | (variables or {})
        self.write("dbt_project.yml", yaml.safe_dump(project))

    def dbt(self, *arguments, expect=0):
        return finish(self.start("dbt", *arguments), expect).stdout

    def total(self):
        return sum(self.parcels().values())


@pytest.fixture
def agency(site):
    agency = Agency(site.dsn, site.folder)
    agency.load_parcels(village()[0])
    agency.load_blocks(village()[1])
    (site.folder / "models").mkdir()
    site.write("models/lots.sql", "select * from dasy_source.parcels")
    site.write(
        "models/total.sql", "select sum(population) from {{ ref('dasy__parcel_population') }}"
    )
    site.write("packages.yml", yaml.safe_dump({"packages": [{"local": str(ROOT / "dbt_project")}]}))
    agency.configure()
    agency.dbt("deps")
    return agency


def test_another_target_does_not_publish_over_production(agency):
    agency.run()
    agency.dbt("run")
    agency.load_blocks(village(people=20)[1])
    output = agency.dbt("run", "--target", "dev", expect=1)
    assert "last published by the target prod" in output
    assert (agency.total(), agency.value("select max(run_id) from dasy.runs")) == (60, 2)

    agency.run()
    agency.dbt("run", "--target", "dev", expect=1)
    agency.dbt("run", "--target", "nightly")

    trial = Site(agency.dsn, agency.folder, "trial")
    dasy_db.init(trial.settings())
    trial.load_blocks(village(people=1)[1])
    agency.configure({"dasy_schema": {"prod": "dasy", "dev": "trial"}})
    agency.dbt("run", "--target", "dev")
    assert agency.value("table agency_dev.total") == pytest.approx(6)
    assert agency.total() == 120


def test_selecting_the_children_of_an_input_is_a_whole_run(agency):
    agency.dbt("run", "--select", "lots+")
    assert agency.total() == 60
    same_run = ["--vars", "{dasy_run_key: nightly}"]
    for people, flags in ((15, []), (20, same_run), (30, same_run)):
        agency.load_blocks(village(people=people)[1])
        agency.dbt("run", "--select", "lots+", *flags)
        assert agency.total() == 6 * people

    agency.load_blocks(village(people=40)[1])
    for flags in (same_run, []):
        output = agency.dbt("run", "--select", "stg_dasy__parcels+", *flags, expect=1)
        assert "Run all the dasy models" in output
    assert agency.total() == 180


def cut_short(agency):
    """A run that loses its connections while it waits to write the parcels' results."""
    others = "from pg_stat_activity where datname = current_database() and wait_event = 'relation'"
    with agency.connect() as blocker:
        blocker.execute("begin; lock table dasy_build.fct_dasy__parcels")
        process = agency.start("dbt", "run")
        wait_for(lambda: agency.rows(f"select pg_terminate_backend(pid) {others}"))
        finish(process, expect=1)


def test_retry_finishes_a_run_unless_its_sources_have_changed(agency):
    agency.dbt("run")
    agency.load_blocks(village(people=20)[1])
    cut_short(agency)
    others = ["--target", "dev", "--select", "stg_dasy__parcels+", "--target-path", "elsewhere"]
    agency.execute(
        "create schema agency_dev; create view agency_dev.lots as table agency_prod.lots"
    )
    assert "or another target" in agency.dbt("run", *others, expect=1)
    agency.dbt("retry")
    assert agency.value("table agency_prod.total") == 120

    cut_short(agency)
    agency.load_blocks(village(people=30)[1])
    assert "have changed since the stopped run read them" in agency.dbt("retry", expect=1)
    assert agency.value("select max(run_id) from dasy.runs") == 2

    agency.load_blocks(village(people=5)[1])
    assert "has shrunk" in agency.dbt("run", expect=1)
    agency.dbt("retry", "--vars", "{dasy_allow_shrink: true}")
    assert agency.total() == 30


def test_empty_publishes_nothing_and_spoils_nothing(agency):
    agency.dbt("--warn-error", "parse")
    agency.dbt("parse", "--no-partial-parse", "--warn-error-options", "{error: all}")
    agency.dbt("build", "--empty")
    assert agency.value("select count(*) from dasy.runs") == 0
    agency.dbt("build")
    agency.dbt("run", "--empty")
    assert (agency.total(), agency.value("select count(*) from dasy.runs")) == (60, 1)
    agency.dbt("run")
    assert agency.value("table agency_prod.total") == 60


def test_an_ephemeral_input_and_autocommit(agency):
    ephemeral = "{{ config(materialized='ephemeral') }}"
    agency.write("models/raw.sql", f"{ephemeral} select * from dasy_source.parcels")
    agency.write("models/lots.sql", f"{ephemeral} select * from {{{{ ref('raw') }}}} -- all")
    agency.configure(autocommit=True)
    agency.dbt("run")
    agency.execute("delete from dasy_source.parcels where parcel_id = 'p0-0'")
    agency.dbt("run")
    assert agency.parcels()["p0-1"] == pytest.approx(10 / 3)

    agency.load_blocks(village(people=1)[1])
    for _ in range(2):
        assert "has shrunk" in agency.dbt("run", expect=1)
    assert agency.total() == pytest.approx(60)


def test_grants_and_hooks_are_applied_and_take_no_right_away(agency):
    agency.execute("create schema audit; create table audit.log (name text)")
    hook = "insert into audit.log select '{{ this.identifier }}' from {{ this }} having true"
    models = {"+grants": {"select": ["pg_monitor"]}, "+post-hook": hook, "+pre-hook": "select 1"}
    agency.configure(models=models)
    for _ in range(2):
        agency.dbt("run")
    may_read = "select has_table_privilege(%s, %s, 'select')"
    assert agency.value(may_read, ["pg_monitor", "dasy.parcel_population"])
    assert agency.value(may_read, ["pg_monitor", "dasy_build.fct_dasy__parcels"])
    assert agency.value(may_read, ["dasy_reader", "dasy.parcel_population"])
    results = json.loads((agency.folder / "target" / "run_results.json").read_text())["results"]
    logged = dict(agency.rows("select name, count(*) from audit.log group by name"))
    built = [result for result in results if result["message"] != "NOT NEEDED"]
    assert len(logged) == len(built) > 60
    assert set(logged.values()) == {2}


def test_a_restore_without_the_working_tables_rows_rebuilds_them(
    published_village, new_database, binaries
):
    site = published_village
    copy = Site(new_database(), site.folder)
    flags = ["--format=custom", "--exclude-table-data=dasy_build.*"]
    dump = subprocess.check_output([binaries / "pg_dump", *flags, site.dsn])
    restore = [binaries / "pg_restore", "--exit-on-error", "-d", copy.dsn]
    subprocess.run(restore, input=dump, check=True)
    assert copy.run().placed_population == pytest.approx(60)
    assert copy.parcels() == site.parcels()

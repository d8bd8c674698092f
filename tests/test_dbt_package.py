"""Plain dbt: as a package in another project, and on the shipped project and profile."""

import json
import shutil
import subprocess

import pytest
import yaml
from support import ROOT, Site, finish, village

import dasy_db
from dasy_db.synthetic import generate_county, write_county

SHIPPED = ROOT / "dbt_project"
PARCELS = {"columns": {"parcel_id": "Tax Key", "geometry": "footprint"}, "crs": "EPSG:3071"}
BLOCKS = {"columns": {"block_id": "zone", "population": "people"}, "counts": ["homes"]}


@pytest.fixture
def agency(site):
    """An agency's own tables, with their own names, and its dbt project."""
    write_county(generate_county(2000, seed=3), site.folder)
    site.load_parcels(site.folder / "parcels.gpkg")
    site.load_blocks(site.folder / "blocks.gpkg")
    site.execute(
        """
        create schema gis;
        create table gis.lots as select
            parcel_id as "Tax Key", property_class as propclass, aux_class as auxclass,
            improvement_value::numeric::money::text as impvalue, st_setsrid(geom, 0) as footprint
        from dasy_source.parcels;
        create table gis.census as select
            block_id::bigint as zone, population::integer as people, housing_units as homes,
            st_transform(geom, 4269) as geom
        from dasy_source.block_rows;
        drop schema dasy, dasy_source, dasy_store, dasy_build cascade
        """
    )
    (site.folder / "models").mkdir()
    site.write("models/lots.sql", "select * from gis.lots")
    site.write(
        "models/total.sql", "select sum(population) from {{ ref('dasy__parcel_population') }}"
    )
    shutil.copy(ROOT / "dbt_project" / "profiles.yml", site.folder)
    configure(site, {"local": str(ROOT / "dbt_project")})
    return site


def configure(site, package, **more):
    variables = {"dasy_parcels": {"ref": "lots", **PARCELS}}
    variables["dasy_blocks"] = {"table": "gis.census", **BLOCKS}
    project = {"name": "agency", "profile": "dasy", "vars": variables}
    project["models"] = {"agency": {"+schema": "marts"}}
    site.write("dbt_project.yml", yaml.safe_dump(project | more))
    site.write("packages.yml", yaml.safe_dump({"packages": [package]}))


def dbt(site, *arguments, expect=0):
    return finish(site.start("dbt", *arguments), expect)


def test_a_consuming_project_equals_dasy_run_before_and_after_a_change(agency):
    peer = Site(agency.dsn, agency.folder, "peer")
    dasy_db.init(peer.settings())
    sources = {
        "parcels": {"table": "gis.lots", **PARCELS},
        "blocks": {"table": "gis.census", **BLOCKS},
    }
    agency.dasy("init")
    dbt(agency, "deps")

    results = []
    for change in (
        "select",
        """update gis.lots set propclass = '2' where "Tax Key" like '%7';
        delete from gis.lots where "Tax Key" like '%13'""",
    ):
        agency.execute(change)
        dbt(agency, "run")
        summary = dasy_db.run(peer.settings(**sources))
        results.append(agency.parcels(key="parcel_key"))
        assert results[-1] == pytest.approx(peer.parcels(key="parcel_key"), abs=1e-6)
        total = agency.value("table dasy_build_marts.total")
        assert total == pytest.approx(summary.placed_population)
    assert results[0] != results[1]
    assert "unreadable_number" not in agency.findings()
    homes = agency.value("select sum(value) from dasy.parcel_counts where count_name = 'homes'")
    assert homes == pytest.approx(agency.value("select sum(homes) from gis.census"))


@pytest.mark.slow
def test_installs_from_a_git_subdirectory_and_refuses_a_setting_that_would_disable_it(agency):
    repository = agency.folder / "repository"
    shutil.copytree(ROOT / "dbt_project", repository / "dbt_project")
    script = "git init -qb main && git add . && git -c user.name=t -c user.email=t commit -qm t"
    subprocess.run(script, shell=True, cwd=repository, check=True)
    package = {"git": repository.as_uri(), "subdirectory": "dbt_project", "revision": "main"}
    configure(agency, package)
    dbt(agency, "deps")
    assert "Run `dasy init`" in dbt(agency, "run", expect=1).stdout

    configure(agency, package, models={"+materialized": "view"})
    assert "Move that setting" in dbt(agency, "run", expect=2).stdout


@pytest.mark.slow
def test_build_docs_and_full_refresh_keep_an_agencys_view(published_village):
    site = published_village
    site.execute("create schema roads; create view roads.v as table dasy.parcel_population")
    site.dbt("build", "--full-refresh", project=SHIPPED)
    results = json.loads((site.target(SHIPPED) / "run_results.json").read_text())["results"]
    assert {result["status"] for result in results} == {"success", "pass"}
    assert site.value("select sum(population) from roads.v") == pytest.approx(60)

    site.dbt("docs", "generate", project=SHIPPED)
    assert site.value("select max(run_id) from dasy.runs") == 2
    catalog = json.loads((site.target(SHIPPED) / "catalog.json").read_text())
    assert "population" in catalog["nodes"]["model.dasy.dasy__parcel_population"]["columns"]
    nodes = json.loads((site.target(SHIPPED) / "manifest.json").read_text())["nodes"]
    models = {name for name in nodes if name.startswith("model.")}
    assert all(nodes[name]["description"].startswith("One row") for name in models)
    steps = {"reclassification", "centroid_blocks", "neighbors", "normalisation"}
    units = {r["unique_id"].split(".")[2] for r in results if r["unique_id"].startswith("unit_")}
    assert units == {f"int_dasy__{step}" for step in steps}


@pytest.mark.slow
def test_a_build_with_every_feature_on_passes_though_the_data_needs_few(site):
    parcels, blocks = village()
    chosen = {"method": "auto", "placement": "split", "census_year": 2020, "as_of": 2026}
    site.run([row | {"year_built": 1950} for row in parcels], blocks, **chosen)
    flags = "--vars", json.dumps(dasy_db.dbt_vars(site.settings(**chosen)))
    site.dbt("build", *flags, project=SHIPPED)
    results = json.loads((site.target(SHIPPED, flags) / "run_results.json").read_text())["results"]
    assert {result["status"] for result in results} == {"success", "pass"}
    units = {r["unique_id"].split(".")[2] for r in results if r["unique_id"].startswith("unit_")}
    assert {"int_dasy__census_roll", "int_dasy__sizes"} < units
    assert sum(site.parcels().values()) == pytest.approx(60)


def test_the_data_tests_fail_on_bad_rows(published_village):
    site = published_village
    site.execute(
        "update dasy_store.parcels set population = population + 1e-5 where parcel_id = 'p0-0'"
    )
    site.execute(
        "update dasy_build.int_dasy__neighbors set neighbor_numbers[2] = neighbor_numbers[1]"
    )
    output = site.dbt("test", "--select", "test_type:singular", expect=1, project=SHIPPED).stdout
    assert "FAIL 1 dasy_blocks_conserve_people" in output
    assert "FAIL 3 dasy_neighbor_sets_are_whole" in output


def test_stale_steps_and_coefficients_are_never_used(published_village):
    site = published_village
    site.load_blocks(village(people=20)[1])
    output = site.dbt("run", "--select", "int_dasy__local_fits+", expect=1).stdout
    assert "Run all the dasy models" in output

    # One key lets an orchestrator split a run, but not skip a step.
    same_run = ["--vars", "{dasy_run_key: nightly}"]
    site.dbt("run", "--select", "+int_dasy__class_counts", *same_run)
    output = site.dbt("run", "--select", "int_dasy__local_fits+", *same_run, expect=1).stdout
    assert "needs int_dasy__neighbors" in output
    assert site.value("select max(run_id) from dasy.runs") == 1

    site.dbt("run", "--exclude", "+int_dasy__class_counts", *same_run)
    coefficient = site.value("select coefficient from dasy.coefficients where block_id = 'b0'")
    assert coefficient == pytest.approx(120 / 12)


@pytest.mark.slow
def test_a_run_may_be_split_before_the_fits(site):
    parcels, blocks = village()
    site.load_parcels(parcels)
    site.load_blocks(blocks)
    same_run = ["--vars", "{dasy_run_key: nightly}"]
    later = ["int_dasy__local_fits+"]
    site.dbt("run", "--exclude", *later, *same_run)
    site.dbt("run", "--select", "int_dasy__local_fits+", *same_run)
    assert site.parcels("weight")["p0-0"] == pytest.approx(60 / 12)


def test_a_var_that_would_be_misread_is_refused(site):
    output = site.dbt("run", "--vars", "{dasy_method: lokal}", expect=1).stdout
    assert "The var dasy_method must be one of" in output


def test_dbt_and_python_have_the_same_defaults(published_village):
    site = published_village
    site.dbt("run")
    python, plain = site.rows("select settings from dasy.runs order by run_id")
    assert python == plain


def test_foreign_tables_and_views_are_read_once_and_never_written(published_village, new_database):
    site = published_village
    statewide = Site(new_database(), site.folder)
    statewide.execute(
        """
        create extension postgis;
        create sequence reads;
        create view lots as
        with counted as materialized (select nextval('public.reads'))
        select 'p' || n as stateid, 1 as propclass, 5 as impvalue,
            500000.0 + n * 10 as x, 300050.0 as y
        from generate_series(1, 29) as n, counted
        """
    )
    with statewide.connect() as far:
        port, host = far.execute(
            "select current_setting('port'),"
            " split_part(current_setting('unix_socket_directories'), ',', 1)"
        ).fetchone()
        site.execute(
            f"""
            create schema far;
            create extension postgres_fdw schema far;
            create server state foreign data wrapper postgres_fdw
                options (host '{host}', port '{port}',
                    dbname '{far.info.dbname}', updatable 'false');
            create user mapping for current_user server state options (user '{far.info.user}');
            import foreign schema public limit to (lots) from server state into far
            """
        )
    site.write("dasy.toml", '[parcels]\ntable = "far.lots"\ncrs = 3071')
    assert site.run().parcels == 29
    assert statewide.value("select last_value from reads") == 1
    assert site.worst_imbalance() < 1e-9

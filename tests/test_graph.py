"""dbt's graph: which models are on, and what a refresh watches."""

import re
import shutil

import pytest
from support import ROOT, box, village

import dasy_db
from dasy_db.database.dbt import parse_variables
from dasy_db.database.dbt_cache import lean_project

OPTIONAL = {
    "buildings": "building",
    "sites": "pieces|spanning|split",
    "growth": "baseline|estimate|changes|growth|added|residents|census_roll|area_|per_home|histor",
    "calibrated": "class_sizes|doubted|pools",
    "survey": "pumas|survey|households",
    "others": "strata|_areas|exclusions",
}


def tables(site):
    return [
        name
        for (name,) in site.rows("select tablename from pg_tables where schemaname = 'dasy_build'")
    ]


def features(site):
    return {
        name for name, pattern in OPTIONAL.items() if re.search(pattern, " ".join(tables(site)))
    }


def test_plain_dbt_builds_only_what_the_vars_and_the_data_call_for(site):
    site.load_parcels([row | {"year_built": 1950} for row in village()[0]])
    site.load_blocks(village()[1])
    assert "NOT NEEDED" in site.dbt("run").stdout
    assert features(site) == set()
    assert len(tables(site)) > 30

    site.load_buildings([{"wkt": box(0.5, 45, 12, 12)}])
    site.dbt("run")
    assert features(site) == {"buildings", "sites"}
    assert site.parcels("located_by")["p0-0"] == "building"

    dasy_db.clear_buildings(site.settings())
    site.dbt("run", "--vars", "{dasy_census_year: 2020, dasy_as_of: 2026}")
    assert features(site) == {"buildings", "sites", "growth"}
    assert set(site.parcels("located_by").values()) == {"parcel"}


def test_dasy_run_parses_with_every_var_that_switches_a_model():
    macros = (ROOT / "dbt_project" / "macros" / "features.sql").read_text()
    names = {f"dasy_{name}" for name in re.findall(r"(?:setting\('|var\('dasy_)(\w+)", macros)}
    assert {"dasy_as_of", "dasy_has_buildings"} < names
    assert parse_variables(dict.fromkeys(names, 1)).keys() == names


@pytest.fixture
def extended(published_village):
    """The project, with a model of each of these that reads the table dasy_source.zoning."""
    site = published_village
    project = shutil.copytree(lean_project(), site.folder / "extended")
    site.execute("create table dasy_source.zoning as select 1 as code")
    site.execute("create view dasy_source.zoning_view as table dasy_source.zoning")
    (project / "models" / "_zoning.yml").write_text(
        """
        sources:
          - name: own
            schema: dasy_source
            tables:
              - {name: unwatched, identifier: zoning_view}
              - {name: watched, identifier: zoning, config: {meta: {refresh: rows}}}
        """
    )
    after = "-- depends_on: {{ ref('stg_dasy__run') }}\nselect * from "
    for name, text in {
        "by_source": after + "{{ source('own', 'unwatched') }}",
        "by_name": after + "dasy_source.zoning",
        "by_ephemeral": after + "{{ ref('int_dasy__hidden') }}",
        "hidden": "{{ config(materialized='ephemeral') }} select * from dasy_source.zoning",
        "watched": after + "{{ source('own', 'watched') }}",
        "always": "{{ config(meta={'always': true}) }}" + after + "dasy_source.zoning",
    }.items():
        (project / "models" / f"int_dasy__{name}.sql").write_text(text)
    return site, project


def test_a_model_that_reads_an_unwatched_table_is_refused_and_never_kept(extended):
    site, project = extended
    chosen = ["--select", "stg_dasy__run", "int_dasy__watched", "int_dasy__always"]
    unwatched = [f"int_dasy__by_{way}" for way in ("source", "name", "ephemeral")]
    said = site.dbt("run", *chosen, *unwatched, project=project, expect=1).stdout
    for name in unwatched:
        assert f"{name} reads dasy_source.zoning, which a refresh does not watch" in said
    assert not set(unwatched) & set(tables(site))

    assert re.search(r"int_dasy__watched .*KEPT", site.dbt("run", *chosen, project=project).stdout)
    site.execute("update dasy_source.zoning set code = 2")
    site.dbt("run", *chosen, project=project)
    for name in ("watched", "always"):
        assert site.rows(f"table dasy_build.int_dasy__{name}") == [(2,)]

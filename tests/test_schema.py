"""The migrations against the schema that is declared for dbt and the docs."""

import pytest
import yaml
from support import ROOT, Site, village

import dasy_db
from dasy_db import rules
from dasy_db.errors import DatabaseError

MODELS = ROOT / "dbt_project" / "models"
COLUMNS = """
    select attname, format_type(atttypid, atttypmod), col_description(attrelid, attnum)
    from pg_attribute where attrelid = %s::regclass and attnum > 0 order by attnum
"""


def test_the_published_views_are_as_declared(site):
    declared = yaml.safe_load((MODELS / "published" / "_published.yml").read_text())["models"]
    views = {model["name"].replace("dasy__", ""): model for model in declared}
    found = site.rows("select viewname from pg_views where schemaname = 'dasy'")
    assert {name for (name,) in found} == {*views, "installation"}
    for name, model in views.items():
        expected = [(c["name"], c["data_type"], c["description"]) for c in model["columns"]]
        assert site.rows(COLUMNS, [f"dasy.{name}"]) == expected


def test_the_sources_are_as_declared(site):
    for source in yaml.safe_load((MODELS / "staging" / "_sources.yml").read_text())["sources"]:
        for table in source["tables"]:
            assert site.value("select to_regclass(%s)", [f"{source['name']}.{table['name']}"])
    for kind, relation in (("parcels", "parcels"), ("blocks", "block_rows")):
        columns = {
            name: type_ for name, type_, _ in site.rows(COLUMNS, [f"dasy_source.{relation}"])
        }
        for role in rules.roles():
            if role.table == kind and role.name not in ("geometry", "x", "y"):
                assert columns[role.name] == ("double precision" if role.is_number else "text")


def test_every_published_object_has_a_comment(site):
    comments = site.rows(
        """
        select relname::text, obj_description(oid) from pg_class
        where relnamespace = 'dasy'::regnamespace and relkind <> 'c'
        union all
        select typname, obj_description(oid) from pg_type
        where typnamespace = 'dasy'::regnamespace and typtype = 'c' and typname like 'held%'
        union all
        select proname, obj_description(oid) from pg_proc where pronamespace = 'dasy'::regnamespace
        union all
        select 'schema', obj_description('dasy'::regnamespace)
        """
    )
    assert len(comments) > 10
    assert [name for name, comment in comments if not comment] == []


def test_an_outdated_schema_is_refused_for_writing_until_init_upgrades_it(published_village):
    site = published_village
    site.execute("create schema roads; create view roads.v as select dasy.population_in(null)")
    site.execute("update dasy_store.installation set version = '0.0.1', digest = 'old'")
    assert dasy_db.status(site.settings()).published.run_id == 1
    with pytest.raises(DatabaseError, match="Run `dasy init` to upgrade"):
        site.run()

    dasy_db.init(site.settings())
    assert site.rows("table roads.v") == [(None,)]
    assert site.run().run_id == 2


def test_a_newer_schema_is_left_alone(site):
    site.execute("update dasy_store.installation set version = '99.0.0'")
    with pytest.raises(DatabaseError, match="Upgrade dasy-db"):
        dasy_db.init(site.settings())


def test_a_schema_may_be_named_as_a_keyword(site):
    other = Site(site.dsn, site.folder, "order")
    with pytest.raises(DatabaseError, match=r"not set up here. Run `dasy init`"):
        other.run()
    dasy_db.init(other.settings())
    assert other.run(*village()).placed_population == pytest.approx(60)
    assert site.value("select count(*) from dasy.runs") == 0
    site.execute("drop owned by order_owner, order_loader, order_reader cascade")
    site.execute("drop role order_owner, order_loader, order_reader")

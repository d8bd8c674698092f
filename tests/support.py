"""A database and a folder to work in, and small maps to put there."""

import csv
import hashlib
import os
import sys
import time
from itertools import pairwise
from pathlib import Path

import psycopg
from programs import Program
from psycopg.conninfo import conninfo_to_dict

import dasy_db
from dasy_db.database.dbt_cache import lean_project

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(sys.executable).parent
CRS = "EPSG:3071"
WEST, SOUTH = 500_000, 300_000


def box(x, y=0, width=100, height=100):
    """WKT, in metres from a corner in Wisconsin."""
    x, y = WEST + x, SOUTH + y
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
    return f"POLYGON(({', '.join(f'{a} {b}' for a, b in corners)}))"


def point(x, y=50):
    return f"POINT({WEST + x} {SOUTH + y})"


def block(block_id, population, x, y=0, **more):
    return {"block_id": block_id, "population": population, "wkt": box(x, y), **more}


def parcel(parcel_id, x, y=50, codes="1", value=1000, **more):
    row = {"parcel_id": parcel_id, "property_class": codes, "improvement_value": value}
    return {**row, "wkt": point(x, y), **more}


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
    return path


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def without_fsync(dsn):
    """For a server of the tests' own. Only a crash of the machine could show the difference."""
    with psycopg.connect(dsn, autocommit=True) as admin:
        admin.execute("alter system set fsync = off")
        admin.execute("select pg_reload_conf()")
    return dsn


def command(program, *arguments, folder, env=None):
    return Program(program, [*map(str, arguments)], folder, os.environ | (env or {}))


def finish(process, expect=0):
    result = process.wait()
    assert expect in (None, result.returncode), (
        f"exit {result.returncode}\n{result.stdout}\n{result.stderr}"
    )
    return result


class Site:
    def __init__(self, dsn, folder, schema="dasy"):
        self.dsn, self.folder, self.schema = dsn, folder, schema

    def reset(self):
        self.execute("drop extension if exists postgres_fdw cascade")
        schemas = "select nspname from pg_namespace where nspname !~ '^(pg_|public|information_)'"
        for (name,) in self.rows(schemas):
            self.execute(f'drop schema "{name}" cascade')
        dasy_db.init(self.settings())
        return self

    def settings(self, **overrides):
        return dasy_db.Settings.read(self.folder, dsn=self.dsn, schema=self.schema, **overrides)

    def connect(self):
        return psycopg.connect(self.dsn, autocommit=True)

    def execute(self, query, parameters=None):
        with self.connect() as connection:
            cursor = connection.execute(query, parameters)
            return cursor.fetchall() if cursor.description else None

    rows = execute

    def value(self, query, parameters=None):
        return self.rows(query, parameters)[0][0]

    def load_parcels(self, source, **options):
        return dasy_db.load_parcels(
            self._file(source, "parcels", options), self.settings(), **options
        )

    def load_blocks(self, source, **options):
        return dasy_db.load_blocks(
            self._file(source, "blocks", options), self.settings(), **options
        )

    def load_buildings(self, source, **options):
        return dasy_db.load_buildings(
            self._file(source, "buildings", options), self.settings(), **options
        )

    def load_counts(self, source, **options):
        return dasy_db.load_counts(self._file(source, "counts", {}), self.settings(), **options)

    def _file(self, source, name, options):
        if isinstance(source, list) and isinstance(source[0], dict):
            options.setdefault("crs", CRS)
            return write_csv(self.folder / f"{name}.csv", source)
        return source

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run(self, parcels=None, blocks=None, allow_shrink=False, **overrides):
        """Rows are loaded first. A mapping is the setting that names an existing table."""
        for name, source in (("parcels", parcels), ("blocks", blocks)):
            if isinstance(source, dict):
                overrides[name] = source
            elif source:
                getattr(self, f"load_{name}")(source)
        return dasy_db.run(self.settings(**overrides), allow_shrink=allow_shrink)

    def parcels(self, column="population", key="parcel_id"):
        return dict(self.rows(f"select {key}, {column} from {self.schema}.parcel_population"))

    def blocks(self, column="population"):
        return dict(self.rows(f"select block_id, {column} from {self.schema}.block_population"))

    def findings(self):
        """The sorted ids under each kind."""
        query = f"select kind, array_agg(row_id order by row_id) from {self.schema}.finding_rows"
        return dict(self.rows(f"{query} group by kind"))

    def worst_imbalance(self):
        return self.value(
            f"""
            select max(abs(coalesce(placed, 0) + unallocated_population - population))
            from {self.schema}.block_population
            left join (
                select block_id, sum(population) as placed
                from {self.schema}.site_population where parcel_key is not null group by block_id
            ) as parcels using (block_id)
            """
        )

    def population_in(self, wkt, srid=3071):
        query = f"select {self.schema}.population_in(st_geomfromtext(%s, %s))"
        return self.value(query, [wkt, srid])

    def start(self, program, *arguments):
        names = {"host": "PGHOST", "port": "PGPORT", "user": "PGUSER", "dbname": "PGDATABASE"}
        names["password"] = "PGPASSWORD"
        env = {names[k]: str(v) for k, v in conninfo_to_dict(self.dsn).items() if k in names}
        env |= {"DASY_DSN": self.dsn, "DASY_SCHEMA": self.schema, "DO_NOT_TRACK": "1"}
        return command(program, *arguments, folder=self.folder, env=env)

    def dasy(self, *arguments, expect=0):
        return finish(self.start("dasy", *arguments), expect)

    def target(self, project, arguments=()):
        """One for all sites with the same schema and vars, so that dbt can reuse its last parse."""
        variables = [value for flag, value in pairwise(arguments) if flag == "--vars"]
        key = hashlib.md5(repr([self.schema, variables]).encode()).hexdigest()
        return self.folder.parent / f"target-{project.name}-{key}"

    def start_dbt(self, *arguments, project=None):
        """Plain dbt with the shipped profile. By default it is spared parsing the data tests."""
        if not project:
            project, arguments = lean_project(), (*arguments, "--no-write-json")
        folders = ["--project-dir", project, "--profiles-dir", project]
        folders += ["--target-path", self.target(project, arguments)]
        folders += ["--log-path", self.folder / "logs"]
        return self.start("dbt", *arguments, *folders, "--log-level-file", "none")

    def dbt(self, *arguments, expect=0, project=None):
        return finish(self.start_dbt(*arguments, project=project), expect)


def village(people=10, blocks=3, homes=4):
    """A row of blocks with equal homes, as (parcels, blocks)."""
    return (
        [parcel(f"p{b}-{h}", 100 * b + 1 + h) for b in range(blocks) for h in range(homes)],
        [block(f"b{b}", people * (b + 1), 100 * b) for b in range(blocks)],
    )

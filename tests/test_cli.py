"""Exit codes, JSON, settings, SQL and passwords at the command line."""

import io
import json
import os
import pty
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from psycopg.conninfo import make_conninfo
from support import BIN, CRS, command, finish, village, wait_for, write_csv

import dasy_db
from dasy_db.cli.console import progress
from dasy_db.errors import InputError


def test_load_run_and_status_as_json(site):
    parcels, blocks = village()
    site.dasy("load", "parcels", write_csv(site.folder / "p.csv", parcels), "--crs", CRS)
    write_csv(site.folder / "b.csv", blocks)
    loaded = json.loads(site.dasy("load", "blocks", "b.csv", "--crs", CRS, "--json").stdout)
    assert (loaded["rows"], loaded["population"]) == (3, 60)

    site.write("dasy.toml", 'method = "global"\nneighbors = 7')
    result = site.dasy("run", "--json", "--neighbors", "2", "--full-refresh")
    assert result.stderr == ""
    assert json.loads(result.stdout)["placed_population"] == pytest.approx(60)
    settings = site.value("select settings from dasy.runs")
    assert (settings["method"], settings["neighbors"]) == ("global", 2)

    site.load_blocks(village(people=1)[1])
    refused = site.dasy("run", "--json", expect=6)
    assert json.loads(refused.stdout) == {"error": "shrunk", "message": refused.stderr.strip()}
    status = json.loads(site.dasy("status", "--json").stdout)
    assert (status["published"]["run_id"], status["is_stale"]) == (1, True)
    assert "has shrunk" in site.dasy("status").stdout
    assert sorted(path.name for path in site.folder.iterdir()) == [
        *("b.csv", "blocks.csv", "dasy.toml", "p.csv")
    ]


def test_a_terminal_shows_progress_and_the_summary(site):
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [BIN / "dasy", "--dsn", site.dsn, "demo", "--parcels", "500"],
        cwd=site.folder,
        env=os.environ | {"TERM": "xterm"},
        stdout=terminal,
        stderr=terminal,
    )
    os.close(terminal)
    shown = b""
    with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as output:
        while chunk := output.read(4096):
            shown += chunk
    assert process.wait() == 0, shown[-1000:]
    for words in (
        "Sharing out people",
        "Placed",
        "Unallocated",
        "Pseudo-R2",
        "dasy.parcel_population",
    ):
        assert words.encode() in shown


def test_several_threads_may_report_a_new_stage_at_once(tmp_path, monkeypatch):
    """dbt's do so, and an error in one would fail its model."""
    stages = [f"Stage {number // 4}" for number in range(400)]
    with (tmp_path / "screen").open("w") as screen, monkeypatch.context() as patch:
        screen.isatty = lambda: True
        patch.setattr(sys, "stderr", screen)
        patch.setenv("TERM", "xterm")
        with progress() as report, ThreadPoolExecutor(4) as threads:
            list(threads.map(report, stages))
    assert stages[-1] in (tmp_path / "screen").read_text()


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("neighbours = 3", "no setting neighbours; did you mean neighbors"),
        ("neighbors = 0", "neighbors is wrong.*greater than or equal to 1"),
        ('method = "best"', "method is wrong.*'local'"),
        ('schema = "a; drop"', "schema is wrong"),
        ("method = local", "cannot be read.*line 1"),
    ],
)
def test_bad_settings_are_named(tmp_path, toml, message):
    (tmp_path / "dasy.toml").write_text(toml)
    with pytest.raises(InputError, match=message):
        dasy_db.Settings.read(tmp_path)


def test_the_database_comes_from_the_flag_then_the_environment_then_the_file(tmp_path, monkeypatch):
    def dsn(**flags):
        return dasy_db.Settings.read(tmp_path, **flags).dsn.get_secret_value()

    (tmp_path / "dasy.toml").write_text('dsn = "dbname=file"')
    assert dsn() == "dbname=file"
    monkeypatch.setenv("DASY_DSN", "dbname=environment")
    assert (dsn(), dsn(dsn="dbname=flag")) == ("dbname=environment", "dbname=flag")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("select 'a,\"b' as t, null as n, 1.5 as f; ", 't,n,f\n"a,""b",,1.5\n'),
        ("select '100%' as t -- a comment", "t\n100%\n"),
        ("set work_mem = '7MB'; show work_mem", "work_mem\n7MB\n"),
        ("select run_id from runs", "run_id\n"),
        ("create table dasy.t ()", ""),
    ],
)
def test_sql(site, query, expected):
    output = io.StringIO()
    dasy_db.sql(query, output, site.settings())
    assert output.getvalue() == expected


def test_a_bad_query_and_an_empty_database_exit_with_3(site):
    assert 'column "x" does not exist' in site.dasy("sql", "select x", expect=3).stderr
    assert "There are no parcels. Run `dasy load parcels" in site.dasy("run", expect=3).stderr
    assert "Run `dasy run` first" in site.dasy("export", "parcels", "x.csv", expect=3).stderr


@pytest.mark.parametrize(
    "dsn",
    [
        "postgresql://me:hunter2@/db?host={folder}",
        "postgresql://me:x@hunter2@/db",
        "postgresql://me:hunter2/x@/db",
        "host={folder} password=a hunter2",
    ],
)
def test_no_error_shows_a_password(tmp_path, dsn):
    arguments = ("status", "--json", "--dsn", dsn.format(folder=tmp_path))
    result = finish(command("dasy", *arguments, folder=tmp_path), expect=4)
    assert "hunter2" not in result.stdout + result.stderr


@pytest.mark.skipif(not Path("/proc").exists(), reason="needs /proc")
def test_a_password_is_taken_off_the_process_list(site):
    dsn = site.dsn if "password" in site.dsn else make_conninfo(site.dsn, password="hunter2")
    process = subprocess.Popen([BIN / "dasy", "sql", "select pg_sleep(1)", "--dsn", dsn])
    wait_for(
        lambda: site.value("select count(*) from pg_stat_activity where wait_event = 'PgSleep'")
    )
    assert b"password" not in Path(f"/proc/{process.pid}/cmdline").read_bytes()
    assert process.wait() == 0


def test_doctor(site):
    assert "FAIL parcels: dasy_source.parcels is empty" in site.dasy("doctor", expect=4).stdout
    site.run(*village())
    assert all(found["ok"] for found in json.loads(site.dasy("doctor", "--json").stdout))

    def failures(**overrides):
        return {d.name: d.detail for d in dasy_db.doctor(site.settings(**overrides)) if not d.ok}

    assert "no column block_id" in failures(blocks={"table": "dasy.runs"})["blocks"]
    assert "does not exist" in failures(parcels={"table": "nowhere"})["parcels"]
    site.execute("delete from dasy_store.parcels where parcel_id = 'p0-0'")
    assert "do not add up" in failures()["result"]
    site.execute("update dasy_store.installation set digest = ''")
    assert "dasy init" in failures()["schema"]

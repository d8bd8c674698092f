"""Runs that are killed, cut off or started together."""

import os
import signal
from contextlib import contextmanager, suppress

import psycopg
import pytest
from support import Site, finish, village, wait_for, without_fsync

import dasy_db
from dasy_db.cluster import Cluster
from dasy_db.errors import BusyError

# A run stops at a stage while another connection has locked a table that the stage needs.
STAGES = {
    "staging": "dasy_source.parcels",
    "solving": "dasy_store.solutions",
    "normalising": "dasy_build.fct_dasy__parcels",
    "publishing": "dasy_store.finding_rows",
}
OTHERS = "from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()"


@pytest.fixture(scope="module")
def own_server(tmp_path_factory, binaries):
    folder = tmp_path_factory.mktemp("interrupted")
    cluster = Cluster(folder / "cluster")
    cluster.start()
    site = Site(without_fsync(cluster.dsn), folder).reset()
    site.cluster = cluster
    site.run(*village())
    yield site
    cluster.stop()


@contextmanager
def stopped_at(site, stage, start):
    with suppress(psycopg.OperationalError), site.connect() as blocker:
        blocker.execute(f"begin; lock table {STAGES[stage]}")
        process = start()
        wait_for(lambda: site.value(f"select count(*) {OTHERS} and wait_event = 'relation'"))
        yield process


def kill(site, process):
    process.kill()


def cut(site, process):
    site.execute(
        f"select pg_terminate_backend(pid) {OTHERS} and application_name in ('dasy', 'dbt')"
    )


def crash(site, process):
    os.kill(int(site.cluster.folder.pid_lines()[0]), signal.SIGQUIT)
    wait_for(lambda: not site.cluster.is_running())
    site.cluster.start()


def total(site):
    return round(sum(site.parcels().values()), 6)


@pytest.mark.parametrize(
    ("program", "stage", "fault"),
    [
        *(
            pytest.param("dasy", stage, fault, marks=[pytest.mark.slow] * (stage != "publishing"))
            for stage in STAGES
            for fault in (kill, cut, crash)
        ),
        ("dbt", "staging", cut),
        pytest.param("dbt", "normalising", crash, marks=pytest.mark.slow),
        ("dbt", "publishing", kill),
    ],
)
def test_the_result_stays_whole_and_the_next_run_succeeds(own_server, program, stage, fault):
    site, before = own_server, total(own_server)
    site.load_blocks(village(people=before / 6 + 1)[1])
    start = (
        (lambda: site.start_dbt("run")) if program == "dbt" else lambda: site.start("dasy", "run")
    )
    with stopped_at(site, stage, start) as process:
        fault(site, process)
    # dbt goes on with its other models, and one of those may need the locked table too.
    result = finish(process, expect=None)
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    assert (total(site), site.worst_imbalance()) == (before, 0)

    site.run()
    assert total(site) == before + 6


@pytest.mark.parametrize("program", ["dasy", "dbt"])
@pytest.mark.slow
def test_a_second_run_says_that_the_first_is_in_progress(published_village, program):
    site = published_village
    start = (
        (lambda: site.start_dbt("run")) if program == "dbt" else lambda: site.start("dasy", "run")
    )
    with stopped_at(site, "normalising", start) as first:
        assert dasy_db.status(site.settings()).last_attempt.outcome == "running"
        assert "Another run is in progress, started by" in site.dasy("run", expect=5).stderr
        assert "Another run is in progress" in site.dbt("run", expect=1).stdout
        with pytest.raises(BusyError):
            dasy_db.rollback(1, site.settings())
    finish(first)
    assert site.value("select count(*) from dasy.runs") == 2


@pytest.mark.parametrize("program", ["dasy", "dbt"])
def test_of_two_runs_started_together_one_works(published_village, program):
    site = published_village
    with site.connect() as blocker:
        # Neither may finish before the other has begun.
        blocker.execute(f"begin; lock table {STAGES['publishing']}")
        both = [
            site.start_dbt("run") if program == "dbt" else site.start("dasy", "run") for _ in "ab"
        ]
        wait_for(lambda: any(process.poll() is not None for process in both))
    winner, loser = sorted((finish(p, expect=None) for p in both), key=lambda r: r.returncode)
    assert winner.returncode == 0
    assert "nother run" in loser.stdout + loser.stderr
    assert site.value("select count(*) from dasy.runs") == 2


@pytest.mark.slow
def test_a_schedulers_sigterm_frees_the_lock_and_is_recorded(published_village):
    site = published_village
    with stopped_at(site, "normalising", lambda: site.start("dasy", "run")) as process:
        process.terminate()
        finish(process, expect=130)
    assert dasy_db.status(site.settings()).last_attempt.outcome == "failed: interrupted"
    assert site.run().run_id == 2

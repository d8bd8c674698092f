"""Readers who are at work while `dasy init` upgrades the schema."""

import logging
import random
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from release import FORMATS
from support import Site, wait_for

import dasy_db
from dasy_db.errors import DatabaseError

pytestmark = pytest.mark.slow

VIEWS = ["runs", "parcel_population", "site_population", "block_population", "findings"]
WAITING = """
    select count(*) from pg_stat_activity
    where datname = current_database() and wait_event = 'relation'
"""


def outdate(site):
    site.execute("update dasy_store.installation set digest = 'old'")


@pytest.mark.parametrize(("first", "then"), [("runs", "parcel_population"), ("findings", "runs")])
def test_a_reader_who_goes_on_to_another_view_finishes_and_so_does_the_upgrade(
    published_village, first, then
):
    site = published_village
    outdate(site)
    with site.connect() as reader, ThreadPoolExecutor() as pool:
        reader.execute(f"begin isolation level repeatable read; table dasy.{first}")
        upgrade = pool.submit(dasy_db.init, site.settings())
        wait_for(lambda: site.value(WAITING))
        assert reader.execute(f"table dasy.{then}").fetchall()
        reader.execute("commit")
        upgrade.result()
    assert site.value("select digest from dasy.installation") != "old"


def test_upgrades_get_through_readers_who_never_rest(published_village):
    site = published_village

    def read(seed):
        rng, rounds = random.Random(seed), 0
        with site.connect() as reader:
            while not upgrades.done():
                with reader.transaction():
                    for view in rng.sample(VIEWS, 3):
                        reader.execute(f"select count(*) from dasy.{view}")
                        time.sleep(0.01)
                rounds += 1
        return rounds

    def upgrade():
        for _ in range(3):
            outdate(site)
            dasy_db.init(site.settings())

    with ThreadPoolExecutor(5) as pool:
        upgrades = pool.submit(upgrade)
        assert all(pool.map(read, range(4)))
        upgrades.result()


def test_an_upgrade_says_what_it_waits_for_and_obeys_lock_timeout(published_village, caplog):
    site = published_village
    outdate(site)
    impatient = Site(f"{site.dsn} options='-c lock_timeout=1s'", site.folder)
    with site.connect() as reader, caplog.at_level(logging.WARNING):
        reader.execute("begin; table dasy.runs")
        with pytest.raises(DatabaseError, match="lock_timeout is too short"):
            dasy_db.init(impatient.settings())
    assert "waiting for others to finish with dasy.runs" in caplog.text


def test_init_puts_back_a_view_that_was_dropped_or_edited(published_village):
    site = published_village
    site.execute("drop view dasy.county_population")
    dasy_db.init(site.settings())
    site.execute("create or replace view dasy.installation as select '1' as version, '' as digest")
    dasy_db.init(site.settings())
    assert site.value("select sum(population) from dasy.county_population") == pytest.approx(60)
    assert site.value("select version from dasy.installation") != "1"


def test_a_snapshot_from_before_the_upgrade_is_refused_and_not_shown_no_one(site, releases):
    old = Site(site.dsn, site.folder, "old")
    releases(FORMATS[7]).publish_village(old)
    with old.connect() as reader:
        reader.execute("begin isolation level repeatable read; select 1")
        dasy_db.init(old.settings())
        with pytest.raises(psycopg.errors.SerializationFailure, match="Run it again"):
            reader.execute("select sum(population) from old.site_population")
    assert old.value("select sum(population) from old.site_population") == pytest.approx(60)

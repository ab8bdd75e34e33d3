"""Crashes, full disks, analysts and rival runs, with real processes."""

import signal
import subprocess
import sys

import duckdb
import pytest

from tests.children import exit_code, start
from tests.files import with_duckdb_1_4
from tests.skies import greensboro_between
from tests.users import assert_same_tables, at, eventually, posix_only, prefect_records

DAYS = ("--start", "2020-12-25", "--end", "2021-01-05")
CALL = ("backfill", *at("New", 36.1), *DAYS)


@pytest.fixture
def stocked(user, provider):
    """A store with one site, and a provider ready for more."""
    provider.data = dict.fromkeys((36.0, 36.1, 36.2), greensboro_between("2020-12-25", "2021-01-05"))
    user.ok("backfill", *at("Old", 36.0), "--start", "2021-01-01", "--end", "2021-01-05")
    provider.requests.clear()
    return user


def hours_by_site(user):
    return dict(user.sql("SELECT site, count(*) FROM irradiance GROUP BY site").to_numpy())


def test_kill_9_at_each_stage(stocked, provider, prefect):
    before = stocked.checksum()
    stages = [
        ("tasks.stages.fetch.raw.put_pending", 1),
        ("tasks.stages.compute.result_tables", 1),
        ("tasks.store.writer.insert", 3),
        ("tasks.store.publishing.flush_to_disk", 1),
        ("tasks.store.publishing.flush_to_disk", 2),  # the snapshot is in place, and the link not yet
    ]
    for die_in, at_call in stages:
        assert exit_code(start(stocked, CALL, die_in=die_in, at_call=at_call)) == -signal.SIGKILL, die_in
        assert stocked.checksum() == before
        status = stocked.run("status")
        assert status.status == 1
        assert "the last run (backfill) crashed" in status.out

    stocked.ok(*CALL)
    assert hours_by_site(stocked) == {"old": 5 * 24, "new": 12 * 24}
    assert len(provider.requests) == 2  # only the reply that died in hand was asked for twice
    runs = stocked.sql("FROM runs ORDER BY started_at")
    assert runs["state"].tolist() == ["completed", *["crashed"] * len(stages), "completed"]
    assert prefect_records(prefect, "flow_runs", runs["run_id"][1])[0]["state_type"] == "CRASHED"
    assert len(list(stocked.home.glob("snapshots/*"))) == 2


def test_kill_9_just_after_publishing(stocked):
    assert exit_code(start(stocked, CALL, die_in="tasks.store.journal.forget")) == -signal.SIGKILL
    published = stocked.tables()
    stocked.ok(*CALL)
    assert_same_tables(stocked.tables(), published)
    assert stocked.sql("FROM runs")["state"].tolist() == ["completed"] * 3


@pytest.mark.parametrize("room", [-100_000, 20_000])
def test_a_failed_write(stocked, room):
    """The disk fills while the store is copied, or while the copy grows."""
    before = stocked.checksum()
    assert exit_code(start(stocked, CALL, file_limit=stocked.store.stat().st_size + room)) == 1
    assert stocked.checksum() == before
    assert "The store could not be written" in stocked.run("status").out
    assert not (stocked.home / "snapshots" / "draft").exists()
    stocked.ok(*CALL)
    assert hours_by_site(stocked) == {"old": 5 * 24, "new": 12 * 24}


ANALYST = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
if sys.argv[2] == "False":
    connection.execute("CREATE TABLE mine AS SELECT 1")
while True:
    print(connection.execute("SELECT count(*) FROM sites").fetchone()[0], flush=True)
    input()
"""


@pytest.mark.parametrize("read_only", [True, False])
@posix_only
def test_an_analyst_holds_the_file_open_through_runs(stocked, read_only):
    script = [sys.executable, "-c", ANALYST, stocked.store, str(read_only)]
    with subprocess.Popen(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as analyst:
        try:
            assert analyst.stdout.readline() == "1\n"
            assert "old" in stocked.ok("show").out
            stocked.ok(*CALL)
            assert set(hours_by_site(stocked)) == {"old", "new"}
            stocked.ok("remove", "old")
            stocked.ok("remove", "new")
            print(file=analyst.stdin, flush=True)
            assert analyst.stdout.readline() == "1\n"
        finally:
            analyst.kill()
    with duckdb.connect(stocked.store) as connection:
        assert connection.execute("SELECT count(*) FROM sites").fetchone() == (0,)


@posix_only
def test_the_log_of_an_analyst_on_duckdb_1_4_does_not_spoil_the_next_version(stocked):
    def sites_seen_before_crashing(read_only):
        script = [sys.executable, "-c", ANALYST.replace("input()", "__import__('os')._exit(0)"), stocked.store]
        return int(subprocess.check_output([*script, str(read_only)], env=with_duckdb_1_4()))

    assert sites_seen_before_crashing(read_only=False) == 1
    stocked.ok("remove", "old")
    assert sites_seen_before_crashing(read_only=True) == 0


def test_two_runs_at_once_lose_nothing_and_readers_see_neither_half(stocked, provider):
    provider.delay = 0.7
    runs = [start(stocked, ("backfill", *at(name, latitude), *DAYS)) for name, latitude in (("a", 36.1), ("b", 36.2))]
    eventually(lambda: provider.requests)
    assert "running" in stocked.run("status").out
    while any(run.is_alive() for run in runs):
        seen = stocked.json(
            "sql", "SELECT count(time_utc) AS n FROM sites LEFT JOIN irradiance USING (site) GROUP BY site"
        )
        assert {row["n"] for row in seen} <= {5 * 24, 12 * 24}
        runs[0].join(0.2)
        runs[1].join(0.2)
    assert [exit_code(run) for run in runs] == [0, 0]
    assert hours_by_site(stocked) == {"old": 5 * 24, "a": 12 * 24, "b": 12 * 24}
    assert provider.most_at_once == 1

"""Runs that last, and runs that are interrupted."""

import os
import re
import signal
import time
from datetime import datetime, timedelta

import duckdb
import psutil
import pytest

from tasks import now
from tasks.store.query import interruptibly
from tests.children import exit_code, start
from tests.skies import greensboro_between
from tests.users import User, assert_same_tables, eventually, posix_only, site_list

LATITUDES = {f"site-{number}": 36 + number / 10 for number in range(7)}


@pytest.fixture
def call(provider, tmp_path):
    provider.data = dict.fromkeys(LATITUDES.values(), greensboro_between("2021-06-01", "2021-06-07"))
    sites = site_list(tmp_path / "sites.csv", LATITUDES)
    return ("backfill", "--sites", sites, "--start", "2021-06-01", "--end", "2021-06-07")


@pytest.fixture
def slow(provider, monkeypatch):
    """Each request takes twenty minutes."""
    monkeypatch.setattr("flows.runners._WORTH_PROCESSES", 99)
    monkeypatch.setattr(now, "utc", lambda: datetime(2021, 12, 1) + len(provider.requests) * timedelta(minutes=20))


def test_a_long_run_publishes_as_it_goes_and_is_undone_whole(demo_copy, provider, call, slow):
    before, seen = demo_copy.tables(), []

    def look(_):
        seen.append(demo_copy.sql("FROM runs WHERE flow = 'backfill'")["state"].tolist())

    provider.rule = look
    done, minutes = map(
        int, re.search(r"Published (\d) of 7 sites; about (\d+) minutes left", demo_copy.ok(*call).err).groups()
    )
    assert minutes == 20 * (7 - done)
    assert (seen[0], seen[-1]) == ([], ["running"])
    assert demo_copy.sql("SELECT state, requests FROM runs WHERE flow = 'backfill'").to_numpy().tolist() == [
        ["completed", 7]
    ]
    assert demo_copy.value("SELECT count(*) FROM run_sites WHERE source = 'nasa-power'") == 7
    demo_copy.ok("restore")
    assert_same_tables(demo_copy.tables(), before)


def test_it_publishes_less_often_if_copying_takes_long(user, call, slow, monkeypatch):
    monkeypatch.setattr("flows.agenda._COPY_SHARE", 1e-9)
    assert "Published" not in user.ok(*call).err


def test_a_kill_after_publishing_some_keeps_them(user, provider, call, monkeypatch):
    options = {
        "die_in": "tasks.store.writer.put_runs",
        "at_call": 2,
        "patches": {"flows.agenda._PUBLISH_EVERY": timedelta(0)},
    }
    options["patches"] |= {"flows.agenda._COPY_SHARE": 1e9, "flows.runners._WORTH_PROCESSES": 99}
    assert exit_code(start(user, call, **options)) == -signal.SIGKILL
    stored = user.sql("SELECT site, count(time_utc) AS hours FROM sites LEFT JOIN irradiance USING (site) GROUP BY ALL")
    assert 0 < len(stored) < 7
    assert set(stored["hours"]) == {7 * 24}
    assert "the last run (backfill) crashed" in user.run("status").out
    user.ok(*call)
    assert user.sql("FROM runs ORDER BY started_at")["state"].tolist() == ["crashed", "completed"]
    assert len(provider.requests) == 7


@posix_only
def test_ctrl_c_publishes_the_finished_sites_while_the_provider_hangs(user, provider, call, tmp_path):
    provider.rule = lambda request: (lambda reply: reply._replace(delay=300)) if request.latitude > 36.25 else None
    command = user.start(
        *call, start_new_session=True, environment=os.environ | {"SOLARCORE_HTTP_TIMEOUT_SECONDS": "300"}
    )
    eventually(lambda: len(provider.requests) >= 4)
    time.sleep(1)  # the workers are still starting
    os.killpg(command.pid, signal.SIGINT)  # as a terminal does
    _, err = command.communicate(timeout=120)
    assert (command.returncode, "Traceback" in err) == (1, False), err
    assert "Interrupted with 3 of 7 sites stored, and the rest unchanged. Repeat the command to go on" in err
    assert set(user.sql("FROM sites")["site"]) == {"site-0", "site-1", "site-2"}

    provider.rule = lambda _: None
    user.ok(*call)
    assert user.value("SELECT count(*) FROM irradiance") == 7 * 7 * 24


def test_ctrl_c_before_any_site_is_finished_changes_nothing(user, provider, call):
    provider.delay = 300
    child = start(user, call)
    eventually(lambda: provider.requests)
    os.kill(child.pid, signal.SIGINT)
    assert exit_code(child) == 1
    assert not user.store.exists()
    assert "Interrupted before any site was finished" in user.run("status").out


ENDLESS = "SELECT count(*) FROM irradiance a, irradiance b, irradiance c WHERE a.ghi_w_m2 + b.ghi_w_m2 > c.ghi_w_m2"


@posix_only
@pytest.mark.parametrize("output", [None, "rows.parquet", "rows.xlsx"])
def test_ctrl_c_in_a_query(demo, tmp_path, output):
    call = ("sql", ENDLESS, *(("--output", tmp_path / output) if output else ()))
    command = User(demo.home).start(*call, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    try:
        eventually(lambda: sum(psutil.Process(command.pid).cpu_times()[:2]) > 2)
        command.send_signal(signal.SIGINT)
        assert command.communicate(timeout=60) == ("", "Interrupted.\n")
    finally:
        command.kill()
    assert command.returncode == 130
    assert not list(tmp_path.glob("*rows*"))


def test_ctrl_c_before_the_query_has_begun():
    """With one thread, the caller does all of DuckDB's work, which is when DuckDB alone never sees the signal."""

    def query():
        signal.raise_signal(signal.SIGINT)
        time.sleep(0.2)
        connection.execute("SELECT count(*) FROM range(99999) a(i), range(99999) b(j), range(99999) c(k) WHERE i+j > k")

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with duckdb.connect(config={"threads": 1}) as connection:
            with pytest.raises(KeyboardInterrupt):
                interruptibly(connection, query)
            assert connection.execute("SELECT 1").fetchall() == [(1,)]
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_query_that_is_left_half_fetched_ends(demo):
    late_rows = "SELECT i FROM range(1000000000000) t(i) WHERE i < 600000 OR hash(i) = 7"
    command = User(demo.home).start("sql", late_rows, "--format", "csv")
    try:
        for _ in range(200_000):
            command.stdout.readline()
        command.stdout.close()  # as `head` does
        command.wait(timeout=60)
    finally:
        command.kill()

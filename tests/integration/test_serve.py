"""Commands that run a Prefect server of their own, as the installed program."""

import os
import re
import signal
import sqlite3
from contextlib import closing, suppress
from datetime import timedelta
from functools import partial

import psutil
import pytest
import requests

from flows.startup import importing
from tasks import now
from tests.files import ROOT
from tests.skies import greensboro_between
from tests.users import User, at, eventually, free_port, posix_only, prefect_records

WATCHER = """
import os, sys

def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        target = arguments[1] if event in ("socket.connect", "socket.sendto") else arguments[:2]
        if isinstance(target, tuple):
            with open(os.environ["WATCHED"], "a") as log:
                print(*target[:2], sep=":", file=log)
            if target[0] != "127.0.0.1":
                raise OSError("only loopback is allowed in tests")

sys.addaudithook(watch)
"""
OURS = ("PREFECT", "DO_NOT_TRACK", "GX_", "CI", "SOLARCORE_HOME", "PYTEST")


@pytest.fixture
def bare(tmp_path, provider):
    """The environment of a user who has set nothing for Prefect; every Python process in it logs its connections."""
    (tmp_path / "watcher").mkdir()
    (tmp_path / "watcher" / "sitecustomize.py").write_text(WATCHER)
    environment = {name: value for name, value in os.environ.items() if not name.startswith(OURS)}
    path = os.pathsep.join(map(str, (tmp_path / "watcher", ROOT)))
    yield environment | {"PYTHONPATH": path, "WATCHED": str(tmp_path / "connections")}
    for process in processes_of(environment | {"WATCHED": str(tmp_path / "connections")}):
        process.kill()


def processes_of(environment):
    """Those that this test started, and their children."""
    found = psutil.process_iter(["environ"])
    return [p for p in found if (p.info["environ"] or {}).get("WATCHED") == environment["WATCHED"]]


def connections(environment):
    with open(environment["WATCHED"]) as log:  # noqa: PTH123
        return set(log.read().split())


def recent_days(provider, last):
    first = now.today() - timedelta(20)
    provider.data[36.1] = greensboro_between(first, first + timedelta(last - 1))
    return first


@posix_only
def test_serving_a_home_from_a_strangers_folder(offline, provider, bare, tmp_path):
    for name in ("tasks.py", "flows.py"):
        (tmp_path / name).write_text("raise SystemExit('a stranger was imported')")

    # First, with no server anywhere: the command brings its own, quietly, and takes it away again.
    first = recent_days(provider, 5)
    alone = offline.start("backfill", *at("Farm", 36.1), "--start", first, environment=bare, cwd=tmp_path)
    out, err = alone.communicate(timeout=200)
    assert alone.returncode == 0, err
    assert "farm" in out
    assert all(re.match(r"farm \(nasa-power\): coverage|1 updated", line) for line in err.splitlines()), err
    assert processes_of(bare) == []
    assert len(connections(bare) - {f"127.0.0.1:{provider.port}"}) == 1
    os.remove(bare["WATCHED"])  # noqa: PTH107
    old_run = offline.value("SELECT run_id FROM runs")
    with closing(sqlite3.connect(offline.home / "prefect" / "prefect.db")) as history, history:
        assert history.execute("SELECT state_type FROM task_run").fetchall() == [("COMPLETED",)] * 5
        history.execute("UPDATE flow_run SET end_time = '2020-01-01 00:00:00.000000'")  # due to be forgotten

    recent_days(provider, 9)
    port = free_port()
    api = f"http://127.0.0.1:{port}/api"
    hurried = bare | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    hurried |= {"PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "1"}
    hurried |= {"PREFECT_SERVER_SERVICES_SCHEDULER_MIN_SCHEDULED_TIME": "PT1M"}
    serving = offline.start("serve", "--cron", "* * * * * */15", "--port", port, environment=hurried, cwd=tmp_path)
    assert f"127.0.0.1:{port}" in serving.stderr.readline()
    assert "<html" in requests.get(api.removesuffix("/api"), timeout=30).text.lower()

    eventually(lambda: offline.value("SELECT count(*) FROM irradiance") == 9 * 24)
    deployments = {deployment["name"]: deployment["id"] for deployment in prefect_records(api, "deployments")}
    requests.post(f"{api}/deployments/{deployments['nightly']}/pause_deployment", timeout=30).raise_for_status()
    eventually(lambda: not prefect_records(api, "flow_runs", old_run))

    # The backfill deployment runs from plain parameters, and a command finds this server by itself.
    parameters = {"name": "Second", "lat": 36.1, "lon": -79.95, "start": first.isoformat()}
    requests.post(
        f"{api}/deployments/{deployments['backfill']}/create_flow_run",
        json={"parameters": parameters},
        timeout=30,
    ).raise_for_status()
    beside = offline.start("recompute", "farm", environment=bare)
    assert beside.wait(200) == 0
    assert prefect_records(api, "flow_runs", offline.value("SELECT run_id FROM runs WHERE flow = 'recompute'"))
    eventually(lambda: offline.value("SELECT count(*) FROM sites") == 2)

    serving.send_signal(signal.SIGTERM)
    _, err = serving.communicate(timeout=60)
    assert (serving.returncode, "Traceback" in err) == (0, False), err
    assert processes_of(bare) == []
    # The one further port is the channel on which Prefect's runner talks to the runs that it starts.
    (channel,) = connections(bare) - {f"127.0.0.1:{provider.port}", f"127.0.0.1:{port}"}
    assert channel.startswith("127.0.0.1:")


def test_our_server_never_opens_the_users_own_database(offline, provider, bare, tmp_path):
    """It deletes old runs. Prefect takes a database from either of two variables, a profile, or a file nearby."""
    theirs = tmp_path / "theirs"
    theirs.mkdir()
    (offline.home / "prefect").mkdir(parents=True)

    def url(name):
        return f"sqlite+aiosqlite:///{theirs / name}.db"

    profile = f'active = "mine"\n[profiles.mine]\nPREFECT_API_DATABASE_CONNECTION_URL = "{url("profile")}"\n'
    for folder in (theirs, offline.home / "prefect"):
        (folder / "profiles.toml").write_text(profile)
    (theirs / "prefect.toml").write_text(f'[server.database]\nconnection_url = "{url("file")}"\n')
    environment = bare | {
        "PREFECT_API_DATABASE_CONNECTION_URL": url("api"),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": url("server"),
        "PREFECT_HOME": str(theirs),
        "PREFECT_PROFILES_PATH": str(theirs / "profiles.toml"),
        "PREFECT_PROFILE": "mine",
        "PREFECT_MESSAGING_BROKER": "a_broker_of_theirs",
        "HTTP_PROXY": f"http://127.0.0.1:{free_port()}",
        "NO_PROXY": f"127.0.0.1:{provider.port},localhost",
        "SOLARCORE_POWER_URL": f"http://localhost:{provider.port}/api/temporal",
        "PYTHONPATH": str(ROOT),
    }
    call = ("backfill", *at("Farm", 36.1), "--start", recent_days(provider, 5))
    command = offline.start(*call, environment=environment, cwd=theirs)
    _, err = command.communicate(timeout=200)
    assert command.returncode == 0, err
    assert list(theirs.glob("*.db*")) == []
    with closing(sqlite3.connect(offline.home / "prefect" / "prefect.db")) as history:
        assert history.execute("SELECT state_type FROM task_run").fetchall() == [("COMPLETED",)] * 5


@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
@posix_only
def test_no_server_outlives_its_command(tmp_path, bare, ending):
    as_background_job = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    serving = User(tmp_path / "home").start(
        "serve", "--port", free_port(), environment=bare, preexec_fn=as_background_job
    )
    eventually(lambda: len(processes_of(bare)) == 2)
    serving.send_signal(signal.Signals[ending])
    assert "Traceback" not in serving.communicate(timeout=60)[1]
    eventually(lambda: not processes_of(bare), 20)


def test_an_interrupt_during_imports_cannot_be_swallowed(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    with pytest.raises(KeyboardInterrupt), importing(), suppress(BaseException):
        signal.raise_signal(signal.SIGINT)


def test_what_serve_refuses(offline, prefect, provider, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)  # the test's process keeps its own handlers
    assert "not a cron schedule" in offline.refused("serve", "--cron", "at two")
    monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{free_port()}/api")
    assert "No Prefect server answers" in offline.refused("serve")
    monkeypatch.delenv("PREFECT_API_URL")
    assert "give another --port" in offline.refused("serve", "--port", provider.port)


def test_serve_ends_with_its_server_and_makes_up_for_missed_nights_with_one_run(offline, provider, bare):
    port = free_port()
    api = f"http://127.0.0.1:{port}/api"
    call = ("serve", "--cron", "0 2 1 1 *", "--port", port)
    serving = offline.start(*call, environment=bare | {"PREFECT_RUNNER_POLL_FREQUENCY": "600"})
    assert "Serving" in serving.stderr.readline()
    nightly = eventually(lambda: [each for each in prefect_records(api, "deployments") if each["name"] == "nightly"])[0]
    eventually(lambda: requests.get(f"{api}/deployments/{nightly['id']}", timeout=30).json()["last_polled"])
    for days in range(1, 7):
        due = {"scheduled_time": f"{now.today() - timedelta(days)}T02:00:00Z"}
        missed = {"state": {"type": "SCHEDULED", "state_details": due}, "tags": ["auto-scheduled"]}
        # The server answers 503 while its database is busy.
        eventually(
            partial(requests.post, f"{api}/deployments/{nightly['id']}/create_flow_run", json=missed, timeout=30)
        )

    (server,) = (each for each in processes_of(bare) if "flows.server.process" in each.cmdline())
    server.kill()
    _, err = serving.communicate(timeout=60)
    assert (serving.returncode, len(err.splitlines())) == (1, 1), err
    assert "The Prefect server has died" in err

    def past_runs():
        runs = prefect_records(api, "flow_runs")
        return [run["state_type"] for run in runs if run["expected_start_time"] < now.utc().isoformat()]

    serving = offline.start(*call, environment=bare | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"})
    assert "Serving" in serving.stderr.readline()
    eventually(lambda: "COMPLETED" in past_runs())
    assert past_runs() == ["COMPLETED"]
    serving.terminate()
    serving.communicate(timeout=60)

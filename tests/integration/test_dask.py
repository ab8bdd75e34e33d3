"""A real scheduler and two worker processes, on loopback."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from flows import dask_cluster
from tests.skies import greensboro_between
from tests.users import User, assert_same_tables, at, eventually, free_port, site_list

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


def test_the_tables_equal_a_local_runs_though_a_worker_is_killed(user, provider, tmp_path, monkeypatch):
    latitudes = {f"site-{number}": 36 + number / 10 for number in range(4)}
    provider.data = dict.fromkeys(latitudes.values(), greensboro_between("2021-01-01", "2021-12-31"))
    call = ("backfill", "--sites", site_list(tmp_path / "sites.csv", latitudes), "--start", 2021, "--end", 2021)
    address = f"tcp://127.0.0.1:{free_port()}"
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")

    with ExitStack() as stack:

        def dask(folder, *arguments):
            (tmp_path / folder).mkdir()
            environment = os.environ | {
                "PREFECT_HOME": str(tmp_path / folder),
                "TMPDIR": str(tmp_path / folder),
            }
            command = [sys.executable, "-m", "dask", *arguments, *loopback]
            process = subprocess.Popen(command, cwd=tmp_path / folder, env=environment, stderr=subprocess.DEVNULL)
            stack.enter_context(process).poll()
            stack.callback(process.kill)
            return process

        dask("scheduler", "scheduler", "--port", address.rpartition(":")[2])
        workers = {
            name: dask(name, "worker", address, "--no-nanny", "--nthreads", "1", "--name", name) for name in "ab"
        }
        local = User(tmp_path / "local")
        local.ok(*call)
        client = stack.enter_context(distributed.Client(address, timeout=60, set_as_default=False))
        client.wait_for_workers(2, timeout=60)
        names = {worker: about["name"] for worker, about in client.scheduler_info()["workers"].items()}

        def kill_a_busy_worker():
            busy = eventually(lambda: [worker for worker, keys in client.processing().items() if keys], 40)
            workers[names[busy[0]]].kill()

        monkeypatch.setenv("SOLARCORE_DASK_ADDRESS", address)
        with ThreadPoolExecutor() as pool:
            killing = pool.submit(kill_a_busy_worker)
            user.ok(*call)
            killing.result()
        assert len(client.scheduler_info()["workers"]) == 1
    assert_same_tables(user.tables(), local.tables())


def test_what_is_missing_is_named(user, monkeypatch):
    call = ("backfill", *at("a", 36.1))
    monkeypatch.setenv("SOLARCORE_DASK_ADDRESS", f"tcp://127.0.0.1:{free_port()}")
    monkeypatch.setattr(dask_cluster, "_PATIENCE_SECONDS", 1)
    assert "cannot be reached" in user.refused(*call)
    monkeypatch.delenv("PREFECT_API_URL")
    assert "need a Prefect server" in user.refused(*call)
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    assert "`dask` extra" in user.refused(*call)

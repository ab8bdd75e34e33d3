"""Using solarcore as people do: commands, and SQL on the published file."""

import hashlib
import io
import json
import os
import re
import shlex
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import duckdb
import pandas as pd
import pytest
import requests

from flows.cli import main
from tasks.config.home import Home
from tasks.store.current import published
from tasks.store.schema import TABLES

WINDOWS = sys.platform == "win32"
COMMAND = Path(sysconfig.get_path("scripts"), "solarcore.exe" if WINDOWS else "solarcore")
HISTORY = {"runs", "run_sites", "quality_checks", "replies", "provenance", "requests", "left_out"}
DATA_TABLES = [name for name in TABLES if name not in HISTORY]

posix_only = pytest.mark.skipif(WINDOWS, reason="it needs signals, pipes or links that Windows lacks")


class Result(NamedTuple):
    status: int
    out: str
    err: str


class User:
    def __init__(self, home):
        self.home = home and Path(home)
        self.store = home and self.home / "results.duckdb"

    def run(self, *arguments):
        """The command in this process, which spares each test ten seconds of imports."""
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ended:
            main([*(["--home", str(self.home)] if self.home else []), *map(str, arguments)])
        return Result(ended.value.code or 0, out.getvalue(), err.getvalue())

    def ok(self, *arguments):
        result = self.run(*arguments)
        assert result.status == 0, result.err + result.out
        return result

    def json(self, *arguments):
        return json.loads(self.ok(*arguments, "--format", "json").out)

    def json_status(self):
        return json.loads(self.run("status", "--format", "json").out)

    def refused(self, *arguments):
        """The one sentence of a refusal, which must leave the store as it was."""
        before = self.checksum()
        result = self.run(*arguments)
        assert (result.status, result.out) == (2, ""), result.err
        assert self.checksum() == before
        return result.err.splitlines()[-1]

    def paste(self, message):
        """Run the command that a message offers, exactly as it stands."""
        (command,) = set(re.findall(r"`solarcore ([^`]*--home [^`]*)`", message))
        return User(None).ok(*words_of(command))

    def start(self, *arguments, environment=None, **options):
        """The installed command, as a process of its own."""
        command = [COMMAND, "--home", self.home, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        return subprocess.Popen(command, env=environment or os.environ, **(pipes | options))

    def sql(self, query, *parameters):
        with duckdb.connect(self.store, read_only=True) as connection:
            return connection.execute(query, parameters).df()

    def value(self, query, *parameters):
        return self.sql(query, *parameters).iloc[0, 0]

    def tables(self):
        """The data and results, without what tells one run from another."""
        query = "SELECT COLUMNS(lambda c: c NOT IN ('run_id', 'reply')) FROM {} ORDER BY ALL"
        with duckdb.connect(self.store, read_only=True) as connection:
            return {name: connection.execute(query.format(name)).df() for name in DATA_TABLES}

    def snapshot(self):
        """The file that solarcore's own commands read."""
        return published(Home(self.home))

    def checksum(self):
        return hashlib.sha256(self.store.read_bytes()).hexdigest() if self.store.exists() else None


def words_of(command):
    """Split a command as this system's shell does. On Windows a backslash escapes nothing."""
    return shlex.split(command.replace("\\", "\\\\") if WINDOWS else command)


def assert_same_tables(one, other):
    for name in one:
        pd.testing.assert_frame_equal(one[name], other[name], check_exact=True, obj=name)


def at(name, latitude, longitude=-79.95):
    return ("--name", name, "--lat", latitude, "--lon", longitude)


def write_table(path, frame):
    frame.rename_axis("time").to_csv(path)
    return path


def site_list(path, latitudes, longitude=-79.95):
    rows = [f"{name},{latitude},{longitude}" for name, latitude in latitudes.items()]
    path.write_text("\n".join(["name,latitude,longitude", *rows]))
    return path


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return result


def prefect_records(url, kind, run_id=None):
    """What a Prefect server holds of one kind, such as task_runs."""
    where = {"flow_runs": {"id": {"any_": [run_id]}}} if run_id else {}
    if run_id and kind == "logs":
        where = {"logs": {"flow_run_id": {"any_": [run_id]}}}
    reply = requests.post(f"{url}/{kind}/filter", json=where, timeout=60)
    reply.raise_for_status()
    return reply.json()

"""One real Prefect server for the whole suite, and a home and a provider for each test."""

import json
import os
import shutil
import tempfile
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

import pytest
from filelock import FileLock

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from flows.server.launch import Server, prefect_server
from tasks import now
from tasks.config.home import Home
from tests.loopback import Provider, Webhook
from tests.users import Result, User, free_port

_SESSION = ExitStack()


def pytest_configure(config):
    if hasattr(config, "workerinput"):
        return
    for name in [name for name in os.environ if name.startswith(("SOLARCORE_", "PREFECT_API"))]:
        del os.environ[name]
    config.prefect_home = Home(Path(_SESSION.enter_context(tempfile.TemporaryDirectory())))
    config.prefect_port = free_port()
    closed = f"http://127.0.0.1:{free_port()}"  # no test may reach a real service by mistake
    os.environ.update(
        PREFECT_HOME=str(config.prefect_home.prefect),
        PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL",
        SOLARCORE_HOME=str(config.prefect_home.path / "unused"),
        SOLARCORE_POWER_URL=closed,
        SOLARCORE_CAMS_URL=closed,
        SOLARCORE_PVGIS_URL=closed,
        SOLARCORE_HTTP_BACKOFF_SECONDS="0.02",
    )
    only_unit = all("unit" in Path(argument).parts for argument in config.args)
    if config.getoption("numprocesses", None) and not only_unit:
        _start_prefect(config)
    os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{config.prefect_port}/api"


def pytest_unconfigure():
    _SESSION.close()


def _start_prefect(config):
    os.environ.pop("PREFECT_API_URL", None)
    return _SESSION.enter_context(prefect_server(config.prefect_home, print, port=config.prefect_port))


@pytest.fixture(scope="session")
def prefect(request):
    """The server's API address. Under xdist the controlling process has started it."""
    if hasattr(request.config, "workerinput"):
        Server(os.environ["PREFECT_API_URL"]).wait()
    else:
        _start_prefect(request.config).wait()
    return os.environ["PREFECT_API_URL"]


@pytest.fixture
def provider(monkeypatch):
    with Provider() as provider:
        for name, value in provider.settings.items():
            monkeypatch.setenv(name, value)
        yield provider


@pytest.fixture
def travel(monkeypatch):
    """Moves the clock to a night, from where it runs on."""

    def to(day):
        night, began = datetime.fromisoformat(f"{day} 02:00"), datetime.now()
        monkeypatch.setattr(now, "utc", lambda: night + (datetime.now() - began))

    return to


@pytest.fixture
def short_minute(monkeypatch):
    """A provider's minute of HTTP 429 passes in a fraction of a second."""
    monkeypatch.setattr("tasks.sources.http._MINUTE", 0.3)


@pytest.fixture
def webhook(monkeypatch):
    with Webhook() as webhook:
        monkeypatch.setenv("SOLARCORE_NOTIFY", webhook.address)
        yield webhook


@pytest.fixture
def offline(tmp_path):
    """A user whose commands need no Prefect."""
    return User(tmp_path / "home")


@pytest.fixture
def user(prefect, offline):
    return offline


@pytest.fixture(scope="session")
def demo(prefect):
    """A user who has run the demo, and what it printed. All of the suite's processes share this home, and only read."""
    folder = Path(os.environ["SOLARCORE_HOME"]).parent
    user, printed = User(folder / "demo"), folder / "demo.json"
    with FileLock(folder / "demo.lock"):
        if not printed.exists():
            printed.write_text(json.dumps(user.ok("demo")))
    user.demo_output = Result(*json.loads(printed.read_text()))
    return user


@pytest.fixture
def demo_copy(demo, tmp_path):
    """The demo's home, for tests that change it."""
    return User(shutil.copytree(demo.home, tmp_path / "home", symlinks=True))

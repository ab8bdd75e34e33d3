"""Finding a Prefect server for a command, or starting one on loopback.

Prefect reads its settings on import, so this comes first; a server of our own then starts while the
command is still importing.
"""

import os
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.errors import RunError

_START_SECONDS = 180
_HISTORY_DAYS = 30
_SERVER_SETTINGS = {
    # Unbatched, the recorder writes about 15 task states a second and falls far behind.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_READ_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_READ_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(_HISTORY_DAYS * 86400),
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


@dataclass(frozen=True)
class Server:
    url: str  # of the API
    process: subprocess.Popen[bytes] | None = None  # if it is our own
    log: Path | None = None

    def wait(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not _answers(self.url):
            if (self.process and self.process.poll() is not None) or time.monotonic() > deadline:
                raise RunError(f"The Prefect server did not start: see {self.log}.")
            time.sleep(0.1)


@contextmanager
def prefect_server(home: Home, say: Callable[[str], None], *, port: int | None = None) -> Iterator[Server]:
    """`PREFECT_API_URL`, or else the one that this home is serving, or else our own until the block ends.

    With a `port` it is `serve` that asks: the server gets its UI, and other commands may find it.
    """
    _configure_client(home)
    if url := os.environ.get("PREFECT_API_URL"):
        if not _answers(url):
            host = urlsplit(url).netloc.rpartition("@")[2] or url
            raise InputError(f"No Prefect server answers at {host}: start it, or unset PREFECT_API_URL.")
        yield Server(url)
        return
    with ExitStack() as stack:
        server = _find_or_start(home, say, port, stack)
        os.environ["PREFECT_API_URL"] = server.url
        stack.callback(os.environ.pop, "PREFECT_API_URL")
        yield server


def is_available(home: Home) -> bool:
    """Whether there is a server that outlives this command."""
    return bool(os.environ.get("PREFECT_API_URL") or _served_url(home))


def _configure_client(home: Home) -> None:
    home.prefect.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("PREFECT_HOME", str(home.prefect))
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ["PREFECT_SERVER_ALLOW_EPHEMERAL_MODE"] = "false"
    bypassed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if not bypassed or "127.0.0.1" not in bypassed:
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(filter(None, (bypassed, "127.0.0.1")))


def _lock(home: Home) -> FileLock:
    """Held by whichever command runs this home's server."""
    return FileLock(home.prefect / "server.lock")


def _served_url(home: Home) -> str | None:
    """A note without its lock was left by a crash, or copied from another home."""
    note = home.prefect / "server.url"
    with suppress(FileNotFoundError):
        url = note.read_text()
        try:
            with _lock(home).acquire(blocking=False):
                note.unlink()
        except Timeout:
            return url if _answers(url) else None
    return None


def _find_or_start(home: Home, say: Callable[[str], None], port: int | None, stack: ExitStack) -> Server:
    waited = 0
    while not (url := _served_url(home)):
        with suppress(Timeout):
            stack.enter_context(_lock(home).acquire(timeout=0.3))
            return stack.enter_context(_own_server(home, port))
        if (waited := waited + 1) == 3:
            say("Waiting for another command in this home.")
    if port is not None:
        raise InputError(f"This home is already served at {url.removesuffix('/api')}: stop that one first.")
    return Server(url)


@contextmanager
def _own_server(home: Home, port: int | None) -> Iterator[Server]:
    serving, number = port is not None, _free_port(port or 0)
    origin, log, note = f"http://127.0.0.1:{number}", home.prefect / "server.log", home.prefect / "server.url"
    environment = {
        **_SERVER_SETTINGS,
        **os.environ,
        "PREFECT_HOME": str(home.prefect),
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT_SERVER_UI_ENABLED": str(serving),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home.prefect / "ui"),
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": origin,  # by default any web page could drive it
        "PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED": str(serving),
    }
    command = [sys.executable, "-P", "-m", "flows.server.process", str(number)]
    with log.open("wb") as output:
        # Its own session, so that Ctrl-C lets the flow record its end before the server goes.
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env=environment,
            cwd=home.prefect,
            start_new_session=True,
        )
    with process:  # closes its standard input, and waits for it
        try:
            if serving:
                note.write_text(f"{origin}/api")
            yield Server(f"{origin}/api", process, log)
        finally:
            note.unlink(missing_ok=True)


def _free_port(port: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}): give another --port."
        ) from None


def _answers(url: str) -> bool:
    try:
        with urllib.request.build_opener().open(f"{url.rstrip('/')}/health", timeout=10):
            return True
    except urllib.error.HTTPError as error:
        return error.code in (401, 403)  # it wants the credentials that Prefect's own client will send
    except (OSError, ValueError):
        return False

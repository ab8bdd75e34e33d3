"""Finding a Prefect server for a command, or starting one on loopback.

Prefect reads its settings on import, so this comes first; a server of our own then starts while the
command is still importing.
"""

import os
import socket
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from filelock import FileLock, Timeout

from flows.server.environment import configure_client, server_environment
from flows.server.proxies import direct_to, is_loopback
from solarcore.errors import InputError
from tasks.config.disk import discard
from tasks.config.home import Home
from tasks.errors import RunError

_START_SECONDS = 180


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

    def end_with(self, say: Callable[[str], None]) -> None:
        """End this process as soon as our server dies, for whatever supervises it to start again."""

        def watch(process: subprocess.Popen[bytes]) -> None:
            process.wait()
            if process.stdin and not process.stdin.closed:  # else we have stopped it ourselves
                say(f"The Prefect server has died, so nothing more would be run: see {self.log}, and serve again.")
                os._exit(1)  # Prefect's runner would go on retrying for minutes

        if self.process:
            threading.Thread(target=watch, args=(self.process,), daemon=True).start()


@contextmanager
def prefect_server(
    home: Home, say: Callable[[str], None], urls: Iterable[str] = (), *, port: int | None = None
) -> Iterator[Server]:
    """Give the server of `PREFECT_API_URL`, or else the one that serves this home, or else our own for the block.

    With a `port` it is `serve` that asks: the server gets its UI, and other commands may find it.
    `urls` are the other addresses that the command may contact.
    """
    configure_client(home)
    if (url := os.environ.get("PREFECT_API_URL")) and not _answers(url):
        host = urlsplit(url).netloc.rpartition("@")[2] or url
        raise InputError(f"No Prefect server answers at {host}: start it, or unset PREFECT_API_URL.")
    with ExitStack() as stack:
        server = Server(url) if url else _find_or_start(home, say, port, stack)
        if not url:
            os.environ["PREFECT_API_URL"] = server.url
            stack.callback(os.environ.pop, "PREFECT_API_URL")
        stack.enter_context(direct_to(server.url, urls))
        yield server


def is_available(home: Home) -> bool:
    """Tell whether there is a server that outlives this command."""
    return bool(os.environ.get("PREFECT_API_URL") or _served_url(home))


def _lock(home: Home) -> FileLock:
    """Give the lock of whichever command runs this home's server."""
    return FileLock(home.prefect / "server.lock")


def _served_url(home: Home) -> str | None:
    """Find the server of `serve`. `server.url` is stale unless `server.lock` is held."""
    note = home.prefect / "server.url"
    with suppress(FileNotFoundError):
        url = note.read_text(encoding="utf-8")
        try:
            with _lock(home).acquire(blocking=False):
                discard(note)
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
    command = [sys.executable, "-P", "-m", "flows.server.process", str(number)]
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            env=server_environment(home, origin, serving),
            cwd=home.prefect,
            **_out_of_reach_of_ctrl_c(),
        )
    with process:  # closes its standard input, and waits for it
        try:
            if serving:
                note.write_text(f"{origin}/api", encoding="utf-8")
            yield Server(f"{origin}/api", process, log)
        finally:
            discard(note)


def _out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """Give the options of a process that Ctrl-C spares, so that the flow can record its end before the server goes."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def _free_port(port: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise InputError(f"Port {port} cannot be used ({cause}): give another --port.") from None


def _answers(url: str) -> bool:
    try:
        proxies = urllib.request.ProxyHandler({} if is_loopback(url) else None)
        with urllib.request.build_opener(proxies).open(f"{url.rstrip('/')}/health", timeout=10):
            return True
    except urllib.error.HTTPError as error:
        return error.code in (401, 403)  # it wants the credentials that Prefect's own client will send
    except (OSError, ValueError):
        return False

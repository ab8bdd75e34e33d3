"""The Prefect server as a child process: `python -m flows.server.process PORT`.

It stops when its standard input closes, which is also what happens when its parent is killed.
"""

import os
import sys
import threading
import time

from flows.startup import importing

_GRACE_SECONDS = 5


def _take_standard_input() -> int:
    """Move it to a descriptor of its own. On Windows, a library that loads would wait for any read on the usual one."""
    taken, empty = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(empty, 0)
    os.close(empty)
    return taken


def main(port: int) -> None:
    server, lifeline = None, _take_standard_input()

    def stop_with_parent() -> None:
        while os.read(lifeline, 1):
            pass
        if server and server.started:
            server.should_exit = True
            time.sleep(_GRACE_SECONDS)
        os._exit(0)

    threading.Thread(target=stop_with_parent, daemon=True).start()

    with importing():
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(final=True)
    config = uvicorn.Config(app, "127.0.0.1", port, log_level="error", lifespan="on")
    server = uvicorn.Server(config)
    server.run()
    os._exit(0)  # tearing down so many modules takes seconds, and the user is waiting


if __name__ == "__main__":
    main(int(sys.argv[1]))

"""The Prefect server as a child process: `python -m flows.server.process PORT`.

It stops when its standard input closes, which is also what happens when its parent is killed.
"""

import os
import sys
import threading
import time

from flows.startup import importing

_GRACE_SECONDS = 5


def main(port: int) -> None:
    server = None

    def stop_with_parent() -> None:
        while os.read(0, 1):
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

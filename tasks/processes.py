"""Computing in other processes. Threads would only take turns, since a site is thousands of small array calls."""

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")


class Processes:
    """Each is its own executor, so that one that dies takes only its own site with it. They start on first use."""

    def __init__(self, count: int) -> None:
        self._idle: queue.LifoQueue[ProcessPoolExecutor] = queue.LifoQueue()
        for _ in range(count):
            self._idle.put(_executor())

    def call(self, function: Callable[..., T], *arguments: Any, **options: Any) -> T:
        executor = self._idle.get()
        try:
            return executor.submit(function, *arguments, **options).result()
        except BrokenExecutor:
            executor = _executor()
            raise RuntimeError("the process that computed it died, perhaps for lack of memory") from None
        finally:
            self._idle.put(executor)

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().shutdown()


def _executor() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _follow_parent)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and go when it does, even if it is killed."""

    def wait_and_exit() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait_and_exit, daemon=True).start()

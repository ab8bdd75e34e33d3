"""Importing large libraries quickly and safely."""

import gc
import signal
from collections.abc import Iterator
from contextlib import contextmanager

# Windows has Ctrl-Break too, which is also how its supervisors ask a program to stop.
ENDINGS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGBREAK")]


@contextmanager
def importing() -> Iterator[None]:
    """Import with the garbage collector off: Prefect and GX load a million objects that it need never search."""
    gc.disable()
    try:
        with _signals_deferred():
            yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Put off Ctrl-C until the block ends: a library that is interrupted while it loads may swallow it."""
    caught: list[int] = []
    handlers = {ending: signal.signal(ending, lambda number, _: caught.append(number)) for ending in ENDINGS}
    try:
        yield
    finally:
        for ending, handler in handlers.items():
            signal.signal(ending, handler)
        for number in caught:
            signal.raise_signal(number)


def free_garbage() -> None:
    """Free a finished task's frames. They lie in cycles of few objects, which the collector is slow to notice."""
    if gc.get_freeze_count():  # else it would search the libraries too, which takes long
        gc.collect()

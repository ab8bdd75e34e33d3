"""Importing large libraries quickly and safely."""

import gc
import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """Prefect and GX load a million objects that never die: spare the collector from searching them, now and later."""
    gc.disable()
    try:
        with _signals_deferred():
            yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """A library that is interrupted while it loads may swallow the interrupt, and the command would run on."""
    caught: list[int] = []
    endings = (signal.SIGINT, signal.SIGTERM)
    handlers = {ending: signal.signal(ending, lambda number, _: caught.append(number)) for ending in endings}
    try:
        yield
    finally:
        for ending, handler in handlers.items():
            signal.signal(ending, handler)
        for number in caught:
            signal.raise_signal(number)

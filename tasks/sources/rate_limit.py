"""One provider's limits, shared by every thread of a run."""

import json
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path

from tasks import now
from tasks.config.home import rewrite
from tasks.errors import StoreWriteError
from tasks.sources.online import Limits, SourceClosedError, StoppedError

_MINUTE = 60.0


class RateLimiter:
    """Lets requests through within the limits. The `ledger` file counts the day's across runs, crashed ones too."""

    def __init__(self, limits: Limits, ledger: Path) -> None:
        self._limits, self._ledger = limits, ledger
        self._slots = threading.Semaphore(limits.at_once)
        self._turn = threading.Lock()
        self._recent: deque[float] = deque(maxlen=limits.per_minute)
        self._paused_until = 0.0
        self._closed = threading.Event()
        self._refusal: SourceClosedError | None = None

    def close(self, refusal: SourceClosedError) -> SourceClosedError:
        """Turn away every further request with this error, and wake those that wait."""
        self._refusal = self._refusal or refusal
        self._closed.set()
        return refusal

    def stop(self) -> None:
        """Close for a run that is stopping, which also gives up the requests under way."""
        self._refusal = StoppedError("was not asked, since the run stopped")
        self._closed.set()

    def raise_if_stopped(self) -> None:
        if isinstance(self._refusal, StoppedError):
            raise copy(self._refusal)

    def pause(self, seconds: float) -> None:
        """Make all requests wait, which is what a provider means when it asks one to."""
        self._paused_until = max(self._paused_until, time.monotonic() + seconds)

    def sleep(self, seconds: float) -> None:
        self._closed.wait(max(seconds, 0))
        if self._refusal:
            raise copy(self._refusal)

    @contextmanager
    def request(self) -> Iterator[None]:
        """Wait for a request's turn, and keep its slot for the block."""
        with self._slots:
            with self._turn:
                if self._recent and len(self._recent) == self._limits.per_minute:
                    self.sleep(self._recent[0] + _MINUTE - time.monotonic())
                self.sleep(0)
                while (paused := self._paused_until - time.monotonic()) > 0:  # the pause may grow meanwhile
                    self.sleep(paused)
                self._count_for_today()
                self._recent.append(time.monotonic())
            yield

    def _count_for_today(self) -> None:
        if not self._limits.per_day:
            return
        day = now.today().isoformat()
        used = self._used_on(day)
        if used >= self._limits.per_day:
            raise SourceClosedError(
                f"allows {self._limits.per_day} requests a day and today's quota is spent: "
                "the next run after midnight UTC goes on from here"
            )
        try:
            rewrite(self._ledger, json.dumps({day: used + 1}).encode())
        except OSError as error:
            raise StoreWriteError(error) from error

    def _used_on(self, day: str) -> int:
        """Read the day's count. An unreadable ledger starts again: the provider keeps the count that matters."""
        try:
            return int(json.loads(self._ledger.read_bytes())[day])
        except (OSError, ValueError, LookupError, TypeError):
            return 0

"""Who a run is for."""

from collections.abc import Callable
from dataclasses import dataclass

from flows.workers import Workers
from tasks.config.home import Home


@dataclass(frozen=True)
class Caller:
    """The home folder and the progress callbacks of a run."""

    home: Home
    say: Callable[[str], None]
    advance: Callable[[int, int], None] = lambda done, total: None
    data_docs: bool = False
    workers: Workers | None = None  # if the caller has started them already

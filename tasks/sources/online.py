"""What an online source declares about itself. Light to import, since `status` reads it too."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple

from solarcore.variables import Kind
from tasks import now

if TYPE_CHECKING:
    from tasks.config.settings import Settings
    from tasks.formats.site_series import SiteSeries
    from tasks.sites.site import Site


class Span(NamedTuple):
    """UTC days, both ends included."""

    first: date
    last: date

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"

    def overlaps(self, other: Span) -> bool:
        return self.first <= other.last and other.first <= self.last

    def whole_years(self) -> Span:
        return Span(date(self.first.year, 1, 1), date(self.last.year, 12, 31))

    def within_years(self, first: int, last: int) -> Span:
        return Span(max(self.first, date(first, 1, 1)), min(self.last, date(last, 12, 31)))


class FetchError(Exception):
    """A request failed, and repeating it would not help."""


class TransientError(FetchError):
    """A request failed, and may succeed later."""


class SpanRefusedError(FetchError):
    """The source will not serve these days together, though it may serve some of them."""


class ForbiddenError(FetchError):
    """The source turns this client away."""


class SourceClosedError(FetchError):
    """The source can serve no site in this run: its quota is spent, say."""


class UnreachableError(SourceClosedError):
    """No connection to the source could be made."""


class StoppedError(SourceClosedError):
    """The run is stopping, and asks for nothing more."""


def status_error(status: int, message: str) -> FetchError:
    """Make the error for an HTTP status other than 200, with the source's own message if it sent one."""
    said = f": {message[:300]}" if message else ""
    if status >= 500 or status == 408:
        return TransientError(f"answered HTTP {status}{said}")
    kind = {401: ForbiddenError, 403: ForbiddenError, 422: SpanRefusedError}.get(status, FetchError)
    return kind(f"refused the request (HTTP {status}){said}")


class Limits(NamedTuple):
    at_once: int
    per_minute: int = 0  # 0 is no limit
    per_day: int = 0


@dataclass(frozen=True)
class OnlineSource:
    name: str
    title: str
    kind: Kind
    first_date: date
    url: Callable[[Settings, Site, Span], str]
    check: Callable[[int, bytes], None]  # raises FetchError unless the status and the body are those of whole data
    parse: Callable[[bytes], SiteSeries]  # raises FetchError
    limits: Callable[[Settings], Limits]
    secret: Callable[[Settings], str | None] = lambda _: None  # raises InputError if it is needed and unset
    horizon_url: Callable[[Settings, Site], str] | None = None
    usual_lag_days: int = 0  # data this old are up to date
    unserved_days: int = 0  # the latest days, which must not be asked for
    archive_end: date | None = None  # the last day of a fixed archive, which serves whole years and never changes
    has_weather: bool = False  # temperature and wind come in the same reply
    years_per_request: int = 1  # calendar years
    publishes_all_at_once: bool = False  # new data come for all places together, so a few sites tell for the rest

    @property
    def last_served(self) -> date:
        return self.archive_end or now.today() - timedelta(self.unserved_days)

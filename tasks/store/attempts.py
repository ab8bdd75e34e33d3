"""What each feed's source was asked for lately, and which days it refused."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from tasks import now
from tasks.sources.online import Span
from tasks.store.migrations import Connection

RETRY_DAYS = 30


class Asked(NamedTuple):
    """A row of `requests`."""

    asked_on: date
    first_date: date
    last_date: date
    answered_through: date | None


class LeftOut(NamedTuple):
    """A row of `left_out`."""

    first_date: date
    last_date: date
    reason: str
    first_asked_on: date
    asked_on: date

    @property
    def span(self) -> Span:
        return Span(self.first_date, self.last_date)

    @property
    def retry_on(self) -> date:
        return self.asked_on + timedelta(RETRY_DAYS)


@dataclass(frozen=True)
class Attempts:
    asked: list[Asked] = field(default_factory=list)  # in the last 30 days
    left_out: list[LeftOut] = field(default_factory=list)


def stored_attempts(connection: Connection) -> dict[tuple[str, str], Attempts]:
    """Read each feed's attempts. A feed without any gets empty ones."""
    found: dict[tuple[str, str], Attempts] = defaultdict(Attempts)
    since = now.today() - timedelta(RETRY_DAYS)
    asked = f"SELECT site, source, {', '.join(Asked._fields)} FROM requests WHERE asked_on > DATE '{since}'"
    for site, source, *values in connection.execute(asked).fetchall():
        found[site, source].asked.append(Asked(*values))
    left_out = f"SELECT site, source, {', '.join(LeftOut._fields)} FROM left_out ORDER BY ALL"
    for site, source, *values in connection.execute(left_out).fetchall():
        found[site, source].left_out.append(LeftOut(*values))
    return found

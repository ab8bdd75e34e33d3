"""Which days to ask a source for: planned from what the store holds, never from the calendar alone.

`stored` is the number of hours with a usable value on each day that has any.
"""

from collections import defaultdict
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from solarcore.arrays import Bools
from solarcore.variables import Kind
from tasks import now
from tasks.plan.jobs import Purpose, SiteJob
from tasks.sources.online import Span
from tasks.store.migrations import Connection
from tasks.store.readings import hours_by_day

REVISION_DAYS = 60
GAP_RETRY_DAYS = 30
_LONGEST_REQUEST_DAYS = 366
_MOST_GAPS_A_YEAR = 3  # more are asked for in one request, which spares a quota


class Asked(NamedTuple):
    """A row of `requests`."""

    asked_on: date
    first_date: date
    last_date: date
    answered_through: date | None


def missing_spans(job: SiteJob, connection: Connection, recent: list[Asked]) -> list[Span]:
    """List the spans to ask the job's source for, one request each."""
    if job.wanted is None:
        return []
    nightly = job.purpose is Purpose.NIGHTLY
    if job.feed.kind is Kind.MONTHLY_MEANS:  # one request holds it all, and it is revised about once a year
        return [job.wanted] if not job.feed.results or (nightly and not recent) else []
    return (nightly_spans if nightly else backfill_spans)(job.wanted, hours_by_day(connection, job.feed), recent)


def recent_requests(connection: Connection) -> dict[tuple[str, str], list[Asked]]:
    """Read what was asked for each feed in the last 30 days."""
    recent: dict[tuple[str, str], list[Asked]] = defaultdict(list)
    sql = f"SELECT site, source, {', '.join(Asked._fields)} FROM requests WHERE asked_on > ?"
    for site, source, *asked in connection.execute(sql, [now.today() - timedelta(GAP_RETRY_DAYS)]).fetchall():
        recent[site, source].append(Asked(*asked))
    return recent


def backfill_spans(wanted: Span, stored: pd.Series, recent: list[Asked]) -> list[Span]:
    """List the days that are not stored whole: unpublished ones now, and a gap inside a reply after 30 days."""
    days = _days(wanted)
    answered = [Span(asked.first_date, asked.answered_through) for asked in recent if asked.answered_through]
    return _by_year(days[~_whole(days, stored) & ~_within(days, answered)])


def nightly_spans(wanted: Span, stored: pd.Series, recent: list[Asked]) -> list[Span]:
    """List the revision window and what follows it, and any older gap that was not asked for in 30 days."""
    days = _days(wanted)
    asked = [Span(asked.first_date, asked.last_date) for asked in recent]
    gaps = ~_whole(days, stored) & ~_within(days, asked)
    # A source that has been silent for over a year is not about to speak: those days count as a gap.
    newest = stored.index[-1].date() if len(stored) else wanted.first - timedelta(1)
    awaited = Span(max(newest, wanted.last - timedelta(_LONGEST_REQUEST_DAYS - 1)), wanted.last)
    revisable = [Span(newest - timedelta(REVISION_DAYS - 1), newest)] if len(stored) else []
    needed = days[gaps | _within(days, [awaited, *revisable])]

    runs = _runs(needed)
    if runs and (runs[-1].last - runs[-1].first).days < _LONGEST_REQUEST_DAYS:
        return [*_by_year(needed[needed < pd.Timestamp(runs[-1].first)]), runs[-1]]
    return _by_year(needed)


def _days(span: Span) -> pd.DatetimeIndex:
    return pd.date_range(span.first, span.last)


def _whole(days: pd.DatetimeIndex, stored: pd.Series) -> Bools:
    return days.isin(stored.index[stored >= 24])


def _within(days: pd.DatetimeIndex, spans: list[Span]) -> Bools:
    inside = np.zeros(len(days), dtype=bool)
    for span in spans:
        inside |= (days >= pd.Timestamp(span.first)) & (days <= pd.Timestamp(span.last))
    return inside


def _runs(days: pd.DatetimeIndex) -> list[Span]:
    by_offset = groupby(enumerate(days.date), key=lambda pair: pair[1].toordinal() - pair[0])
    runs = ([day for _, day in pairs] for _, pairs in by_offset)
    return [Span(run[0], run[-1]) for run in runs]


def _by_year(days: pd.DatetimeIndex) -> list[Span]:
    spans = []
    for year in days.year.unique():
        runs = _runs(days[days.year == year])
        spans += runs if len(runs) <= _MOST_GAPS_A_YEAR else [Span(runs[0].first, runs[-1].last)]
    return spans

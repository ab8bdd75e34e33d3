"""Which days to ask a source for: planned from what the store holds, never from the calendar alone.

`stored` is the number of hours with a usable value on each day that has any.
"""

from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pandas as pd

from solarcore.arrays import Bools
from solarcore.variables import Kind
from tasks import now
from tasks.plan.jobs import Purpose, SiteJob
from tasks.sources.catalog import SOURCES
from tasks.sources.online import Span
from tasks.store.attempts import Attempts
from tasks.store.migrations import Connection
from tasks.store.readings import hours_by_day

REVISION_DAYS = 60
AWAITED_DAYS = 366  # a source that has been silent for longer is not about to speak, and those days count as a gap
_SENT_DAYS = 0.9  # an archive has sent a year if this share of its days has a value, if only a night's zero
_MOST_GAPS_A_YEAR = 3  # more are asked for in one request, which spares a quota


def missing_spans(job: SiteJob, connection: Connection, attempts: Attempts) -> list[Span]:
    """List the spans to ask the job's source for, one request each."""
    if job.wanted is None:
        return []
    nightly, refresh = job.purpose is Purpose.NIGHTLY, job.purpose is Purpose.REFRESH
    if job.feed.kind is Kind.MONTHLY_MEANS:  # one request holds it all, and it is revised about once a year
        return [job.wanted] if refresh or not job.feed.results or (nightly and not attempts.asked) else []
    source = SOURCES[job.feed.source]
    if refresh:
        spans = _by_year(_days(job.wanted.whole_years() if source.archive_end else job.wanted))
    elif source.archive_end:
        spans = archive_spans(job.wanted, hours_by_day(connection, job.feed), attempts, nightly)
    else:
        spans = (nightly_spans if nightly else backfill_spans)(job.wanted, hours_by_day(connection, job.feed), attempts)
    return joined(spans, source.years_per_request)


def archive_spans(wanted: Span, stored: pd.Series, attempts: Attempts, nightly: bool) -> list[Span]:
    """List the years that a fixed archive has not yet sent. The gaps in those that it has sent are never filled."""
    waiting = [Span(asked.first_date, asked.last_date) for asked in attempts.asked if asked.answered_through]
    spans = []
    for year in _by_year(_days(wanted.whole_years())):
        left_out = [each for each in attempts.left_out if each.span.overlaps(year)]
        if left_out:
            is_due = not nightly or any(each.retry_on <= now.today() for each in left_out)
        else:
            is_due = _days(year).isin(stored.index).mean() < _SENT_DAYS and not any(map(year.overlaps, waiting))
        if is_due:
            spans.append(year)
    return spans


def backfill_spans(wanted: Span, stored: pd.Series, attempts: Attempts) -> list[Span]:
    """List the days that are not stored whole: unpublished and left-out ones now, a reply's gaps after 30 days."""
    days = _days(wanted)
    answered = [Span(asked.first_date, asked.answered_through) for asked in attempts.asked if asked.answered_through]
    waiting = _within(days, answered) & ~_within(days, [each.span for each in attempts.left_out])
    return _by_year(days[~_whole(days, stored) & ~waiting])


def nightly_spans(wanted: Span, stored: pd.Series, attempts: Attempts) -> list[Span]:
    """List the revision window and what follows it, and any older gap that was not asked for in 30 days."""
    latest, gaps = _nightly_days(wanted, stored, attempts)
    needed = _days(wanted)[latest | gaps]
    runs = _runs(needed)
    if runs and (runs[-1].last - runs[-1].first).days < AWAITED_DAYS:
        return [*_by_year(needed[needed < pd.Timestamp(runs[-1].first)]), runs[-1]]
    return _by_year(needed)


def gaps_are_due(wanted: Span, stored: pd.Series, attempts: Attempts) -> bool:
    """Tell whether a night would ask for more than the revision window and what follows it."""
    latest, gaps = _nightly_days(wanted, stored, attempts)
    return bool((gaps & ~latest).any())


def revision_window(newest: date) -> Span:
    return Span(newest - timedelta(REVISION_DAYS - 1), newest)


def joined(spans: list[Span], years: int) -> list[Span]:
    """Join spans that follow one another, up to so many calendar years."""
    longer: list[Span] = []
    for span in spans:
        if longer and (span.first - longer[-1].last).days == 1 and span.last.year - longer[-1].first.year < years:
            span = Span(longer.pop().first, span.last)
        longer.append(span)
    return longer


def halves(job: SiteJob, span: Span) -> list[Span]:
    """Split a refused span between two calendar years. Within one year it has no halves."""
    first, last = span.first.year, span.last.year
    if first == last or job.feed.kind is Kind.MONTHLY_MEANS:
        return []
    middle = (first + last) // 2
    return [span.within_years(first, middle), span.within_years(middle + 1, last)]


def _nightly_days(wanted: Span, stored: pd.Series, attempts: Attempts) -> tuple[Bools, Bools]:
    """Mark the days that every visit asks for, and the gaps that are due."""
    days = _days(wanted)
    newest = stored.index[-1].date() if len(stored) else wanted.first - timedelta(1)
    awaited = Span(max(newest, wanted.last - timedelta(AWAITED_DAYS - 1)), wanted.last)
    # If the current year was left out, the days that it has gained since wait with it.
    waiting = [
        Span(each.first_date, date(each.last_date.year, 12, 31)) if each.last_date > newest else each.span
        for each in attempts.left_out
        if each.retry_on > now.today()
    ]
    open_days = ~_within(days, waiting)
    latest = (_within(days, [awaited]) & open_days) | _within(days, [revision_window(newest)] if len(stored) else [])
    asked = [Span(asked.first_date, asked.last_date) for asked in attempts.asked]
    return latest, ~_whole(days, stored) & ~_within(days, asked) & open_days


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

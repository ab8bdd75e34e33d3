"""The years that a source refused or sent faulty: which wait 30 days, and what the user is told."""

from collections.abc import Sequence
from typing import NamedTuple

from solarcore.variables import Kind
from tasks import now
from tasks.plan.gaps import revision_window
from tasks.plan.jobs import Purpose, SiteJob
from tasks.sources.online import Span
from tasks.stages.values import SiteFailure
from tasks.store.attempts import RETRY_DAYS, LeftOut
from tasks.store.migrations import Connection
from tasks.store.readings import hours_by_day


class BadYears(NamedTuple):
    errors: list[str]  # faults in days that were served before, which the next night asks for again
    new: list[LeftOut]
    repeated: list[LeftOut]  # left out before, so a night does not fail for them again

    @property
    def rows(self) -> list[LeftOut]:
        return self.new + self.repeated


def sort_bad_years(job: SiteJob, failures: Sequence[SiteFailure], before: list[LeftOut], store: Connection) -> BadYears:
    """Sort the failures that concern one year each."""
    found, today = BadYears([], [], []), now.today()
    for message, span in ((failure.message, failure.span) for failure in failures if failure.span):
        if job.feed.kind is Kind.MONTHLY_MEANS:
            found.errors.append(message)
        elif job.purpose is Purpose.REFRESH or _was_served(job, span, store):
            found.errors.append(f"{message} (for {span})")
        else:
            since = min((each.first_asked_on for each in before if each.span.overlaps(span)), default=today)
            row = LeftOut(*span, message, since, today)
            (found.repeated if since < today and job.purpose is Purpose.NIGHTLY else found.new).append(row)
    return found


def still_left_out(before: list[LeftOut], answered: list[Span], bad: BadYears, all_asked: bool) -> list[LeftOut]:
    """Give the feed's rows of `left_out` after a job. With `all_asked`, whatever was due is no longer missing."""
    asked = answered + [each.span for each in bad.rows]
    waiting = [each for each in before if not (all_asked and each.retry_on <= now.today())]
    return [each for each in waiting if not any(map(each.span.overlaps, asked))] + bad.rows


def worded(rows: list[LeftOut]) -> list[str]:
    """Name the years that are left out, in one clause for each reason."""
    by_reason: dict[str, dict[int, None]] = {}
    for row in sorted(rows):
        by_reason.setdefault(row.reason, {})[row.first_date.year] = None
    return [
        f"{', '.join(map(str, years))} left out, and to be asked for again in {RETRY_DAYS} days: {reason}"
        for reason, years in by_reason.items()
    ]


def _was_served(job: SiteJob, span: Span, store: Connection) -> bool:
    days = hours_by_day(store, job.feed).index
    return not days.empty and span.overlaps(revision_window(days[-1].date()))

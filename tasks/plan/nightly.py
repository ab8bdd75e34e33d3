"""The plan of a night: which feeds to ask, in what order, and which only to recompute."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from math import ceil

from solarcore.variables import Kind
from tasks.config.settings import Settings
from tasks.plan.gaps import AWAITED_DAYS, gaps_are_due, missing_spans
from tasks.plan.jobs import Plan, Purpose, Say, SiteJob
from tasks.sources.catalog import SOURCES
from tasks.sources.online import Span
from tasks.store.attempts import Attempts, stored_attempts
from tasks.store.feeds import stored_feeds, stored_sites
from tasks.store.migrations import Connection
from tasks.store.readings import hours_by_day, stored_extents

_NIGHTS_A_ROUND = 30
_LEAST_SCOUTS = 3
_LAST_ANSWERED = """SELECT site, source, max(started_at) FROM run_sites JOIN runs USING (run_id)
                    WHERE run_sites.requests > 0 GROUP BY ALL"""
# Of a fixed archive, a night asks only for what a backfill wanted and did not get.
_FAILED_BACKFILLS = """
    SELECT site, source, greatest(min((runs.settings ->> '$.options.start')::DATE), min(nightly_from)) AS first,
        max(coalesce((runs.settings ->> '$.options.end')::DATE, DATE '9999-12-31')) AS last
    FROM run_sites JOIN runs USING (run_id) JOIN feeds USING (site, source)
    WHERE flow = 'backfill' AND outcome = 'failed' AND nightly_from NOT NULL
    GROUP BY site, source HAVING first <= last"""


@dataclass(frozen=True)
class NightlyPlan(Plan):
    def jobs(self, connection: Connection, say: Say) -> list[SiteJob]:
        sites, attempts = stored_sites(connection), stored_attempts(connection)
        unfinished = {
            (site, source): Span(first, min(last, SOURCES[source].last_served))
            for site, source, first, last in connection.execute(_FAILED_BACKFILLS).fetchall()
        }
        by_source: dict[str, list[SiteJob]] = {}
        recomputed = []
        for key, feed in stored_feeds(connection).items():
            job = self.job(Purpose.RECOMPUTE, sites[feed.site], feed)
            if job.site.paused:
                continue
            if feed.nightly_from:
                source = SOURCES[feed.source]
                wanted = unfinished.get(key) if source.archive_end else Span(feed.nightly_from, source.last_served)
                asking = replace(job, purpose=Purpose.NIGHTLY, wanted=wanted)
                grows = feed.kind is Kind.INTERVALS and not source.archive_end
                if grows or feed.last_error or missing_spans(asking, connection, attempts[key]):
                    by_source.setdefault(feed.source, []).append(asking)
                    continue
            if job.is_outdated:
                recomputed.append(job)

        # A quota goes to those who have waited longest, so its source's order comes before any other's.
        answered = {(site, source): at for site, source, at in connection.execute(_LAST_ANSWERED).fetchall()}
        jobs = []
        for name in sorted(by_source, key=lambda name: not SOURCES[name].limits(self.settings).per_day):
            queue = sorted(by_source[name], key=lambda job: answered.get((job.feed.site, name), datetime.min))
            jobs += _with_scouts(queue, connection, attempts) if SOURCES[name].publishes_all_at_once else queue
        return jobs + recomputed

    def idle_message(self, connection: Connection) -> str:
        if any(feed.nightly_from for feed in stored_feeds(connection).values()):
            return "every enrolled site is paused, or not due tonight"
        return super().idle_message(connection)


def plan_nightly(settings: Settings) -> Plan:
    return NightlyPlan("nightly", settings, {})


def _with_scouts(
    queue: list[SiteJob], connection: Connection, attempts: dict[tuple[str, str], Attempts]
) -> list[SiteJob]:
    """Of one source's up-to-date feeds, ask the thirtieth that has waited longest, and let the rest wait for news."""
    source, extents = queue[0].feed.source, stored_extents(connection)
    newest = {site: day for (site, name), (day, _) in extents.items() if name == source}
    # An import may reach beyond what the source has published.
    (answered,) = connection.execute(
        "SELECT max(answered_through) FROM requests WHERE source = ?", [source]
    ).fetchall()[0]
    published = min(max(newest.values(), default=date.max), answered or date.max)

    def needs_asking(job: SiteJob) -> bool:
        key, wanted = (job.feed.site, source), job.wanted
        if job.feed.last_error or wanted is None:
            return True
        day, whole = extents[key]
        if whole and (wanted.last - day).days < AWAITED_DAYS:
            return False
        return gaps_are_due(wanted, hours_by_day(connection, job.feed), attempts[key])

    jobs = [replace(job, scout=newest.get(job.feed.site, date.min) >= published) for job in queue]
    quiet = [job.label for job in jobs if job.scout and not needs_asking(job)]
    waiting = set(quiet[max(ceil(len(quiet) / _NIGHTS_A_ROUND), _LEAST_SCOUTS) :])
    return [replace(job, purpose=Purpose.IF_NEWS) if job.label in waiting else job for job in jobs]

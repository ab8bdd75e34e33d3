"""The plan of a night: every enrolled feed, and any other whose results are outdated."""

from dataclasses import dataclass

from tasks.config.settings import Settings
from tasks.plan.jobs import Plan, Purpose, Say, SiteJob
from tasks.sources.catalog import SOURCES
from tasks.sources.online import Span
from tasks.store.feeds import stored_feeds, stored_sites
from tasks.store.migrations import Connection


@dataclass(frozen=True)
class NightlyPlan(Plan):
    def jobs(self, connection: Connection, say: Say) -> list[SiteJob]:
        sites, jobs = stored_sites(connection), []
        for feed in stored_feeds(connection).values():
            if feed.nightly_from:
                wanted = Span(feed.nightly_from, SOURCES[feed.source].last_served)
                jobs.append(self.job(Purpose.NIGHTLY, sites[feed.site], feed, wanted=wanted))
            elif (job := self.job(Purpose.RECOMPUTE, sites[feed.site], feed)).is_outdated:
                jobs.append(job)
        return jobs


def plan_nightly(settings: Settings) -> Plan:
    return NightlyPlan("nightly", settings, {})

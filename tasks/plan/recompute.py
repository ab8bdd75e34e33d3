"""The plan of a recomputation from the stored data."""

from dataclasses import dataclass

from tasks.config.settings import Settings
from tasks.plan.horizon_option import HorizonOption
from tasks.plan.jobs import Plan, Purpose, Say, SiteJob, check_choices, with_choices
from tasks.store.feeds import find_sites, stored_feeds, stored_sites
from tasks.store.migrations import Connection


@dataclass(frozen=True)
class RecomputePlan(Plan):
    queries: list[str] | None
    albedo: float | None
    model: str | None
    fill_gaps: bool | None

    def jobs(self, connection: Connection, say: Say) -> list[SiteJob]:
        sites, keys = stored_sites(connection), set(find_sites(connection, self.queries))
        jobs = [
            self.job(Purpose.RECOMPUTE, with_choices(sites[feed.site], self.albedo, self.model, self.fill_gaps), feed)
            for feed in stored_feeds(connection).values()
            if feed.site in keys
        ]
        return self.with_horizon(jobs, say)


def plan_recompute(
    queries: list[str] | None,
    albedo: float | None,
    model: str | None,
    fill_gaps: bool | None,
    horizon: str | None,
    settings: Settings,
) -> Plan:
    """Check the choices. With no `queries` the plan is for every site."""
    check_choices(albedo, model)
    options = {"sites": queries, "albedo": albedo, "model": model, "fill_gaps": fill_gaps, "horizon": horizon}
    return RecomputePlan(
        "recompute", settings, options, queries, albedo, model, fill_gaps, horizon=HorizonOption.read(horizon)
    )

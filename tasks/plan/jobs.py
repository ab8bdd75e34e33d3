"""The unit of work, which brings one feed up to date, and the plan that lists such jobs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from solarcore.choices import Choices, check_model, choose
from solarcore.energy.horizon import Horizon
from solarcore.errors import InputError
from solarcore.place import check_albedo
from tasks.config.settings import Settings
from tasks.plan.horizon_option import AWAITED, HorizonOption
from tasks.sites.site import Site
from tasks.sources.online import Span
from tasks.store.draft import VERSION
from tasks.store.feeds import Feed
from tasks.store.migrations import Connection
from tasks.store.raw import RawPayload, digest

Say = Callable[[str], None]


class Purpose(Enum):
    BACKFILL = auto()  # ask for the wanted days that are missing
    REFRESH = auto()  # ask for all the wanted days, and take even a large revision
    NIGHTLY = auto()  # ask for the revision window, what follows it, and the gaps that are due
    IF_NEWS = auto()  # the same, if the night's first jobs find that the source has published
    IMPORT = auto()
    RECOMPUTE = auto()
    FOLLOW = auto()  # recompute, if an earlier job of the run has saved the site's new choices


@dataclass(frozen=True)
class SiteJob:
    """What a run is to do for one source of one site."""

    purpose: Purpose
    site: Site
    feed: Feed
    choices: Choices
    wanted: Span | None = None  # the days to have from an online source
    files: tuple[RawPayload, ...] = ()
    scout: bool = False  # up to date, so that anything new for it is news of its source

    @property
    def label(self) -> str:
        return f"{self.feed.site} ({self.feed.source})"

    @property
    def result_settings(self) -> dict[str, Any]:
        """What its results depend on, besides the data."""
        horizon = self.choices.horizon
        skyline = None if horizon == Horizon() else digest(repr(horizon).encode())[:16]
        return vars(self.choices) | {"horizon": skyline, "system": vars(self.choices.system), "version": VERSION}

    @property
    def is_outdated(self) -> bool:
        """Whether it has results that were computed with other settings."""
        return self.feed.results is not None and self.feed.results.settings != self.result_settings

    @property
    def must_recompute(self) -> bool:
        """Whether it has results that are to be computed again even if no data change."""
        return self.is_outdated or (self.purpose is Purpose.RECOMPUTE and self.feed.results is not None)

    @property
    def takes_weather_alone(self) -> bool:
        """Whether new temperatures or winds count as a change. POWER revises its own for months, which is no news."""
        return self.must_recompute or self.purpose in (Purpose.REFRESH, Purpose.IMPORT)

    @property
    def awaits_horizon(self) -> bool:
        return self.site.horizon == AWAITED

    def with_horizon(self, horizon: Horizon) -> "SiteJob":
        choices = replace(self.choices, horizon=horizon, beam_is_shaded=_is_in_the_beam(horizon, self.feed))
        return replace(self, site=replace(self.site, horizon=horizon), choices=choices)


@dataclass(frozen=True)
class Plan(ABC):
    """What a command asks for."""

    flow: str
    settings: Settings
    options: dict[str, Any]  # for the record of the run: never a secret or a file's content
    files: Mapping[str, bytes] = field(default_factory=dict, kw_only=True)  # to be kept: in gzip, by payload key
    horizon: HorizonOption | None = field(default=None, kw_only=True)

    @abstractmethod
    def jobs(self, connection: Connection, say: Say) -> list[SiteJob]:
        """List the jobs. This is asked of the published store, to refuse early, and again once the run has its turn."""

    def idle_message(self, connection: Connection) -> str:
        """Say why there are no jobs."""
        return "`solarcore backfill` adds a site and enrols it in nightly"

    def job(self, purpose: Purpose, site: Site, feed: Feed, **more: Any) -> SiteJob:
        return SiteJob(purpose, site, feed, choices_for(site, feed, self.settings), **more)

    def with_horizon(self, jobs: list[SiteJob], say: Say) -> list[SiteJob]:
        """Give the jobs' sites the horizon that was asked for, if one was."""
        if self.horizon is None:
            return jobs
        horizon = self.horizon.for_sites([job.site for job in jobs], say)
        return [job.with_horizon(horizon) for job in jobs]

    def followers(self, jobs: list[SiteJob], feeds: dict[tuple[str, str], Feed]) -> list[SiteJob]:
        """List the jobs for these sites' other sources, which a change of a site's choices reaches too."""
        sites, planned = {job.feed.site: job.site for job in jobs}, {(j.feed.site, j.feed.source) for j in jobs}
        others = (feed for key, feed in feeds.items() if feed.site in sites and key not in planned)
        return [job for feed in others if (job := self.job(Purpose.FOLLOW, sites[feed.site], feed)).is_outdated]


def choices_for(site: Site, feed: Feed, settings: Settings) -> Choices:
    """Take the site's own choices, or else the settings'."""
    albedo = settings.albedo if site.albedo is None else site.albedo
    choices = choose(feed.kind, site.model or settings.model, albedo, feed.diffuse, bool(site.fill_gaps))
    shaded = _is_in_the_beam(site.horizon, feed)
    return replace(choices, horizon=site.horizon, beam_is_shaded=shaded, system=settings.system)


def _is_in_the_beam(horizon: Horizon, feed: Feed) -> bool:
    """Tell whether the feed's beam has this horizon's shade already. What an online source adds to it has none."""
    return horizon.from_pvgis and feed.terrain_shade == "all" and not feed.nightly_from


def after_scouts(jobs: list[SiteJob], changed: set[str]) -> list[SiteJob]:
    """Decide on the jobs that waited for news, given the labels of those whose data have changed."""
    with_news = {job.feed.source for job in jobs if job.scout and job.label in changed}
    return [
        replace(job, purpose=Purpose.NIGHTLY)
        if job.feed.source in with_news
        else replace(job, purpose=Purpose.RECOMPUTE, wanted=None)
        for job in jobs
        if job.purpose is Purpose.IF_NEWS and (job.feed.source in with_news or job.is_outdated)
    ]


def by_site(jobs: list[SiteJob]) -> list[list[SiteJob]]:
    """Group the jobs by site, in their order."""
    sites: dict[str, list[SiteJob]] = {}
    for job in jobs:
        sites.setdefault(job.feed.site, []).append(job)
    return list(sites.values())


def check_choices(albedo: float | None, model: str | None) -> None:
    if albedo is not None:
        check_albedo(albedo)
    if model is not None:
        check_model(model)


def with_choices(site: Site, albedo: float | None, model: str | None = None, fill_gaps: bool | None = None) -> Site:
    """Give the site those of the choices that are not None."""
    given = {"albedo": albedo, "model": model, "fill_gaps": fill_gaps}
    return replace(site, **{name: value for name, value in given.items() if value is not None})  # type: ignore[arg-type]


def with_typical(feed: Feed, typical: bool, what: str) -> Feed:
    """Mark the feed as long-term or dated values. The two cannot be merged, and neither may replace the other."""
    if feed.results and feed.typical not in (None, typical):
        kinds = ("dated values", "a typical year or long-term means")
        raise InputError(
            f"The source {feed.source} of {feed.site} holds {kinds[not typical]}, and {what} "
            f"would bring {kinds[typical]}: import under another --source label, or remove the site first."
        )
    return replace(feed, typical=typical)

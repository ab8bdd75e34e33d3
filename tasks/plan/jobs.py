"""The unit of work: bring one source of one site up to date."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from solarcore.choices import Choices, choose
from tasks.config.settings import Settings
from tasks.formats.site_series import SiteSeries
from tasks.sites.site import Site
from tasks.sources.online import Span
from tasks.store.feeds import Feed
from tasks.store.migrations import Connection
from tasks.store.raw import Raw
from tasks.store.session import VERSION


@dataclass(frozen=True)
class Delivery:
    """One reply of a source, or one site's part of a file."""

    reading: SiteSeries
    file: Path | None = None
    span: Span | None = None
    raw: Raw | None = None

    @property
    def dated(self) -> bool:
        return "month" not in self.reading.frame

    @property
    def origin(self) -> str:
        return self.file.name if self.file else "{} to {}".format(*self.span or ())

    def reply_name(self, job: "Job") -> str:
        return self.raw.name(job.feed.site, job.feed.source) if self.raw else self.origin


@dataclass(frozen=True)
class Job:
    site: Site
    feed: Feed
    wanted: Span | None = None  # the days to hold from an online source
    revise: bool = False  # ask for the revision window again
    files: tuple[Delivery, ...] = ()
    force: bool = False  # recompute even if nothing changed

    @property
    def label(self) -> str:
        return f"{self.feed.site} ({self.feed.source})"

    def choices(self, settings: Settings) -> Choices:
        albedo = settings.albedo if self.site.albedo is None else self.site.albedo
        return choose(self.feed.kind, self.site.model or settings.model, albedo, self.feed.diffuse)

    def fingerprint(self, settings: Settings) -> str:
        return json.dumps(asdict(self.choices(settings)) | {"version": VERSION})

    def is_stale(self, settings: Settings) -> bool:
        return self.force or self.feed.settings != self.fingerprint(settings)


Say = Callable[[str], None]


@dataclass(frozen=True)
class Plan:
    """`jobs` is asked twice: of the published store, to refuse early, and again once the run has its turn."""

    flow: str
    jobs: Callable[[Connection, Say], list[Job]]
    options: dict[str, Any] = field(default_factory=dict)

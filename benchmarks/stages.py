"""Where one site's time goes, with nothing else running."""

import time
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TypeVar

from benchmarks.commands import Archive
from benchmarks.measuring import LATITUDE, LONGITUDE
from solarcore.studies.analysis import analyze
from tasks.config.home import Home
from tasks.config.settings import Settings
from tasks.plan.jobs import Job
from tasks.sites.site import Site
from tasks.sources.online import Span
from tasks.store.feeds import Feed
from tasks.store.readings import usable_readings
from tasks.store.session import writing
from tasks.work import Work
from tasks.workshop import Workshop

T = TypeVar("T")


def by_stage(folder: Path) -> dict[str, float]:
    """The second of two sites, so that imports and caches are warm."""
    seconds: dict[str, float] = {}

    def timed(stage: str, step: Callable[..., T], *arguments: object) -> T:
        began = time.perf_counter()
        result = step(*arguments)
        seconds[stage] = time.perf_counter() - began
        return result

    with Archive() as archive:
        settings = Settings.model_validate({"power_url": archive.settings["SOLARCORE_POWER_URL"]})
        wanted = Span(date(archive.first_year, 1, 1), date(archive.first_year + 9, 12, 31))
        for name in ("first", "second"):
            with writing(Home(folder / "stages" / name), name, "backfill", {}, print) as session:
                shop = Workshop(session, settings)
                work = Work(Job(Site(name, LATITUDE, LONGITUDE), Feed(name, "nasa-power"), wanted), shop)
                timed("fetch, parse and keep ten replies", work.fetch)
                timed("validate and merge", work.validate)
                tables = timed("compute", analyze, usable_readings(work.intake.frame), LATITUDE, LONGITUDE)
                timed("write", work.store, tables)
                timed("compress and publish", shop.publish)
    return seconds

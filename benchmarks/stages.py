"""Where one site's CPU time goes, with nothing else running."""

import pickle
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from benchmarks.commands import Archive
from benchmarks.measuring import LATITUDE, LONGITUDE, Figure
from tasks.config.home import Home
from tasks.config.settings import Settings
from tasks.plan.backfill import BackfillOptions, plan_backfill
from tasks.stages.compute import compute
from tasks.stages.context import open_run
from tasks.stages.fetch import fetch
from tasks.stages.publish import publish
from tasks.stages.save import save
from tasks.stages.validate import validate
from tasks.stages.values import Progress
from tasks.store.readings import load_readings

T = TypeVar("T")

_ON_WORKERS = ("validate", "compute")
_SITES = 4


def by_stage(folder: Path) -> dict[str, float]:
    """Measure each stage's CPU seconds for a site of ten years: the mean of a run, after one that warms the caches."""
    seconds: dict[str, float] = {}

    def timed(stage: Callable[..., T], *arguments: object) -> T:
        began = time.process_time()
        result = stage(*arguments)
        seconds[stage.__name__] = seconds.get(stage.__name__, 0) + (time.process_time() - began) / _SITES
        return result

    def transfer(*values: object) -> None:
        """Pickle and unpickle what goes to a worker or comes back, and count all of it against this process."""
        pickle.loads(pickle.dumps(values))

    sites = folder / "stages.csv"
    sites.write_text("name,lat,lon\n" + "".join(f"{n},{LATITUDE + n / 1000:.3f},{LONGITUDE}\n" for n in range(_SITES)))
    with Archive() as archive:
        settings = Settings.model_validate({name[10:].lower(): value for name, value in archive.settings.items()})
        plan = plan_backfill(BackfillOptions(sites=sites, start=str(archive.first_year)), settings)
        for name in ("warming", "measured"):
            seconds.clear()
            with open_run(plan, Home(folder / "stages" / name), name, print) as run:
                outcomes = []
                for job in plan.jobs(run.reader, print):
                    payloads = [timed(fetch, job, span, run) for span in run.missing_spans(job)]
                    validated = timed(validate, job, payloads, load_readings(run.reader, job.feed))
                    tables = timed(compute, validated, job.choices)
                    timed(transfer, payloads, validated, tables)
                    outcomes.append(timed(save, job, payloads, validated, tables, [], run))
                timed(publish, outcomes, Progress((), _SITES, _SITES), run)
    return seconds


def worker_share(seconds: dict[str, float]) -> Figure:
    share = sum(seconds[stage] for stage in _ON_WORKERS) / sum(seconds.values())
    return Figure("Share of a site's CPU time that can run on workers", "75%", f"{share:.0%}", share >= 0.75)

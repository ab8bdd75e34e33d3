"""Fetch: one span of one site, as the bytes that its source sent, or the site's horizon."""

from solarcore.energy.horizon import Horizon
from solarcore.errors import InputError
from tasks.formats.horizon_files import parse_horizon
from tasks.plan.jobs import SiteJob
from tasks.sites.site import Site
from tasks.sources import pvgis
from tasks.sources.online import FetchError, Span, StoppedError
from tasks.stages.context import RunContext
from tasks.store import raw
from tasks.store.raw import RawPayload


def fetch(job: SiteJob, span: Span, run: RunContext) -> RawPayload:
    """Ask the source, unless a run that crashed has left its reply."""
    site, feed = job.site, job.feed
    key = f"{feed.source} {site.key} {site.latitude} {site.longitude} {span.first} {span.last}"
    body = raw.left_over(run.home, key) or run.clients[feed.source].download(site, span)
    packed, sha256 = raw.pack(body), raw.digest(body)
    raw.put_pending(run.home, key, packed)
    return RawPayload(raw.kept_name(feed.site, feed.source, sha256), key, str(span), sha256, packed, span)


def fetch_horizon(site: Site, run: RunContext) -> Horizon:
    """Ask PVGIS for the terrain's skyline. One answer or failure holds for all the site's sources."""
    if site.key not in run.horizons:
        try:
            reply = run.clients[pvgis.HOURLY.name].download_horizon(site)
            run.horizons[site.key] = parse_horizon(reply, "its reply").at(site.latitude)
        except StoppedError:
            raise
        except (FetchError, InputError) as error:
            run.horizons[site.key] = str(error).rstrip(".")
    if isinstance(answer := run.horizons[site.key], str):
        raise InputError(
            f"PVGIS gave no horizon ({answer}), so the site is left as it was: "
            "run again later, give --horizon a file, or leave it out"
        )
    return answer

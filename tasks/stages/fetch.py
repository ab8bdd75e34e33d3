"""Fetch: one span of one site, as the bytes that its source sent."""

from tasks.plan.jobs import SiteJob
from tasks.sources.online import Span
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

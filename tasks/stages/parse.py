"""Parsing payloads, and telling at little cost that a reply only repeats what is stored."""

import gzip
from collections.abc import Sequence

import pandas as pd

from solarcore.variables import Kind
from tasks.formats.site_series import SiteSeries, has_value
from tasks.plan.jobs import SiteJob
from tasks.sources.catalog import SOURCES
from tasks.stages.values import Parsed, Validated
from tasks.store.migrations import Connection
from tasks.store.raw import RawPayload
from tasks.store.readings import is_stored


def parse(job: SiteJob, payload: RawPayload) -> SiteSeries:
    """Give a payload's readings, or raise a FetchError."""
    if isinstance(payload.content, SiteSeries):
        return payload.content
    return SOURCES[job.feed.source].parse(gzip.decompress(payload.content))


def describe(series: SiteSeries) -> Parsed:
    times = series.frame.index[has_value(series.frame)]
    last_day = times[-1].date() if isinstance(times, pd.DatetimeIndex) and len(times) else None
    return Parsed(series.how, last_day, series.elevation_m)


def unchanged(job: SiteJob, payloads: Sequence[RawPayload], connection: Connection) -> Validated | None:
    """Stand in for `validate` where there is nothing new, as on most nights. None means that it is needed."""
    comparable = job.feed.results and job.feed.kind is Kind.INTERVALS and not job.files
    if job.must_recompute or (payloads and not comparable):
        return None
    parsed = {}
    for payload in payloads:
        try:
            series = parse(job, payload)
        except Exception:  # `validate` meets it again, and reports it
            return None
        if not is_stored(connection, job.feed, series.frame, with_weather=job.takes_weather_alone):
            return None
        parsed[payload.key] = describe(series)
    return Validated(job.label, job.site, parsed=parsed)

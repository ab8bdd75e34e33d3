"""PVGIS 5.3: a fixed archive of hours on a flat plane without the terrain's shade, and the terrain's horizon."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING
from urllib.parse import urlencode

from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks.sources.json_replies import check_whole, document_of
from tasks.sources.online import FetchError, Limits, OnlineSource, Span, SpanRefusedError, status_error

if TYPE_CHECKING:
    from tasks.config.settings import Settings
    from tasks.formats.site_series import SiteSeries
    from tasks.sites.site import Site

_NAME = "pvgis"


def _url(settings: Settings, tool: str, site: Site, **more: int) -> str:
    query = {"lat": f"{site.latitude:.4f}", "lon": f"{site.longitude:.4f}", **more, "outputformat": "json"}
    return f"{settings.pvgis_url.rstrip('/')}/{tool}?{urlencode(query)}"


def _hourly_url(settings: Settings, site: Site, span: Span) -> str:
    years = {"startyear": span.first.year, "endyear": span.last.year}
    return _url(settings, "seriescalc", site, **years, angle=0, components=1, usehorizon=0)


def _check(status: int, body: bytes) -> None:
    if status == 200:
        return check_whole(body)
    document = document_of(body)
    message = str(document.get("message") or "")[:300] if isinstance(document, dict) else ""
    if status == 400 and re.match("(?:start|end)year", message):
        raise SpanRefusedError(f"refused the request: {message}")
    if status == 400 and "over the sea" in message:
        raise FetchError(
            "refused the request, since it takes the place for sea: give coordinates a little inland, under a new "
            "name or after `solarcore remove` of the site"
        )
    raise status_error(status, message)


def _parse(body: bytes) -> SiteSeries:
    from tasks.formats.pvgis_hourly import parse_json

    try:
        series = parse_json(body)
    except InputError as error:
        raise FetchError(f"sent a reply that cannot be used: {error}") from None
    if series.terrain_shade:
        raise FetchError("sent a reply that cannot be used: it has the terrain's shade, which was not asked for")
    # A stamp of 00:10 on 1 January marks an hour that begins before the years that were asked for.
    start = series.frame.index[0]
    early = (start.month, start.day, start.hour) == (12, 31, 23)
    return replace(series, source=_NAME, frame=series.frame.iloc[int(early) :])


HOURLY = OnlineSource(
    name=_NAME,
    title="PVGIS",
    kind=Kind.INTERVALS,
    first_date=date(2005, 1, 1),
    archive_end=date(2023, 12, 31),
    url=_hourly_url,
    horizon_url=lambda settings, site: _url(settings, "printhorizon", site),
    check=_check,
    parse=_parse,
    limits=lambda _: Limits(at_once=2, per_minute=120),  # it allows 30 a second
    has_weather=True,
    years_per_request=10,  # of up to 1.5 MB each
)

"""NASA POWER: hourly irradiance and weather, and its long-term monthly means."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks.sources.json_replies import check_whole, document_of
from tasks.sources.online import FetchError, Limits, OnlineSource, Span, status_error

if TYPE_CHECKING:
    from tasks.config.settings import Settings
    from tasks.formats.site_series import SiteSeries
    from tasks.sites.site import Site

_MONTHLY = ("ALLSKY_SFC_SW_DWN", "ALLSKY_SFC_SW_DIFF")
_HOURLY = (*_MONTHLY, "ALLSKY_SFC_SW_DNI")
_WEATHER = ("T2M", "WS10M")  # asked for with the hours, but a reply without them is still used


def _url(settings: Settings, level: str, parameters: tuple[str, ...], site: Site, **more: str) -> str:
    place = {"latitude": f"{site.latitude:.4f}", "longitude": f"{site.longitude:.4f}"}
    query = {"parameters": ",".join(parameters), "community": "re", **place, "format": "json", **more}
    return f"{settings.power_url.rstrip('/')}/{level}/point?{urlencode(query, safe=',')}"


def _hourly_url(settings: Settings, site: Site, span: Span) -> str:
    # POWER's default is a local time whose rule is unconfirmed near the edges of its zones.
    dates = {"start": f"{span.first:%Y%m%d}", "end": f"{span.last:%Y%m%d}", "time-standard": "utc"}
    return _url(settings, "hourly", _HOURLY + _WEATHER, site, **dates)


def _check(status: int, body: bytes) -> None:
    if status != 200:
        raise status_error(status, _complaint(document_of(body)))
    check_whole(body)


def _parse(body: bytes, parameters: tuple[str, ...]) -> SiteSeries:
    from tasks.formats.power_files import parse_json

    try:
        series = parse_json(body)
    except InputError as error:
        raise FetchError(f"sent a reply that cannot be used: {error}") from None
    if missing := [code for code in parameters if code not in series.how["parameters"].split(",")]:
        raise FetchError(f"left {' and '.join(missing)} out of its reply")
    return series


def _complaint(document: Any) -> str:
    """Take the message from an error reply, which POWER gives in three shapes."""
    if not isinstance(document, dict):
        return ""
    found = document.get("messages") or document.get("detail") or document.get("message") or []
    texts = [
        f"{item.get('msg')} ({'.'.join(map(str, item.get('loc', [])))})" if isinstance(item, dict) else str(item)
        for item in (found if isinstance(found, list) else [found])
    ]
    return " ".join(texts)


HOURLY = OnlineSource(
    name="nasa-power",
    title="NASA POWER",
    kind=Kind.INTERVALS,
    first_date=date(2001, 1, 1),
    usual_lag_days=185,  # three to five months, and then a whole month is published at once
    url=_hourly_url,
    check=_check,
    parse=lambda body: _parse(body, _HOURLY),
    limits=lambda settings: Limits(at_once=4, per_minute=settings.power_requests_per_minute),
    has_weather=True,
    years_per_request=5,  # a reply's size is capped, at about 30 parameter-years
    publishes_all_at_once=True,
)
MONTHLY = replace(
    HOURLY,
    name="nasa-power-monthly",
    kind=Kind.MONTHLY_MEANS,
    url=lambda settings, site, _: _url(settings, "climatology", _MONTHLY, site),
    parse=lambda body: _parse(body, _MONTHLY),
    has_weather=False,
    publishes_all_at_once=False,
)

"""SoDa's CAMS Radiation service: all-sky, hourly, in universal time."""

from __future__ import annotations

import html
import re
from datetime import date
from typing import TYPE_CHECKING
from urllib.parse import quote

from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks.sources.online import (
    FetchError,
    Limits,
    OnlineSource,
    SourceClosedError,
    Span,
    SpanRefusedError,
    TransientError,
    status_error,
)

if TYPE_CHECKING:
    from tasks.config.settings import Settings
    from tasks.formats.site_series import SiteSeries
    from tasks.sites.site import Site

_SERVICE = "Service=WPS&Request=Execute&Identifier=get_cams_radiation&version=1.0.0&RawDataOutput=irradiation"
_EXCEPTION = re.compile(rb"<(?:\w+:)?ExceptionText[^>]*>(.*?)</", re.DOTALL)
_PROMISED_END = re.compile(rb"Date end \(ISO 8601\)\W+(\d{4}-\d\d-\d\dT\d\d:\d\d)")
_SEPARATORS = 10  # in a whole row


def _email(settings: Settings) -> str:
    if settings.cams_email is None:
        raise InputError("CAMS needs an e-mail address that is registered at SoDa: set SOLARCORE_CAMS_EMAIL.")
    return settings.cams_email.get_secret_value().strip()


def _url(settings: Settings, site: Site, span: Span) -> str:
    inputs = {
        "latitude": f"{site.latitude:.4f}",
        "longitude": f"{site.longitude:.4f}",
        "altitude": "-999",  # from SoDa's own terrain model
        "date_begin": span.first,
        "date_end": span.last,
        "time_ref": "UT",
        "summarization": "PT01H",
        "username": quote(quote(_email(settings), safe="")),  # the service decodes it twice
        "verbose": "false",
    }
    return f"{settings.cams_url}?DataInputs={';'.join(f'{k}={v}' for k, v in inputs.items())}&{_SERVICE}"


def _check(status: int, body: bytes) -> None:
    # Errors come as XML, under HTTP 400 or, from older servers, 200.
    if found := _EXCEPTION.findall(body[:65536]):
        text = " ".join(html.unescape(b" ".join(found).decode(errors="replace")).split())
        if re.search(r"maximum (number of daily|daily)|daily request|quota", text, re.IGNORECASE):
            raise SourceClosedError(f"says that today's quota is spent, so run again tomorrow: {text}")
        if "thank you for your interest" in text.lower():
            raise SourceClosedError("does not know the address in CAMS_EMAIL: register it at SoDa")
        if re.search("no data available|incorrect dates", text, re.IGNORECASE):
            raise SpanRefusedError(f"refused the request: {text}")
        if "field of view" in text.lower():
            raise FetchError(f"refused the request: {text}")
        raise TransientError(f"reported an error: {text}")  # as ECMWF's own client takes any other
    if status != 200:
        raise status_error(status, "")
    end, last_row = _PROMISED_END.search(body[:65536]), body.rstrip().rpartition(b"\n")[2]
    if not last_row[:1].isdigit() or last_row.count(b";") < _SEPARATORS or (end and b"/" + end[1] not in last_row):
        raise TransientError("sent a reply that is cut off or not its CSV")


def _parse(body: bytes) -> SiteSeries:
    from tasks.formats.cams_csv import parse_csv

    try:
        return parse_csv(body)
    except InputError as error:
        raise FetchError(f"sent a reply that cannot be used: {error}") from None


HOURLY = OnlineSource(
    name="cams",
    title="SoDa CAMS",
    kind=Kind.INTERVALS,
    first_date=date(2004, 2, 1),
    usual_lag_days=5,  # two days, and room for a missed night or two
    unserved_days=2,
    url=_url,
    check=_check,
    parse=_parse,
    limits=lambda settings: Limits(at_once=1, per_day=settings.cams_requests_per_day),
    secret=_email,
)

"""PVGIS's hourly series on a flat plane, in CSV or JSON. Each stamp, in UTC, is taken as its hour's middle."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from solarcore.variables import IRRADIANCE
from tasks.formats.parsing.choice import asked_columns
from tasks.formats.parsing.columns import has_own_light
from tasks.formats.parsing.document import Document, text_document
from tasks.formats.parsing.json_members import json_number, json_object
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, quoted, refusing
from tasks.formats.parsing.rows import irradiance_table, read_table
from tasks.formats.parsing.table import find_table
from tasks.formats.parsing.units import squash
from tasks.formats.pvgis_header import WEATHER_COLUMNS, WEATHER_UNITS, csv_rows, json_output, json_rows, pvgis_header
from tasks.formats.site_series import ReadOptions, SiteSeries

_COLUMNS = {"ghi": "G(i)", "bhi": "Gb(i)", "dhi": "Gd(i)"} | WEATHER_COLUMNS
_FLAT = (
    "download the hourly data again with a fixed mounting, a slope of 0 and 'Optimize slope' off (angle=0 in the API)"
)
_RISEN_DEG = 4  # below about 3°, PVGIS gives 0 every day


def parse_json(body: bytes) -> SiteSeries:
    """Parse a reply of `seriescalc`."""
    with refusing("PVGIS's reply"):
        document = text_document(body)
        if json_output(document, "hourly") is None or not (found := read(document, ReadOptions())):
            raise Refusal("it is not the JSON that the service sends: check PVGIS_URL, or try again later")
        return found[0]


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a PVGIS hourly series, or return None for another format."""
    if (reply := document.json) is not None:
        if json_output(document, "hourly") is None:
            if set(reply) == {"message", "status"}:
                message = " ".join(str(reply["message"]).split())[:200].rstrip(".")
                raise Refusal(f"it holds PVGIS's error {message!r}, not data: ask again")
            return None
        slope, hours = _json_slope(reply), json_rows(document, "hourly", "hours")
    elif find_table(document, _is_header):
        slope, hours = _csv_slope(document), csv_rows(document)
    else:
        return None
    if slope:
        raise Refusal(f"it is PVGIS's series for a plane with a slope of {slope:g}°, not the horizontal: {_FLAT}")
    if slope is None and not {"ghi", "bhi"} & set(asked_columns(options.columns)):
        column = "bhi=Gb(i)" if hours.find(r"(Gb\(i\))") else "ghi=G(i)"
        cause = "it is PVGIS's series for a plane, without the line that gives the slope"
        raise Refusal(f'{cause}: give the download as it came, or --column "{column}" if the slope was 0')
    metadata = replace(
        pvgis_header(document, "hourly"),
        zone="UTC",
        label="middle",
        minutes=60,
        units=dict.fromkeys(("ghi", "bhi", "dhi"), "W/m²") | WEATHER_UNITS,
        columns=_COLUMNS,
    )
    found = read_table(irradiance_table(hours, options, _COLUMNS), metadata, options)
    return [_without_false_zeros(series, metadata) for series in found]


def _is_header(names: list[str]) -> bool:
    keys = set(map(squash, names))
    has_plane = bool({"G(i)", "Gb(i)"} & set(names)) or ("hsun" in keys and bool({"gi", "gbi"} & keys))
    return "time" in keys and has_plane and not has_own_light(names)


def _json_slope(reply: dict[str, Any]) -> float | None:
    mounting = json_object(reply, "inputs", "mounting_system")
    if tracker := next((kind for kind in mounting if kind != "fixed"), None):
        raise _tracking(quoted(tracker), json_object(mounting, tracker, "slope").get("value"))
    return json_number(json_object(mounting, "fixed", "slope").get("value"), "slope")


def _csv_slope(document: Document) -> float | None:
    """Read the slope. A tracker has a dash for each angle that moves."""
    slope, azimuth = (document.find(rf"^\W*{key}:([^a-z]*)") for key in ("Slope", "Azimuth"))
    number = document.number(r"^\W*Slope")
    if any(angle is not None and not re.search("[0-9]", angle) for angle in (slope, azimuth)):
        raise _tracking("its header has no fixed angle", number)
    return number


def _tracking(evidence: str, slope: object) -> Refusal:
    tilted = f" at a slope of {slope:g}°" if isinstance(slope, float | int) and abs(slope) <= 90 else ""
    return Refusal(f"it is PVGIS's series for a tracking plane{tilted} ({evidence}), not the horizontal: {_FLAT}")


def _without_false_zeros(series: SiteSeries, metadata: FileMetadata) -> SiteSeries:
    """Mark as missing the hours without any light under a risen sun: PVGIS writes its gaps so, with no flag."""
    from solarcore.sky.sun import path_of, seconds_of  # pvlib is slow to import

    frame = series.frame
    latitude, longitude = series.latitude, series.longitude
    if metadata.latitude is not None and metadata.longitude is not None and abs(metadata.latitude) <= 90:
        latitude, longitude = metadata.latitude, metadata.longitude  # or a slip in --lat would be hidden
    sun = path_of(seconds_of(frame.index), frame["minutes"].to_numpy(float), latitude, longitude)
    risen = sun.level + sun.swing * np.cos(sun.hour_angle) > np.sin(np.radians(_RISEN_DEG))
    missing = risen & (frame["ghi"] == 0)
    if not missing.any():
        return series
    note = f"{missing.sum():,} of the hours have no light under a risen sun, and count as missing"
    how = series.how | {"notes": "; ".join(filter(None, (series.how.get("notes"), note)))}
    return replace(series, frame=frame.assign(**{name: frame[name].mask(missing) for name in IRRADIANCE}), how=how)

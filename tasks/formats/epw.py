"""EnergyPlus weather files: intervals that end at their stamp, in local standard time."""

import re
from dataclasses import replace

import pandas as pd

from solarcore.variables import IRRADIANCE, WEATHER
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.rows import read_rows
from tasks.formats.parsing.stamps import check_has_times
from tasks.formats.parsing.table import Table, delimiter_of, split
from tasks.formats.parsing.to_series import to_series
from tasks.formats.pvgis_clock import timed_series
from tasks.formats.pvgis_header import WEATHER_UNITS, with_terrain_shade
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.formats.tmy import station_header

_FIELDS = {0: "year", 1: "month", 2: "day", 3: "hour", 13: "ghi", 14: "dni", 15: "dhi"}
_FIELDS |= {6: "temp_air", 21: "wind_speed"}
_LEAST_FIELDS = 16
_WEATHER_FILL_VALUES = {"temp_air": 99.9, "wind_speed": 999}
_FILL_VALUE = 9999
_TYPICAL_SOURCES = r"(?i)TMY|IWEC|CWEC|TRY|SWERA|Meteonorm|\bMN\d"


def is_epw(document: Document) -> bool:
    """Tell whether a document begins with an EPW's header."""
    location = split("".join(document.head[:1]))
    is_location = len(location) >= 10 and location[0].upper() == "LOCATION"
    return is_location and document.find(r"^\W*DESIGN COND|^\W*DATA PERIODS") is not None


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read an EPW file, or return None for another format."""
    if not is_epw(document):
        return None
    location = split(document.head[0])
    first = next((number for number, line in enumerate(document.head) if re.match(r'[ "]*\d', line)), None)
    if first is None or (width := len(split(document.head[first]))) < _LEAST_FIELDS:
        raise Refusal("it is cut off before its first whole row: download it again", len(document.head))
    latitude, longitude, zone, elevation = location[6:10]
    metadata = station_header("EPW", location[1], zone, latitude, longitude, elevation)
    names = [_FIELDS.get(position, "unused") for position in range(width)]
    metadata = replace(metadata, units=metadata.units | WEATHER_UNITS, columns={role: role for role in WEATHER})
    rows, metadata = read_rows(Table(document, names, delimiter_of(document.head[first]), first), metadata, options)
    check_has_times(rows)
    rows = rows.assign(
        **{name: rows[name].where(rows[name] < fill) for name, fill in _WEATHER_FILL_VALUES.items() if name in rows}
    )

    # The minute field is 0 or 60 at the writer's whim, so an hour's rows are placed by their order.
    per_hour = int(document.find(r"DATA PERIODS\W+\d+\W+(\d{1,9})") or 1)
    if per_hour < 1 or 60 % per_hour:
        raise Refusal(f"its DATA PERIODS line gives {per_hour} rows an hour: mend it to a divisor of 60")
    minutes = 60 // per_hour
    starts = rows["time"] - pd.Timedelta(hours=1)
    if per_hour > 1:
        rows["time"] = starts + (rows.groupby("time").cumcount() % per_hour + 1) * pd.Timedelta(minutes=minutes)
    months = (starts.dt.year * 12 + starts.dt.month).drop_duplicates()
    mixed = months.max() - months.min() >= 12 and not (months % 12).duplicated().any()
    declared = len(months) == 12 and re.search(_TYPICAL_SOURCES, location[4])
    metadata = replace(metadata, label="end", minutes=minutes, fill_value=_FILL_VALUE, typical=bool(mixed or declared))
    rows, metadata = _without_unfilled_components(rows, metadata)

    lag = document.number(r"Irradiance Time Offset \(h\)")
    if lag is None and (location[1], location[4]) != ("unknown", "ECMWF/ERA"):
        return to_series(rows, metadata, options)
    # PVGIS puts the UTC stamps of its CSV one hour on, whatever zone the first line gives.
    metadata = with_terrain_shade(replace(metadata, format="PVGIS EPW", zone="UTC", lag_hours=-1))
    return timed_series(rows, metadata, options, lag)


def _without_unfilled_components(rows: pd.DataFrame, metadata: FileMetadata) -> tuple[pd.DataFrame, FileMetadata]:
    """Leave out a DHI or DNI that is 0 throughout: the format needs the fields, and some writers have only GHI."""
    light = {name: rows[name].between(0, _FILL_VALUE, inclusive="neither").any() for name in IRRADIANCE}
    unfilled = [name for name in ("dhi", "dni") if not light[name] and (rows[name] == 0).any()]
    if light["dhi"] or not light["ghi"] or not unfilled:
        return rows, metadata
    names = " and ".join(unfilled).replace("dhi", "DHI").replace("dni", "DNI")
    return rows.drop(columns=unfilled), metadata.noting(f"{names} left out, being 0 throughout")

"""NASA POWER's JSON and CSV: hourly, daily, monthly and climatology."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from solarcore.periods import MONTHS
from tasks.formats.parsing.columns import plane_columns
from tasks.formats.parsing.dates import FIRST_YEAR, LAST_YEAR
from tasks.formats.parsing.document import Document, text_document
from tasks.formats.parsing.json_members import json_number, json_object, wrong_type
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import TOO_LARGE, parse_numbers
from tasks.formats.parsing.refusal import Refusal, quoted, refuse_first, refusing
from tasks.formats.parsing.rows import irradiance_table, no_ghi, read_rows, stopping_early
from tasks.formats.parsing.stamps import calendar_days
from tasks.formats.parsing.table import Table, find_table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.site_series import ReadOptions, SiteSeries

GHI = "ALLSKY_SFC_SW_DWN"
PARAMETERS = {GHI: "ghi", "ALLSKY_SFC_SW_DIFF": "dhi", "ALLSKY_SFC_SW_DNI": "dni", "ALLSKY_SRF_ALB": "albedo"}

_MONTH_KEYS = [month.upper() for month in MONTHS]
_HALF_CELL_DEG = 0.5


def parse_json(body: bytes) -> SiteSeries:
    """Parse a reply of the point API. One with only missing values gives rows of NaN."""
    with refusing("NASA POWER's reply"):
        document = text_document(body)
        if not (found := _read_json(document, ReadOptions())):
            raise Refusal("it is not the JSON that the service sends: check POWER_URL, or try again later")
        return found[0]


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read POWER's JSON or CSV, or return None for another format."""
    if document.json is not None:
        return _read_json(document, options)
    has_header = document.find(r"-BEGIN HEADER-|^\W*NASA/POWER \w.* (?:Resolution|Data)") is not None
    wide = find_table(document, lambda names: {"PARAMETER", *_MONTH_KEYS} <= {name.upper() for name in names})
    coded = wide or find_table(document, lambda names: len(names) > 1 and GHI in map(_code, names))
    if not has_header and not coded:
        return None
    if has_header and not coded and not document.find("-END HEADER-"):
        raise Refusal("it is cut off inside its header: download it again", len(document.head))
    metadata = _csv_header(document) if has_header else FileMetadata("NASA POWER CSV without its header", "nasa-power")
    if wide:
        plane_columns(wide.names, options.planes)
        rows, metadata = _unfolded(wide, metadata, options)
    else:
        rows, metadata = read_rows(irradiance_table(document), replace(metadata, label="start"), options)
        last = document.find(r"through (\d\d/\d\d/\d{4})")
        if last and "time" in rows:
            # Older files in LST are UTC days relabelled, and may stop on the day before.
            day_after = rows["time"].max() + pd.Timedelta(days=1)
            if f"{day_after:%Y%m%d}" < last[6:] + last[:2] + last[3:5]:
                metadata = stopping_early(document, rows, metadata)
    return to_series(rows, metadata, options)


def _code(name: str) -> str:
    return re.sub(r"[ -]", "_", name.partition("(")[0].strip().upper())


def _csv_header(document: Document) -> FileMetadata:
    units = {role: document.find(rf"^\W*{code}\s.*\(([^()]*)\)") for code, role in PARAMETERS.items()}
    metadata = FileMetadata(
        "NASA POWER CSV",
        "nasa-power",
        latitude=document.number("Location.*Latitude"),
        longitude=document.number("Location.*Longitude"),
        elevation_m=document.number("Elevation.*region"),
        units={role: unit for role, unit in units.items() if unit},
        fill_value=document.number("availability range"),
    )
    return _with_zone(metadata, document.find(r"^\W*Dates.* in (LST|UTC)\b"), document)


def _with_zone(metadata: FileMetadata, zone: str | None, document: Document) -> FileMetadata:
    """Set the time standard, from the file's name if need be: downloads from before 2024 give it only there."""
    if not zone and (named := re.search(r"_(LST|UTC)(?![A-Za-z+-])", document.name)):
        return replace(metadata, zone=named[1]).noting(f"the time standard, {named[1]}, is from the file's name")
    return replace(metadata, zone=zone)


def _unfolded(table: Table, metadata: FileMetadata, options: ReadOptions) -> tuple[pd.DataFrame, FileMetadata]:
    """Reshape a table with a column for each month into a row for each month."""
    names = [name.upper() for name in table.names]
    wanted = [name for name in ("PARAMETER", "YEAR", "LAT", "LON", *_MONTH_KEYS) if name in names]
    cells = table.cells([names.index(name) for name in wanted]).rename(columns=lambda at: names[at])
    roles = cells["PARAMETER"].str.upper().map(PARAMETERS)
    if not (roles == "ghi").any():
        raise no_ghi(list(cells["PARAMETER"].unique()))
    cells = cells[roles.isin(["ghi", "dhi"])]
    if {"LAT", "LON"} <= set(names):
        cells, metadata = _one_cell(cells, metadata, options)
    if "YEAR" in cells:
        refuse_first(~cells["YEAR"].str.fullmatch(r"(?:19|20)[0-9]{2}"), cells["YEAR"], "{} is not a year: mend it")
    keys = ["year", "month"] if "YEAR" in cells else ["month"]
    long = cells.assign(role=roles, year=cells.get("YEAR", "0")).melt(
        ["role", "year"], _MONTH_KEYS, "month", ignore_index=False
    )
    long["value"] = parse_numbers(long["value"].astype("str"), "JAN to DEC", table.delimiter).to_numpy()
    long = long.assign(year=long["year"].astype(int), month=long["month"].map(_MONTH_KEYS.index) + 1)
    ghi, dhi = (long[long["role"] == role].rename(columns={"value": role}) for role in ("ghi", "dhi"))
    rows = ghi[[*keys, "ghi"]].reset_index(names="line").merge(dhi[[*keys, "dhi"]], how="left", on=keys)
    return rows.set_index("line"), metadata.noting(*table.notes)


def _one_cell(cells: pd.DataFrame, metadata: FileMetadata, options: ReadOptions) -> tuple[pd.DataFrame, FileMetadata]:
    """Keep the rows of the grid cell nearest to --lat and --lon."""
    north, east = (parse_numbers(cells[name], name) for name in ("LAT", "LON"))
    region = f"latitude {north.min():g} to {north.max():g}, longitude {east.min():g} to {east.max():g}"
    if options.latitude is None or options.longitude is None:
        raise Refusal(f"it covers a region (cells at {region}): pick a place with --lat and --lon")
    off = np.maximum((north - options.latitude).abs(), (east - options.longitude).abs())
    if not off.min() <= _HALF_CELL_DEG:
        raise Refusal(f"--lat and --lon are outside its cells ({region}): give a place inside")
    latitude, longitude = north.iloc[off.argmin()], east.iloc[off.argmin()]
    note = f"the region's cell at {latitude:g}, {longitude:g}"
    return cells[(north == latitude) & (east == longitude)], metadata.noting(note)


def _read_json(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    reply = document.json or {}
    header = reply.get("header")
    if isinstance(header, str) and "POWER" in header:
        messages = reply.get("messages") or [reply.get("message", header)]
        message = " ".join(" ".join(map(str, messages if isinstance(messages, list) else [messages])).split())
        raise Refusal(f"it holds NASA POWER's error {message[:200].rstrip('.')!r}, not data: ask again")
    if "features" in reply and isinstance(header, dict):
        raise Refusal("it is a regional reply in JSON: download it as CSV, or ask for a point")
    if not isinstance(reply.get("properties"), dict) or "parameter" not in reply["properties"]:
        return None
    parameters = json_object(reply, "properties", "parameter")
    if GHI not in parameters:
        raise no_ghi(list(parameters) or ["an empty list of parameters"])
    plane_columns(list(parameters), options.planes)
    header = header if isinstance(header, dict) else {}
    fill_value = header.get("fill_value")
    longitude, latitude, elevation = _json_place(reply)
    metadata = FileMetadata(
        "NASA POWER JSON",
        "nasa-power",
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation,
        label="start",
        units={role: str(json_object(reply, "parameters", code).get("units", "")) for code, role in PARAMETERS.items()},
        fill_value=None if isinstance(fill_value, str) else json_number(fill_value, "fill_value"),
        extra={"parameters": ",".join(parameters), "version": str(json_object(header, "api").get("version", ""))},
    )
    keys = [key for key in json_object(parameters, GHI) if key != "ANN" and key[4:] != "13"]  # less the annual means
    rows = _json_stamps(keys)
    for code, role in PARAMETERS.items():
        if code in parameters:
            rows[role] = _json_values(json_object(parameters, code), keys, code)
    if keys and len(keys[0]) == 10:
        if not isinstance(zone := header.get("time_standard"), str | None):
            raise wrong_type("time_standard", zone, "UTC or LST")
        metadata = _with_zone(replace(metadata, minutes=60), zone, document)
    return to_series(rows, metadata, options)


def _json_place(reply: dict[str, Any]) -> list[float | None]:
    """Return the longitude, latitude and elevation."""
    point = json_object(reply, "geometry").get("coordinates", [None, None])
    if not isinstance(point, list) or len(point) < 2:
        raise wrong_type("coordinates", point, "a longitude and a latitude")
    return [json_number(value, "coordinates") for value in [*point, None][:3]]


def _json_values(values: dict[str, Any], keys: list[str], code: str) -> np.ndarray:
    ordered = values.values() if [*values] == keys else map(values.get, keys)
    try:
        numbers = np.fromiter(ordered, float, len(keys))
    except (TypeError, ValueError, OverflowError):
        raise Refusal(f"{code} holds a value that is not a number: download it again") from None
    return np.where(np.abs(numbers) < TOO_LARGE, numbers, np.nan)


def _json_stamps(keys: list[str]) -> pd.DataFrame:
    """Parse keys of the form JAN, YYYYMM, YYYYMMDD or YYYYMMDDHH. The rows have no line numbers."""
    lines = pd.Index(np.zeros(len(keys), dtype=int))
    if set(keys) <= set(_MONTH_KEYS):
        return pd.DataFrame({"month": [_MONTH_KEYS.index(key) + 1 for key in keys]}, index=lines)
    width = len(keys[0])
    if width not in (6, 8, 10) or set(map(len, keys)) != {width} or not "".join(keys).isdecimal():
        odd = next((key for key in keys if len(key) != width or not key.isdecimal()), keys[0])
        raise Refusal(f"the key {quoted(odd)} is not a time: download it again")
    number = np.fromiter(map(int, keys), np.int64) * 10 ** (10 - width)
    year, month, day, hour = number // 10**6, number // 10**4 % 100, number // 100 % 100, number % 100
    if (odd_time := (year < FIRST_YEAR) | (year > LAST_YEAR) | (hour > 23)).any():
        raise Refusal(f"the key {quoted(keys[odd_time.argmax()])} is not a time: download it again")
    if width == 6:
        return pd.DataFrame({"year": year, "month": month}, index=lines)
    days = calendar_days(*(pd.Series(part, index=lines) for part in (year, month, day)))
    return pd.DataFrame({"time": days.to_numpy() + hour.astype("timedelta64[h]")}, index=lines)

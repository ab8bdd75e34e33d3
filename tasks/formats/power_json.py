"""NASA POWER's JSON: hourly, daily, monthly and climatology."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from solarcore.variables import IRRADIANCE, WEATHER
from tasks.formats.own_names import first_names
from tasks.formats.parsing.choice import asked_columns, choose_columns
from tasks.formats.parsing.column_guesses import check_named
from tasks.formats.parsing.columns import plane_columns
from tasks.formats.parsing.dates import FIRST_YEAR, LAST_YEAR
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.json_members import json_number, json_object, wrong_type
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import TOO_LARGE
from tasks.formats.parsing.refusal import Refusal, quoted
from tasks.formats.parsing.rows import no_ghi
from tasks.formats.parsing.stamps import calendar_days
from tasks.formats.parsing.table import Table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.weather_columns import leaving_out
from tasks.formats.power_names import MONTH_KEYS, PARAMETERS, WEATHER_CODES, with_zone
from tasks.formats.site_series import ReadOptions, SiteSeries


def read_json(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read POWER's JSON, or return None for another format."""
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
    asked = asked_columns(options.columns)
    codes = _codes(list(parameters), asked)
    if "ghi" not in codes:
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
        columns=codes,
        asked=tuple(asked),
        fill_value=None if isinstance(fill_value, str) else json_number(fill_value, "fill_value"),
        extra={"parameters": ",".join(parameters), "version": str(json_object(header, "api").get("version", ""))},
    )
    keys = [key for key in json_object(parameters, codes["ghi"]) if key != "ANN" and key[4:] != "13"]  # no annual means
    rows, hourly = _json_stamps(keys), bool(keys) and len(keys[0]) == 10
    for role, code in codes.items():
        if role in WEATHER and not hourly:
            continue
        try:
            unit = str(json_object(reply, "parameters", code).get("units", ""))
            rows[role] = _json_values(json_object(parameters, code), keys, code)
            metadata = replace(metadata, units=metadata.units | {role: unit})
        except Refusal as refusal:
            if role not in WEATHER:
                raise
            metadata = leaving_out(role, refusal, metadata)
    if hourly:
        if not isinstance(zone := header.get("time_standard"), str | None):
            raise wrong_type("time_standard", zone, "UTC or LST")
        metadata = with_zone(replace(metadata, minutes=60), zone, document)
    return to_series(rows, metadata, options)


def _codes(names: list[str], asked: dict[str, str]) -> dict[str, str]:
    """Choose the parameter for each role."""
    own = {role: code for role, code in PARAMETERS.items() if code in names}
    own |= {role: code for role, code in first_names(names, **WEATHER_CODES).items() if code in names}
    check_named(Table(Document(b""), names), asked)
    chosen = choose_columns(names, {}, asked) if asked else []
    return own | {each.role: each.name for each in chosen if each.told and each.role in (*IRRADIANCE, *WEATHER)}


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
    if set(keys) <= set(MONTH_KEYS):
        return pd.DataFrame({"month": [MONTH_KEYS.index(key) + 1 for key in keys]}, index=lines)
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

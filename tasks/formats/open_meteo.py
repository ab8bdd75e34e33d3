"""Open-Meteo's CSV and JSON. Its clock keeps `utc_offset_seconds` all year, whatever zone it names."""

import csv
import io
import math
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from tasks.formats.own_names import first_names, holds_light
from tasks.formats.parsing.choice import asked_columns
from tasks.formats.parsing.columns import has_time, roles_in
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.json_members import json_number, json_object, wrong_type
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import tidy
from tasks.formats.parsing.refusal import Refusal, listed, quoted
from tasks.formats.parsing.rows import is_irradiance_header, read_rows
from tasks.formats.parsing.table import Table, find_table, split
from tasks.formats.parsing.to_means import long_step
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.units import squash
from tasks.formats.parsing.weather_columns import leaving_out
from tasks.formats.parsing.zones import offset_text, parse_zone
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.formats.tmy import station_header

_LIGHT = {
    "ghi": "shortwave_radiation",
    "dhi": "diffuse_radiation",
    "bhi": "direct_radiation",
    "dni": "direct_normal_irradiance",
}
_WEATHER = {"temp_air": ("temperature_2m",), "wind_speed": ("wind_speed_10m",)}
_DAILY_GHI = "shortwave_radiation_sum"
_PLACE = ("latitude", "longitude", "elevation")
_BLOCKS = ("hourly", "minutely_15", "daily")
_SEVERAL = "it is Open-Meteo's data for several places: download one place to a file"


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read Open-Meteo's CSV or JSON, or return None for another format."""
    if (reply := document.json) is None:
        return _read_csv(document, options) if document.find(r"\butc.offset.seconds\b") else None
    if "utc_offset_seconds" not in reply:
        return None
    about = [json_number(reply.get(key), key) for key in ("utc_offset_seconds", *_PLACE)]
    tables = [_json_table(reply, block) for block in _BLOCKS if block in reply]
    try:
        return _series(tables, _metadata("JSON", *("" if each is None else f"{each:f}" for each in about)), options)
    except Refusal as refusal:
        refusal.line = 0  # a line of the table that was made here
        raise


def without_doubtful_wind(rows: pd.DataFrame, metadata: FileMetadata) -> tuple[pd.DataFrame, FileMetadata]:
    """Leave out the wind of a plain table in Open-Meteo's names, as its clients save it: without units."""
    name = metadata.columns.get("wind_speed")
    if name not in _WEATHER["wind_speed"] or "wind_speed" in metadata.units:
        return rows, metadata
    if metadata.columns.get("ghi") != _LIGHT["ghi"]:
        return rows, metadata
    cause = f"{quoted(name)} names no unit, and Open-Meteo's is km/h unless another was asked for"
    refusal = Refusal(f'{cause}: give --column "wind_speed={name} (km/h)", or that other unit')
    return rows.drop(columns="wind_speed"), leaving_out("wind_speed", refusal, metadata)


def _read_csv(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    if re.match(rb"\s*\[\s*\{", document.body):  # its JSON for several places is a list
        raise Refusal(_SEVERAL)
    about = find_table(document, lambda names: {"latitude", "utcoffsetseconds"} <= set(map(squash, names)))
    if not about or has_time(roles_in(about.names)):
        return None  # a plain table with its place and offset on every row
    tables, keys = _csv_tables(document, about.delimiter), list(map(squash, about.names))
    if not tables and find_table(document, is_irradiance_header):
        return None
    below = [split(line, about.delimiter) for line in document.head[about.header_lines :] if squash(line)]
    if "locationid" in keys and "".join(below[1][:1] if len(below) > 1 else "").isdigit():
        raise Refusal(_SEVERAL)
    site = dict(zip(keys, below[0] if below else [], strict=False))
    metadata = _metadata("CSV", *(site.get(key, "") for key in ("utcoffsetseconds", *_PLACE)))
    return _series(tables, metadata, options)


def _metadata(container: str, offset: str, *place: str) -> FileMetadata:
    if offset and not re.fullmatch(r"[-+]?\d{1,5}(?:[.,]0*)?", offset):
        raise Refusal(f"its utc_offset_seconds, {quoted(offset)}, is no offset in seconds: download it again")
    zone = offset_text(float(offset.replace(",", "."))) if offset else ""
    return station_header(f"Open-Meteo {container}", "", zone, *place)


def _csv_tables(document: Document, delimiter: str) -> list[Table]:
    """Find the tables of hours, days and so on, which follow one another. The longest comes first."""
    body, starts = document.body, dict[bytes, int]()
    for match in re.finditer(rb"(?im)^(?=[^\d\n]).*\b(?:time|date)\b.*", body):
        starts.setdefault(match[0], match.start())
        if len(starts) > 2 * len(_BLOCKS):
            break
    tables = []
    for (header, start), end in zip(starts.items(), [*list(starts.values())[1:], len(body)], strict=False):
        names = list(map(tidy, split(header[:20_000].decode(errors="ignore"), delimiter)))
        table = Table(replace(document, body=body[:end]), names, delimiter, body.count(b"\n", 0, start) + 1)
        tables.append((body.count(b"\n", start, end), table))
    return [table for _, table in sorted(tables, key=lambda each: -each[0])]


def _json_table(reply: dict[str, Any], block: str) -> Table:
    """Write a block's parallel arrays as a table, with the units in its names as the CSV has them."""
    arrays, units = json_object(reply, block), json_object(reply, f"{block}_units")
    if not isinstance(times := arrays.get("time"), list):
        raise wrong_type("time", times, "a list")
    whole = {key: values for key, values in arrays.items() if isinstance(values, list) and len(values) == len(times)}
    broken = [key for key in arrays if key not in whole]
    if light := [key for key in broken if key.startswith(tuple(_LIGHT.values()))]:
        raise Refusal(f"{quoted(light[0])} in the JSON does not have one value for each time: download it again")
    names = [f"{key} ({units[key]})" if units.get(key) and key != "time" else key for key in whole]
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(zip(*whole.values(), strict=True))
    notes = (f"{listed(broken)} left out, for want of one value for each time",) if broken else ()
    return Table(Document(text.getvalue().encode(errors="replace"), notes=notes), names)


def _series(tables: list[Table], metadata: FileMetadata, options: ReadOptions) -> list[SiteSeries]:
    asked = asked_columns(options.columns).get("ghi")
    found = ((table, columns) for table in tables if (columns := _light(table.names, asked)))
    table, light = next(found, None) or _renamed(tables, options)
    daily = light.get("ghi", "").startswith(_DAILY_GHI)
    units = metadata.units | {"ghi": "MJ/m²" if daily else "W/m²", "wind_speed": "km/h"}
    metadata = replace(metadata, units=units, columns=light | first_names(table.names, **_WEATHER))
    rows, metadata = read_rows(table, metadata, options)
    # Instants and the means of the hour before them are half an hour apart.
    used = {role: metadata.columns[role] for role in _LIGHT if role in rows}
    instants = any("instant" in name.lower() for name in list(used.values())[:1])
    for role, name in used.items():
        if ("instant" in name.lower()) != instants:
            rows = rows.drop(columns=role)
            metadata = metadata.noting(f"{quoted(name)} is left out, since it is not timed as the GHI is")
    ahead = pd.Timedelta(seconds=parse_zone(metadata.zone or "UTC", 0).seconds)
    if daily or long_step(rows):
        if "offset" in rows:  # Unix time, of each local midnight
            rows["time"] += ahead - pd.to_timedelta(rows["offset"], unit="s")
        return to_series(rows, metadata, options)
    # Its data are for UTC's hours. Where the offset has a fraction, the service moves them onto full local hours.
    odd = math.fmod(ahead.total_seconds(), 3600) / 60
    if odd and "offset" not in rows and not rows["time"].dt.minute.any() and options.shift is None:
        metadata = metadata.noting(f"Open-Meteo rounds this zone's stamps to full hours: --shift {odd:g} undoes that")
    return to_series(rows, replace(metadata, label="middle" if instants else "end"), options)


def _light(names: list[str], asked: str | None) -> dict[str, str]:
    """Choose the columns of irradiance: the means, else the instants, else the daily sum."""
    means, instants = ({role: (name + end,) for role, name in _LIGHT.items()} for end in ("", "_instant"))
    if asked:
        family = instants if "instant" in asked.lower() else means
        return first_names(names, **family | {"ghi": (asked,)}) if first_names(names, ghi=(asked,)) else {}
    families = (first_names(names, **family) for family in (means, instants, {"ghi": (_DAILY_GHI,)}))
    return next((found for found in families if "ghi" in found or ("dhi" in found and len(found) > 1)), {})


def _renamed(tables: list[Table], options: ReadOptions) -> tuple[Table, dict[str, str]]:
    """Return the longest table if its irradiance has one of the common names, and else refuse."""
    if not tables:
        raise Refusal("it has Open-Meteo's place but no table of times: download it again, with shortwave_radiation")
    if not holds_light(tables[0], {}, options):
        remedy = "download it with shortwave_radiation and diffuse_radiation, or give --column ghi=NAME"
        raise Refusal(f"it has no horizontal irradiance, only {listed(tables[0].names)}: {remedy}")
    return tables[0], {}

"""The CSV of SAM and the NSRDB: two lines about the site, then a table."""

import re
from dataclasses import replace

import pandas as pd

from tasks.formats.own_names import own_names
from tasks.formats.parsing.columns import role_of, roles_in
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_numbers
from tasks.formats.parsing.refusal import refuse_first
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.table import Table, find_table, split
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.units import squash
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.formats.tmy import station_header

_NAMES = {
    "dni": ("DNI", "Beam", "DN"),
    "dhi": ("DHI", "Diffuse", "DF"),
    "temp_air": ("Temperature", "Tdry", "Dry Bulb", "Temp"),
    "wind_speed": ("Wind Speed", "Wspd"),
}
_UNIT_KEYS = {"temp_air": "temperatureunits", "wind_speed": "windspeedunits"}


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a SAM or NSRDB CSV, or return None for another format."""
    if not (about := find_table(document, _is_site_header)):
        return None
    columns = own_names(document, **_NAMES)
    table = irradiance_table(document, options, columns)
    if table.header_lines == about.header_lines:
        return None  # a plain table with its place and zone on every row
    below = next((line for line in document.head[about.header_lines :] if squash(line)), "")
    keys = [role_of(name)[0] or squash(name) for name in about.names]
    site = dict(zip(keys, split(below, about.delimiter), strict=False))
    named = dict(zip(map(squash, about.names), split(below, about.delimiter), strict=False))
    metadata = station_header(
        "SAM/NSRDB CSV",
        named.get("city", ""),
        named.get("timezone") or named.get("tz") or named.get("localtimezone", ""),
        *(site.get(key, "") for key in ("latitude", "longitude", "elevation_m")),
    )
    units = metadata.units | {role: named[key] for role, key in _UNIT_KEYS.items() if named.get(key)}
    provider = squash(named.get("source", ""))
    rows, metadata = _rows(table, replace(metadata, columns=columns, units=units), options)
    # The NSRDB's values are instants. Elsewhere a stamp starts its interval, unless none is on the hour.
    instants = "time" in rows and (provider == "nsrdb" or _off_the_hour(rows["time"]))
    source = "nasa-power" if provider == "nasapower" else "file"
    return to_series(rows, replace(metadata, source=source, label="middle" if instants else "start"), options)


def _is_site_header(names: list[str]) -> bool:
    roles = roles_in(names)
    zoned = {"timezone", "tz", "localtimezone"} & set(map(squash, names))
    return bool(zoned) and {"latitude", "longitude"} <= roles and not roles & {"ghi", "dhi", "month"}


def _off_the_hour(times: "pd.Series[pd.Timestamp]") -> bool:
    """Tell whether the step would never bring a stamp onto a full hour."""
    seconds = times.dt.minute * 60 + times.dt.second
    step = seconds.drop_duplicates().sort_values().diff().min()
    return bool(seconds.iloc[0] % (3600 if pd.isna(step) else step))


def _rows(table: Table, metadata: FileMetadata, options: ReadOptions) -> tuple[pd.DataFrame, FileMetadata]:
    """Read the rows. Their minutes may have a fraction, as the middle of a quarter of an hour has."""
    at = next((at for at, name in enumerate(table.names) if role_of(name)[0] == "minute"), len(table.names))
    first = (split(line, table.delimiter)[at : at + 1] for line in table.document.head[table.header_lines :])
    if not any(re.fullmatch(r"\d+[.,]\d*[1-9]0*(?:[Ee].*)?", "".join(cell)) for cell in first):
        return read_rows(table, metadata, options)
    names = [name if position != at else "-" for position, name in enumerate(table.names)]
    rows, metadata = read_rows(replace(table, names=names), metadata, options)
    if "time" in rows:
        text = table.cells([at])[at].reindex(rows.index, fill_value="")
        minutes = parse_numbers(text, table.names[at], table.delimiter)
        refuse_first(~minutes.between(0, 60, inclusive="left"), text, "{} is not a minute from 0 to 59: mend it")
        rows["time"] += (minutes * 60).round().to_numpy().astype("timedelta64[s]")
    return rows, metadata

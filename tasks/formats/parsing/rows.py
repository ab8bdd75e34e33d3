"""A table's text as rows of times and values. Every format that is a table comes through here."""

import re
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from solarcore.variables import WEATHER
from tasks.formats.parsing.choice import LIGHT, asked_columns, choose_columns, named_column
from tasks.formats.parsing.columns import (
    CALENDAR,
    PLACE,
    Column,
    check_whole_angles,
    only_column,
    plane_columns,
    roles_in,
)
from tasks.formats.parsing.dates import month_of
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_coordinates, parse_numbers, tidy
from tasks.formats.parsing.refusal import Refusal, listed
from tasks.formats.parsing.stamps import holds_date, read_stamps
from tasks.formats.parsing.table import Table, find_table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.units import squash
from tasks.formats.parsing.weather_columns import leaving_out
from tasks.formats.site_series import ReadOptions, SiteSeries

SUMMARY = r"(?i)(?:(?:ann|annual|year|yearly|grand|totals?|sum|mean|average|avg)\W*)+"

_METRES_PER_FOOT = 0.3048


class NoTable(Refusal):
    """A refusal of a document without a table of irradiance in time. Another sheet may have one."""


def read_table(table: Table, metadata: FileMetadata, options: ReadOptions) -> list[SiteSeries]:
    """Read a table into one series for each of its sites."""
    return to_series(*read_rows(table, metadata, options), options)


def irradiance_table(
    document: Document, options: ReadOptions | None = None, columns: Mapping[str, str] | None = None
) -> Table:
    """Find the table with a time and irradiance, or refuse and say which of them is missing."""
    named = {**(columns or {}), **asked_columns(options.columns if options else ())}

    def is_header(names: list[str]) -> bool:
        roles = roles_in(names) | {
            each.role for role, name in named.items() for each in named_column(role, name, names)
        }
        return bool(roles & {"time", "month", "day", "doy"}) and (
            "ghi" in roles or {"dhi", "dni"} <= roles or {"dhi", "bhi"} <= roles
        )

    if table := find_table(document, is_header):
        return table
    if table := find_table(document, lambda names: _has_time(names) and sum(map(bool, names)) > 1):
        raise no_ghi(table.names, table.header_lines)
    if table := find_table(document, _has_irradiance):
        cause = f"there is no time, date or month column among {listed(table.names)}"
        raise NoTable(f"{cause}: name one so", table.header_lines)
    raise NoTable("it is no known format, and has no header with a time and a GHI column: add one, such as time,ghi")


def no_ghi(names: list[str], line: int = 0) -> NoTable:
    remedy = "give a file with a column named GHI (ALLSKY_SFC_SW_DWN at NASA POWER)"
    return NoTable(f"it has no all-sky global horizontal irradiance, only {listed(names)}: {remedy}", line)


def is_irradiance_header(names: list[str]) -> bool:
    return _has_irradiance(names) and _has_time(names)


def _has_time(names: list[str]) -> bool:
    return bool(roles_in(names) & {"time", "month", "day", "doy"})


def _has_irradiance(names: list[str]) -> bool:
    roles = roles_in(names)
    return "ghi" in roles or {"dhi", "dni"} <= roles


def read_rows(table: Table, metadata: FileMetadata, options: ReadOptions) -> tuple[pd.DataFrame, FileMetadata]:
    """Parse a table's stamps, values and places into rows indexed by line, and add what it shows to the metadata."""
    planes, unplaced = plane_columns(table.names, options.planes)
    taken = {plane.position for plane in planes}
    asked = asked_columns(options.columns)
    chosen = choose_columns(table.names, metadata.columns, asked)
    columns = [column for column in chosen if column.position not in taken] + planes
    roles = dict.fromkeys([*LIGHT, "albedo", *(plane.role for plane in planes)])
    measured = [column for role in roles if (column := only_column(columns, role))]
    places = [column for role in PLACE if (column := only_column(columns, role))]
    calendar = [column for column in columns if column.role in CALENDAR]
    if not calendar:
        raise Refusal("--plane names its only time column: name a column of irradiance")

    cells = table.cells([column.position for column in calendar + measured + places])
    others = _not_data(cells, calendar, measured)
    cells = cells.drop(others) if others else cells
    if cells.empty:
        raise Refusal("it has a header but no rows: give a file with data")
    metadata = metadata.dropping(len(others), "not data").noting(*table.document.notes, *table.notes)
    if unplaced:
        metadata = metadata.noting(f"{listed(unplaced)} left out: give --plane COLUMN=TILT,AZIMUTH to score it")

    rows, metadata = read_stamps(cells, calendar, metadata, options.date_order)
    for column in measured:
        rows[column.role] = parse_numbers(cells[column.position], column.name, table.delimiter)
        if column.role == "albedo" and "%" in column.name:
            rows["albedo"] = rows["albedo"].where(rows["albedo"] < 0, rows["albedo"] / 100)
    if places:
        rows = rows.join(_one_site_alike(read_places(table, cells, places)))
    del cells
    pa.default_memory_pool().release_unused()  # or the text of a large file stays in memory
    metadata = replace(metadata, asked=tuple(asked))
    for role in WEATHER if "time" in rows else ():
        try:
            if column := only_column(columns, role):
                text = table.cells([column.position])[column.position]
                rows[role] = parse_numbers(text[text.index.isin(rows.index)], column.name, table.delimiter)
                measured.append(column)
        except Refusal as refusal:
            metadata = leaving_out(role, refusal, metadata)
    units = {each.role: each.unit for each in measured if each.unit}
    names = {each.role: each.name for each in measured}
    return rows, replace(metadata, units=metadata.units | units, columns=metadata.columns | names)


def stopping_early(document: Document, rows: pd.DataFrame, metadata: FileMetadata) -> FileMetadata:
    """Note that the rows end before the header says, or refuse them if they stop in the middle of a line."""
    if not document.body.endswith(b"\n"):
        raise Refusal("it is cut off before the last day in its header: download it again", rows.index[-1])
    return metadata.noting(f"the rows stop at {rows['time'].max():%Y-%m-%d}, before the last day in the header")


def read_places(table: Table, cells: pd.DataFrame, columns: list[Column]) -> pd.DataFrame:
    """Parse names, countries, coordinates and elevations, with NaN for a blank."""
    places = pd.DataFrame(index=cells.index)
    for column in columns:
        text = cells[column.position]
        if column.role in ("latitude", "longitude"):
            check_whole_angles(table.names)
            places[column.role] = parse_coordinates(text, column.role, column.name)
        elif column.role == "elevation_m":
            scale = _METRES_PER_FOOT if re.search(r"(?i)ft|feet", column.name) else 1
            heights = parse_numbers(text.str.removesuffix("m").str.strip(), column.name, table.delimiter)
            places[column.role] = heights * scale
        else:
            places[column.role] = text.map({each: tidy(each) or None for each in text.unique()}).astype("str")
    return places


def _one_site_alike(places: pd.DataFrame) -> pd.DataFrame:
    """Give all rows of a site the same place: it may be written on only one, or spelled differently on some."""
    for role in {"name", "country"} & set(places):
        spellings: dict[str, str] = {}
        typed = places[role].dropna().unique()
        places[role] = (
            places[role].map({each: spellings.setdefault(squash(each), each) for each in typed}).astype("str")
        )
    if "name" not in places:
        return places.ffill()
    names = places["name"].ffill()
    runs = (names.fillna("") != names.fillna("").shift()).cumsum()
    return places.groupby(runs).ffill().groupby(runs).bfill().assign(name=names)


def _not_data(cells: pd.DataFrame, calendar: list[Column], measured: list[Column]) -> list[int]:
    """Find the lines of remarks, repeated headers and totals. Any other row without a time is refused later."""
    times = cells[[column.position for column in calendar if column.role != "year"]]
    timeless = times
    for position in times:
        timeless = timeless[~timeless[position].str.match("[0-9]")]
    for position in times:
        known = [text for text in timeless[position].unique() if month_of(text) or holds_date(text)]
        timeless = timeless[~timeless[position].isin(known)]
    # A total of every column has a number for its time as well.
    totals = [line for line in cells.index[-1:] if any(re.fullmatch(SUMMARY, text) for text in cells.loc[line])]
    if timeless.empty:
        return totals
    suspects = cells.loc[timeless.index]
    numeric = [suspects[column.position].str.match(r"[-+]?[0-9]") for column in measured]
    valueless = ~pd.concat(numeric, axis=1).any(axis=1)
    summary = suspects.apply(lambda text: text.str.fullmatch(SUMMARY)).any(axis=1)
    below = suspects.index > cells.index.difference(suspects.index).max()
    unlabelled = (timeless == "").all(axis=1)
    return list({*suspects.index[valueless | summary | (unlabelled & below)], *totals})

"""A table's text as rows of times and values. Every format that is a table comes through here."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import pandas as pd
import pyarrow as pa

from solarcore.variables import WEATHER
from tasks.formats.parsing.choice import asked_columns, choose_columns, named_columns
from tasks.formats.parsing.column_guesses import check_named, lacking_ghi, lacking_time
from tasks.formats.parsing.columns import (
    CALENDAR,
    LIGHT,
    PLACE,
    Column,
    has_light,
    has_time,
    only_column,
    plane_columns,
    roles_in,
)
from tasks.formats.parsing.dates import month_of
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_numbers
from tasks.formats.parsing.place_columns import one_site_alike, read_places
from tasks.formats.parsing.refusal import NoTable, Refusal, listed, quoted
from tasks.formats.parsing.shape import table_by_shape
from tasks.formats.parsing.stamps import NoDate, holds_date, read_stamps
from tasks.formats.parsing.table import Table, find_table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.weather_columns import leaving_out
from tasks.formats.site_series import ReadOptions, SiteSeries

SUMMARY = r"(?i)(?:(?:ann|annual|year|yearly|grand|totals?|sum|mean|average|avg)\W*)+"


def read_table(table: Table, metadata: FileMetadata, options: ReadOptions) -> list[SiteSeries]:
    """Read a table into one series for each of its sites."""
    return to_series(*read_rows(table, metadata, options), options)


def irradiance_table(
    document: Document, options: ReadOptions | None = None, columns: Mapping[str, str] | None = None
) -> Table:
    """Find the table with a time and irradiance, or refuse and say which of them is missing."""
    asked = asked_columns(options.columns if options else ())

    def roles(names: list[str], further: bool = True) -> set[str]:
        named = [*(columns or {}).items(), *asked.items()]
        told = {each.role for role, name in named for each in named_columns(role, name, names)}
        return roles_in(names, further) | told

    def is_header(further: bool, names: list[str]) -> bool:
        return has_time(found := roles(names, further)) and has_light(found)

    # Of two header rows in two languages, the one with the usual names is read.
    if table := find_table(document, partial(is_header, False)) or find_table(document, partial(is_header, True)):
        return table
    table = (
        table_by_shape(document)
        or find_table(document, lambda names: has_time(roles(names)) and sum(map(bool, names)) > 1)
        or find_table(document, lambda names: has_light(roles(names)))
    )
    if not table:
        raise NoTable(
            "it is no known format, and has no header with a time and a GHI column: add one, such as time,ghi"
        )
    check_named(table, asked)
    raise lacking_time(table, "date") if has_light(roles(table.names)) else lacking_ghi(table)


def no_ghi(names: list[str]) -> NoTable:
    remedy = "give a file with a column named GHI (ALLSKY_SFC_SW_DWN at NASA POWER)"
    return NoTable(f"it has no all-sky global horizontal irradiance, only {listed(names)}: {remedy}")


def is_irradiance_header(names: list[str]) -> bool:
    roles = roles_in(names)
    return has_light(roles) and has_time(roles)


def read_rows(table: Table, metadata: FileMetadata, options: ReadOptions) -> tuple[pd.DataFrame, FileMetadata]:
    """Parse a table's stamps, values and places into rows indexed by line, and add what it shows to the metadata."""
    planes, unplaced = plane_columns(table.names, options.planes)
    taken = {plane.position for plane in planes}
    asked = asked_columns(options.columns)
    check_named(table, asked)
    chosen = choose_columns(table.names, metadata.columns, asked)
    columns = [column for column in chosen if column.position not in taken] + planes
    roles = dict.fromkeys([*LIGHT, "albedo", *(plane.role for plane in planes)])
    measured = [column for role in roles if (column := only_column(columns, role))]
    places = [column for role in PLACE if (column := only_column(columns, role))]
    calendar = [column for column in columns if column.role in CALENDAR]
    if asked and not (calendar and has_light({column.role for column in measured})):
        raise Refusal("--column gives its only GHI or time column another role: name a column for that one too")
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

    try:
        rows, metadata = _stamps(table, cells, calendar, metadata, options)
    except Refusal as refusal:
        if refusal.line not in (totals := _totals_by_label(table, cells)):
            raise
        cells, metadata = cells.drop(totals), metadata.dropping(len(others) + len(totals), "not data")
        rows, metadata = _stamps(table, cells, calendar, metadata, options)
    for column in measured:
        rows[column.role] = parse_numbers(cells[column.position], column.name, table.delimiter)
        # A workbook's cell that is shown as 20% holds 0.2 already.
        if column.role == "albedo" and re.search("(?i)%|percent", column.name) and rows["albedo"].max() > 1:
            rows["albedo"] = rows["albedo"].where(rows["albedo"] < 0, rows["albedo"] / 100)
    if places:
        rows = rows.join(one_site_alike(read_places(table, cells, places)))
    del cells
    pa.default_memory_pool().release_unused()  # or the text of a large file stays in memory
    metadata = with_columns(metadata, measured, table.names, asked)
    if "time" in rows:
        rows, metadata = _with_weather(rows, table, columns, metadata)
        pa.default_memory_pool().release_unused()
    return rows, metadata


def _stamps(
    table: Table, cells: pd.DataFrame, calendar: list[Column], metadata: FileMetadata, options: ReadOptions
) -> tuple[pd.DataFrame, FileMetadata]:
    try:
        return read_stamps(cells, calendar, metadata, options.date_order)
    except NoDate as refusal:
        needs = lacking_time(table, "date").needs
        raise Refusal(f"{refusal}, or give --column date=NAME", refusal.line, *needs) from None


def _totals_by_label(table: Table, cells: pd.DataFrame) -> list[int]:
    """Find the lines that an unread first column calls totals. A word that most rows have there marks none."""
    if 0 in cells or table.document.container == "Parquet":
        return []
    labels = table.cells([0])[0]
    totals = cells.index.intersection(labels.index[labels.str.fullmatch(SUMMARY)])
    return list(totals) if 2 * len(totals) < len(cells) else []


def with_columns(
    metadata: FileMetadata, columns: list[Column], names: list[str], asked: Mapping[str, str]
) -> FileMetadata:
    """Record the names and units of the columns that are read, and what --column chose."""
    if asked:
        chosen = (f"{role} is {quoted(named_columns(role, name, names)[0].name)}" for role, name in asked.items())
        metadata = replace(metadata, asked=tuple(asked)).telling(columns=", ".join(chosen))
    units = {column.role: column.unit for column in columns if column.unit}
    named = {column.role: column.name for column in columns}
    return replace(metadata, units=metadata.units | units, columns=metadata.columns | named)


def _with_weather(
    rows: pd.DataFrame, table: Table, columns: list[Column], metadata: FileMetadata
) -> tuple[pd.DataFrame, FileMetadata]:
    """Add the weather. Its cells are read apart, so that they have no say in which rows are data."""
    weather: list[Column] = []
    for role in WEATHER:
        try:
            weather += filter(None, [only_column(columns, role)])
        except Refusal as refusal:
            metadata = leaving_out(role, refusal, metadata)
    apart = replace(table, notes=[])
    together = table.document.container != "Parquet" and weather  # text is split once; a Parquet column may fail alone
    cells = apart.cells([column.position for column in weather]) if together else None
    for column in weather:
        try:
            text = (apart.cells([column.position]) if cells is None else cells)[column.position]
            text = text if text.index.equals(rows.index) else text.reindex(rows.index, fill_value="")
            rows[column.role] = parse_numbers(text, column.name, table.delimiter)
            metadata = with_columns(metadata, [column], table.names, {})
        except Refusal as refusal:
            metadata = leaving_out(column.role, refusal, metadata)
    return rows, metadata


def stopping_early(document: Document, rows: pd.DataFrame, metadata: FileMetadata) -> FileMetadata:
    """Note that the rows end before the header says, or refuse them if they stop in the middle of a line."""
    if not document.body.endswith(b"\n"):
        raise Refusal("it is cut off before the last day in its header: download it again", rows.index[-1])
    return metadata.noting(f"the rows stop at {rows['time'].max():%Y-%m-%d}, before the last day in the header")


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

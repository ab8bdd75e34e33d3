"""NASA POWER's CSV: hourly, daily, monthly and climatology. Its JSON is handed to `power_json`."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from tasks.formats.own_names import own_names
from tasks.formats.parsing.choice import asked_columns, named_columns
from tasks.formats.parsing.column_guesses import check_named
from tasks.formats.parsing.columns import plane_columns
from tasks.formats.parsing.document import Document, text_document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_numbers
from tasks.formats.parsing.refusal import Refusal, refuse_first, refusing
from tasks.formats.parsing.rows import irradiance_table, no_ghi, read_rows, stopping_early, with_columns
from tasks.formats.parsing.table import Table, find_table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.power_json import read_json
from tasks.formats.power_names import GHI, MONTH_KEYS, PARAMETERS, WEATHER_CODES, names_ghi, with_zone
from tasks.formats.site_series import ReadOptions, SiteSeries

_HALF_CELL_DEG = 0.5


def parse_json(body: bytes) -> SiteSeries:
    """Parse a reply of the point API. One with only missing values gives rows of NaN."""
    with refusing("NASA POWER's reply"):
        document = text_document(body)
        if not (found := read_json(document, ReadOptions())):
            raise Refusal("it is not the JSON that the service sends: check POWER_URL, or try again later")
        return found[0]


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read POWER's JSON or CSV, or return None for another format."""
    if document.json is not None:
        return read_json(document, options)
    has_header = document.find(r"-BEGIN HEADER-|^\W*NASA/POWER \w.* (?:Resolution|Data)") is not None
    wide = find_table(document, lambda names: {"PARAMETER", *MONTH_KEYS} <= {name.upper() for name in names})
    if wide and not has_header and not names_ghi(document):
        wide = None
    coded = wide or find_table(document, lambda names: len(names) > 1 and GHI in map(_code, names))
    if not has_header and not coded:
        return None
    if has_header and not coded and not document.find("-END HEADER-"):
        raise Refusal("it is cut off inside its header: download it again", len(document.head))
    weather = own_names(document, **WEATHER_CODES)
    codes = PARAMETERS | weather | asked_columns(options.columns)
    bare = FileMetadata("NASA POWER CSV without its header", "nasa-power")
    metadata = _csv_header(document, codes) if has_header else bare
    if wide:
        plane_columns(wide.names, options.planes)
        rows, metadata = _unfolded(wide, codes, metadata, options)
    else:
        units = {"temp_air": "°C", "wind_speed": "m/s"} | metadata.units
        metadata = replace(metadata, label="start", columns=weather, units=units)
        rows, metadata = read_rows(irradiance_table(document, options), metadata, options)
        last = document.find(r"through (\d\d/\d\d/\d{4})")
        if last and "time" in rows:
            # Older files in LST are UTC days relabelled, and may stop on the day before.
            day_after = rows["time"].max() + pd.Timedelta(days=1)
            if f"{day_after:%Y%m%d}" < last[6:] + last[:2] + last[3:5]:
                metadata = stopping_early(document, rows, metadata)
    return to_series(rows, metadata, options)


def _code(name: str) -> str:
    return re.sub(r"[ -]", "_", name.partition("(")[0].strip().upper())


def _csv_header(document: Document, codes: dict[str, str]) -> FileMetadata:
    units = {role: document.find(rf"^\W*{re.escape(code)}\s.*\(([^()]*)\)") for role, code in codes.items()}
    metadata = FileMetadata(
        "NASA POWER CSV",
        "nasa-power",
        latitude=document.number("Location.*Latitude"),
        longitude=document.number("Location.*Longitude"),
        elevation_m=document.number("Elevation.*region"),
        units={role: unit for role, unit in units.items() if unit},
        fill_value=document.number("availability range"),
    )
    return with_zone(metadata, document.find(r"^\W*Dates.* in (LST|UTC)\b"), document)


def _unfolded(
    table: Table, codes: dict[str, str], metadata: FileMetadata, options: ReadOptions
) -> tuple[pd.DataFrame, FileMetadata]:
    """Reshape a table with a column for each month into a row for each month."""
    names = [name.upper() for name in table.names]
    wanted = [name for name in ("PARAMETER", "YEAR", "LAT", "LON", *MONTH_KEYS) if name in names]
    cells = table.cells([names.index(name) for name in wanted]).rename(columns=lambda at: names[at])
    asked, present = asked_columns(options.columns), list(cells["PARAMETER"].unique())
    check_named(replace(table, names=present), asked)
    codes = codes | {role: named_columns(role, name, present)[0].name for role, name in asked.items()}
    metadata = with_columns(metadata, [], present, asked)
    roles = cells["PARAMETER"].str.upper().map({code.upper(): role for role, code in codes.items()})
    if not (roles == "ghi").any():
        raise no_ghi(present)
    cells = cells[roles.isin(["ghi", "dhi"])]
    if {"LAT", "LON"} <= set(names):
        cells, metadata = _one_cell(cells, metadata, options)
    if "YEAR" in cells:
        refuse_first(~cells["YEAR"].str.fullmatch(r"(?:19|20)[0-9]{2}"), cells["YEAR"], "{} is not a year: mend it")
    keys = ["year", "month"] if "YEAR" in cells else ["month"]
    long = cells.assign(role=roles, year=cells.get("YEAR", "0")).melt(
        ["role", "year"], MONTH_KEYS, "month", ignore_index=False
    )
    long["value"] = parse_numbers(long["value"].astype("str"), "JAN to DEC", table.delimiter).to_numpy()
    long = long.assign(year=long["year"].astype(int), month=long["month"].map(MONTH_KEYS.index) + 1)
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

"""NREL's typical years, TMY2 and TMY3: hours that end at their stamp, in local standard time."""

import re
from dataclasses import replace

import pandas as pd

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_coordinate
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.rows import irradiance_table, read_table
from tasks.formats.parsing.table import Table, split
from tasks.formats.site_series import ReadOptions, SiteSeries

_TMY2_HEADER = re.compile(
    r"\s*\d{5} +(?P<name>.+?) +\w\w +(?P<zone>[-+]?\d+) (?P<latitude>[NS] +\d+ +\d+)"
    r" (?P<longitude>[EW] +\d+ +\d+) +(?P<elevation>-?\d+)\s*"
)
_TMY2_FIELDS = {"year": (1, 3), "month": (3, 5), "day": (5, 7), "hour": (7, 9)}
_TMY2_FIELDS |= {"ghi": (17, 21), "dni": (23, 27), "dhi": (29, 33)}
_TMY2_WIDTH = 142


def read_tmy2(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a TMY2 file, or return None for another format."""
    if not (header := _TMY2_HEADER.fullmatch("".join(document.head[:1])[:100])):
        return None
    # The fixed-width fields are set between tabs, line for line, and read as any other table.
    lines = [""]
    for number, line in enumerate(document.body.decode().split("\n")[1:], 2):
        if line.strip() and len(line.rstrip()) != _TMY2_WIDTH:
            cause = f"the row is cut off or damaged, with {len(line)} characters for TMY2's {_TMY2_WIDTH}"
            raise Refusal(f"{cause}: download it again", number)
        fields = "\t".join(line[start:stop] for start, stop in _TMY2_FIELDS.values())
        lines.append(f"19{fields}" if line.strip() else "")
    metadata = _typical("TMY2", *header.group("name", "zone", "latitude", "longitude", "elevation"))
    return read_table(Table(Document("\n".join(lines).encode()), list(_TMY2_FIELDS), "\t", 1), metadata, options)


def read_tmy3(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a TMY3 file, or return None for another format."""
    if not document.find(r"Date \(MM/DD/YYYY\)\W+Time \(HH:MM\)\W+ETR\b"):
        return None
    table = irradiance_table(document)
    above = [split(line, table.delimiter) for line in document.head[: table.header_lines - 1]]
    if station := next((cells for cells in above if len(cells) >= 7 and cells[4] and cells[5]), None):
        metadata = _typical("TMY3", station[1], *station[3:7])
    else:
        metadata = _typical("TMY3 without its first line")
    return read_table(table, metadata, options)


def station_header(
    layout: str, name: str = "", zone: str = "", latitude: str = "", longitude: str = "", elevation: str = ""
) -> FileMetadata:
    """Build the metadata from the fields of a weather file's station line."""
    height = pd.to_numeric(elevation.replace(",", "."), errors="coerce")
    return FileMetadata(
        layout,
        latitude=parse_coordinate(latitude, "latitude"),
        longitude=parse_coordinate(longitude, "longitude"),
        elevation_m=float(height) if abs(height) < 9000 else None,
        name=name if re.search(r"\w", name) and name.lower() != "unknown" else None,
        zone=zone or None,
        units={"ghi": "W/m²"},
    )


def _typical(layout: str, *station: str) -> FileMetadata:
    return replace(station_header(layout, *station), label="end", minutes=60, fill_value=9999, typical=True)

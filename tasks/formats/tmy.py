"""NREL's typical years, TMY2 and TMY3: hours that end at their stamp, in local standard time."""

import re
from dataclasses import replace

import pandas as pd

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_coordinate
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.table import Table, split
from tasks.formats.parsing.to_series import to_series
from tasks.formats.site_series import ReadOptions, SiteSeries

_TMY2_HEADER = re.compile(
    r"\s*\d{5} +(?P<name>.+?) +\w\w +(?P<zone>[-+]?\d+) (?P<latitude>[NS] +\d+ +\d+)"
    r" (?P<longitude>[EW] +\d+ +\d+) +(?P<elevation>-?\d+)\s*"
)
_TMY2_FIELDS = {"year": (1, 3), "month": (3, 5), "day": (5, 7), "hour": (7, 9)}
_TMY2_FIELDS |= {"ghi": (17, 21), "dni": (23, 27), "dhi": (29, 33), "dry bulb": (67, 71), "wind speed": (95, 98)}
_TMY2_WEATHER = {"temp_air": "dry bulb", "wind_speed": "wind speed"}
_TMY2_MISSING = {"temp_air": 9999, "wind_speed": 999}
_TMY2_WIDTH = 142
_TMY3_DATE = r"Date \(MM/DD/YYYY\)"
_DECIMAL = re.compile(r"[-+]?\d+(?:[.,]\d*)?")
_DAY, _HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)

TMY3_WEATHER = {"temp_air": "Dry-bulb", "wind_speed": "Wspd"}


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
    table = Table(Document("\n".join(lines).encode()), list(_TMY2_FIELDS), "\t", 1)
    rows, metadata = read_rows(table, replace(metadata, columns=_TMY2_WEATHER), options)
    tenths = {role: rows[role].mask(rows[role] == fill) for role, fill in _TMY2_MISSING.items() if role in rows}
    return to_series(rows.assign(**{role: values / 10 for role, values in tenths.items()}), metadata, options)


def read_tmy3(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a TMY3 file, or return None for another format."""
    if not document.find(_TMY3_DATE + r"\W+Time \(HH:MM\)\W+ETR\b"):
        return None
    table = irradiance_table(document, options)
    above = [split(line, table.delimiter) for line in document.head[: table.header_lines - 1]]
    if station := next((cells for cells in above if len(cells) >= 7 and cells[4] and cells[5]), None):
        metadata = _typical("TMY3", station[1], *station[3:7])
    else:
        metadata = _typical("TMY3 without its first line")
    return read_station_table(table, replace(metadata, columns=TMY3_WEATHER), options)


def read_short_tmy3(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read TMY3's layout with fewer columns, or return None. Its years show whether it is a typical year."""
    header = re.compile(_TMY3_DATE + r"|^\W*Date\W+Time\b", re.IGNORECASE)
    header_at = next((at for at, line in enumerate(document.head) if header.search(line)), 0)
    above = (split(line) for line in document.head[:header_at])
    if not (station := next(filter(_is_station, above), None)):
        return None
    metadata = station_header("Table in TMY3's layout", station[1], *station[3:7])
    metadata = replace(metadata, label="end", fill_value=9999, columns=TMY3_WEATHER)
    return read_station_table(irradiance_table(document, options), metadata, options)


def read_station_table(table: Table, metadata: FileMetadata, options: ReadOptions) -> list[SiteSeries]:
    """Read the table under a station line. Its midnights may be 00:00 under the date of the day that they end."""
    rows, metadata = read_rows(table, metadata, options)
    if "time" in rows:
        time = rows["time"]
        midnight = time == time.dt.normalize()
        late = [(time.shift(side) - time).between(_DAY - _HOUR, _DAY, inclusive="left") for side in (1, -1)]
        if 2 * (midnight & (late[0] | late[1])).sum() > midnight.sum():
            rows["time"] = time.mask(midnight, time + _DAY)
            metadata = metadata.noting("00:00 is read as the end of its date")
    return to_series(rows, metadata, options)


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
        units={"ghi": "W/m²", "temp_air": "°C", "wind_speed": "m/s"},
    )


def _is_station(cells: list[str]) -> bool:
    """Tell whether a line holds an id, a name and a state, and then only a zone, a place and an elevation."""
    numbers = [bool(_DECIMAL.fullmatch(cell)) for cell in cells[:7]]
    return len(cells) >= 7 and all(numbers[3:6]) and not all(numbers[1:3]) and not any(cells[8:])


def _typical(layout: str, *station: str) -> FileMetadata:
    return replace(station_header(layout, *station), label="end", minutes=60, fill_value=9999, typical=True)

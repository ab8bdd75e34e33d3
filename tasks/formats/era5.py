"""ERA5's point series from the Climate Data Store: joules in the hour that ends at each stamp, in UTC."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tasks.errors import Need
from tasks.formats.parsing.choice import positions_of, unit_in
from tasks.formats.parsing.columns import has_own_light, has_time, roles_in
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_numbers
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.rows import read_rows
from tasks.formats.parsing.table import Table, find_table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.weather_columns import leaving_out
from tasks.formats.site_series import ReadOptions, SiteSeries

_COLUMNS = {"time": "valid_time", "ghi": "ssrd", "bhi": "fdir", "temp_air": "t2m"}
_WIND = ("u10", "v10")
_MOST_WATTS = 2000
_IN_WATTS = Need("--units", "UNIT", stand_in="W/m2", guess="W/m2")


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read an ERA5 point series, or return None for another format."""
    if document.container != "Parquet" and not document.find(r"\bssrd\b"):
        return None
    if not (table := find_table(document, lambda names: all(positions_of(n, names) for n in ("valid_time", "ssrd")))):
        return None
    if has_own_light(table.names) and has_time(roles_in(table.names, further=False)):
        return None
    units = {"ghi": "J/m²", "wind_speed": "m/s"}
    metadata = FileMetadata("ERA5 point series", zone="UTC", label="end", minutes=60, units=units, columns=_COLUMNS)
    rows, metadata = read_rows(table, metadata, options)
    unstated = "ghi" in rows and not options.units and not unit_in("ghi", metadata.columns["ghi"])
    if unstated and 0 < (peak := rows["ghi"].max()) < _MOST_WATTS:  # divided by 3600, under the same name
        cause = f"its GHI is at most {peak:g}, which is hardly ERA5's J/m²"
        raise Refusal(f"{cause}: give --units, such as W/m2", 0, _IN_WATTS)
    if "wind_speed" not in rows:
        rows, metadata = _with_wind(table, rows, metadata)
    return to_series(rows, metadata, options)


def _with_wind(table: Table, rows: pd.DataFrame, metadata: FileMetadata) -> tuple[pd.DataFrame, FileMetadata]:
    """Add the wind's speed, from its eastward and northward parts."""
    positions = [at for name in _WIND for at in positions_of(name, table.names)[:1]]
    if len(positions) < len(_WIND):
        return rows, metadata
    try:
        cells = table.cells(positions).reindex(rows.index, fill_value="")
        east, north = (parse_numbers(cells[at], table.names[at], table.delimiter) for at in positions)
    except Refusal as refusal:
        return rows, leaving_out("wind_speed", refusal, metadata)
    speed = np.where((east <= -99) | (north <= -99), np.nan, np.hypot(east, north))
    columns = metadata.columns | {"wind_speed": " and ".join(_WIND)}
    return rows.assign(wind_speed=speed), replace(metadata, columns=columns)

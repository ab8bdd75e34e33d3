"""PVsyst's hourly export: hours that start at their stamp, in standard time. It gives neither place nor zone."""

from dataclasses import replace

import pandas as pd

from tasks.formats.own_names import first_names, holds_light
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, listed
from tasks.formats.parsing.rows import read_rows
from tasks.formats.parsing.table import find_table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.units import squash
from tasks.formats.site_series import DateOrder, ReadOptions, SiteSeries

_NAMES = {
    "ghi": ("GlobHor",),
    "dhi": ("DiffHor",),
    "bhi": ("BeamHor",),
    "temp_air": ("T Amb",),
    "wind_speed": ("WindVel",),
}
_GENERIC_YEARS = (1990, 2059)  # PVsyst's dates for data of no real year


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a PVsyst export, or return None for another format."""
    if not document.find(r"^\W*PVsyst\W+V?\d"):
        return None
    if not (table := find_table(document, lambda names: len(names) > 1 and "date" in map(squash, names))):
        return None
    columns = first_names(table.names, **_NAMES)
    if not holds_light(table, columns, options):
        cause = f"it has no horizontal irradiance, only {listed(table.names)}"
        raise Refusal(f"{cause}: export it again with GlobHor and DiffHor", table.header_lines)
    order: DateOrder = "month-first" if document.find(r"\bto 12/31/") else "day-first"
    metadata = FileMetadata("PVsyst export", label="start", date_order=order, totals=True, columns=columns)
    rows, metadata = read_rows(table, metadata, options)
    return to_series(rows, replace(metadata, typical="time" in rows and _is_typical(rows["time"])), options)


def _is_typical(times: "pd.Series[pd.Timestamp]") -> bool:
    """Tell whether the times are a whole generic year. A simulation may be of only a part."""
    when = times.dt
    return bool(when.year.isin(_GENERIC_YEARS).all() and when.is_year_start.any() and when.is_year_end.any())

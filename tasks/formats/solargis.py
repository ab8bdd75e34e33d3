"""Solargis's CSV: a time series or a typical year, under comments that describe each column."""

import re

from tasks.formats.parsing.choice import asked_columns
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.rows import irradiance_table, read_table
from tasks.formats.site_series import Label, ReadOptions, SiteSeries

_COLUMNS = {"ghi": "GHI", "dhi": "DIF", "dni": "DNI", "temp_air": "TEMP", "wind_speed": "WS"}
_LABELS: dict[Label, str] = {"middle": "cent(?:er|re)|middle", "end": "end", "start": "start|beginning"}
_NO_DATA = -9.0


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a Solargis CSV, or return None for another format."""
    if not document.find(r"^\W*Data:\W*$") or not document.find(r"^\W*(?:GHI|DNI|DIF|GTI)\w? - "):
        return None
    if not document.find(r"solargis|time reference|no data value"):  # anyone may list their columns so
        return None
    # A typical year counts its days from 1 to 365.
    columns = _COLUMNS | ({"doy": "Day"} if document.find(r"^\W*Day\W+Time\W+[A-Z]{3}") else {})
    named = columns | asked_columns(options.columns)
    units = {role: document.find(rf"^\W*{re.escape(name)} - [^\[]*\[([^\]]+)\]") for role, name in named.items()}
    clock = document.find(r"^\W*Time - (.*)") or ""
    zone = re.search(r"(?i)time reference\W*((?:UTC|GMT) ?(?:[-+] ?\d+(?:[:.]\d+)?)?)", clock)
    label = next((label for label, words in _LABELS.items() if re.search(rf"(?i)\b(?:{words})\b", clock)), None)
    metadata = FileMetadata(
        "Solargis CSV",
        latitude=document.number(r"^\W*Latitude"),
        longitude=document.number(r"^\W*Longitude"),
        elevation_m=document.number(r"^\W*Elevation"),
        name=(document.find(r'^\W*Site name:[\s",;]*([^",;\t]+)') or "").strip() or None,
        zone=zone[1] if zone else None,
        label=label or "middle",
        units={role: unit for role, unit in units.items() if unit},
        date_order="day-first",
        totals=True,
        fill_value=document.number(r"^\W*GHI - .*no data value") or _NO_DATA,
        columns=columns,
    )
    if clock and not label and not options.label:
        metadata = metadata.noting("the header does not say what a stamp marks, and Solargis's default is the middle")
    return read_table(irradiance_table(document, options, columns), metadata, options)

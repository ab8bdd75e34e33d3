"""SoDa's CAMS Radiation CSV, at any step."""

import re
from dataclasses import replace

import pandas as pd

from tasks.formats.parsing.document import Document, text_document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, refusing
from tasks.formats.parsing.rows import irradiance_table, read_rows, stopping_early
from tasks.formats.parsing.table import Table, delimiter_of, find_table, split
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.units import squash
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.formats.soda import soda_header

_PERIOD = r'"?\d{4}-\d\d-\d\dT[\d:.]+/\d{4}-\d\d-\d\dT'
_CLEAR_SKY = [f"Clear sky {name}" for name in ("GHI", "BHI", "DHI", "BNI")]
_COLUMNS = ["Observation period", "TOA", *_CLEAR_SKY, "GHI", "BHI", "DHI", "BNI", "Reliability"]


def parse_csv(body: bytes) -> SiteSeries:
    """Parse a reply of the service, which must hold every period that its header promises."""
    with refusing("The CAMS reply"):
        document = text_document(body)
        if not (table := _table(document, ReadOptions())):
            raise Refusal("it is cut off, or not the CSV that the service sends: try again later")
        rows, metadata = _rows(table, ReadOptions())
        if table.notes or _stops_early(document, rows):
            raise Refusal("it is cut off before the end of its period: try again later", rows.index[-1])
        return to_series(rows, metadata, ReadOptions())[0]


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a CAMS Radiation CSV, or return None for another format."""
    if not (table := _table(document, options)):
        if document.find(r"^\W*Title: CAMS"):
            raise Refusal("it is cut off inside its header: download it again", len(document.head))
        return None
    rows, metadata = _rows(table, options)
    if _stops_early(document, rows):
        metadata = stopping_early(document, rows, metadata)
    return to_series(rows, metadata, options)


def _table(document: Document, options: ReadOptions) -> Table | None:
    if find_table(document, lambda names: len(names) > 1 and squash(names[0]) == "observationperiod"):
        return irradiance_table(document, options)
    # The column row begins with #, so it often goes with the rest of the header.
    for number, line in enumerate(document.head):
        if re.match(_PERIOD, line) and len(split(line)) == len(_COLUMNS):
            named = any(above.strip() and not above.startswith("#") for above in document.head[:number])
            return None if named else Table(document, _COLUMNS, delimiter_of(line), number)
    return None


def _rows(table: Table, options: ReadOptions) -> tuple[pd.DataFrame, FileMetadata]:
    document = table.document
    metadata = soda_header(document, "CAMS", "cams")
    if unit := document.find(r'\buom:\s*"+([^"]+)'):
        metadata = replace(metadata, units={"ghi": unit})
    if version := document.find(r"Title: CAMS.*? (v\d[\d.]*)"):
        metadata = replace(metadata, extra={"version": version})
    return read_rows(table, replace(metadata, label="start"), options)


def _stops_early(document: Document, rows: pd.DataFrame) -> bool:
    end = document.find(r"Date end \(ISO 8601\)\W+(\d{4}-\d\d-\d\dT\d\d:\d\d)")
    return bool(end and "end" in rows and f"{rows['end'].max():%Y-%m-%dT%H:%M}" < end)

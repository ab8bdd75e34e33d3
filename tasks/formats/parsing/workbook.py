"""An xlsx workbook as tab-separated text, so that one reader serves both. A row's number is its line."""

import csv
import io
import lzma
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

import openpyxl

from tasks.formats.parsing.refusal import refusing_damage

# zipfile gives RuntimeError for an unknown method or version, and ValueError for a bad name or offset.
ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)

# openpyxl has no error of its own for bad content. SyntaxError is the base of the XML parsers' errors.
_WORKBOOK_ERRORS = (*ZIP_ERRORS, SyntaxError, LookupError, TypeError, AttributeError)
_CLOCK_EPOCH = datetime(1899, 12, 31)  # a time of 24:00 comes back as the first day after it


def sheets_as_text(body: bytes) -> dict[str, bytes]:
    """Convert each visible sheet that holds anything to text, keyed by its name."""
    sheets = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which are not read
        with refusing_damage(*_WORKBOOK_ERRORS):
            book = openpyxl.load_workbook(io.BytesIO(body), read_only=True, data_only=True)
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            text = io.StringIO()
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            writer.writerows(map(_as_text, row) for row in _rows(sheet))
            if text.getvalue().strip('\t\n" '):
                sheets[sheet.title] = text.getvalue().encode()
    return sheets


def _rows(sheet: Any) -> Iterator[tuple[object, ...]]:
    sheet.reset_dimensions()  # some writers record a wrong size
    with refusing_damage(*_WORKBOOK_ERRORS):
        yield from sheet.iter_rows(values_only=True)


def _as_text(value: object) -> str:
    if isinstance(value, datetime) and value < datetime(1900, 1, 3):
        value = value - _CLOCK_EPOCH
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, float) and len(repr(value).partition(".")[2]) == 3:
        return f"{value}0"  # so that 1.234 cannot be taken for a thousand and more
    return "" if value is None else " ".join(str(value).split())

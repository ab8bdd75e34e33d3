"""An xlsx workbook as tab-separated text, so that one reader serves both. A row's number is its line."""

import csv
import io
import warnings
from datetime import datetime, time, timedelta

import openpyxl

_CLOCK_EPOCH = datetime(1899, 12, 31)  # a time of 24:00 comes back as the first day after it


def sheets_as_text(body: bytes) -> dict[str, bytes]:
    """The visible sheets that hold anything, by name."""
    sheets = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(body), read_only=True, data_only=True)
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()  # some writers record a wrong size
            text = io.StringIO()
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            writer.writerows(map(_as_text, row) for row in sheet.iter_rows(values_only=True))
            if text.getvalue().strip('\t\n" '):
                sheets[sheet.title] = text.getvalue().encode()
    return sheets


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

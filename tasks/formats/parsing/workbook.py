"""A workbook's sheets as tab-separated text, so that one reader serves both. A row's number is its line."""

import csv
import io
import lzma
import pickle
import re
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import IO, Any

from tasks.formats.parsing import cell_reader
from tasks.formats.parsing.cell_reader import MAX_CELLS, Fault
from tasks.formats.parsing.refusal import Refusal, listed, quoted, refusing_damage

ZIP, OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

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

_MAIN_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb"}
_CAUSES: dict[int, str] = {
    Fault.PASSWORD: "the workbook is password-protected: save it without a password",
    Fault.TOO_LARGE: (
        f"its sheets span more than the limit of {MAX_CELLS / 1e6:g} million cells, or it is damaged: "
        "delete any stray cell far from the table, or save the table alone as CSV"
    ),
    Fault.DAMAGED: "it is damaged or cut off: save or download it again",
}
# What calamine may use: this much, and more for each unpacked byte.
_MEMORY, _MEMORY_PER_BYTE = 40 * MAX_CELLS, 8
_SECONDS, _SECONDS_PER_BYTE = 60, 2e-6

# Hours that a formula adds up reach 24:00 as 0.99999999999999956 of a day, and calamine makes that 0:00.
_ALMOST_ONE_AS_TEXT = re.compile(rb">0\.999999999\d*(?=</(?:\w+:)?v>)")
_ALMOST_ONE_AS_DOUBLE = re.compile(rb"(?s)...\xff\xff\xff\xef\x3f")
_CLOCK_EPOCH = datetime(1899, 12, 31)  # a time of 24:00 comes back as the first day after it
_MAC_DAY_END = date(1904, 1, 2)  # and as this where dates count from 1904
_ODS_DURATION = re.compile(r"PT(\d{1,7})H(\d\d)M(\d\d(?:\.\d+)?)S")


def workbook_kind(body: bytes) -> str | None:
    """Tell from the content whether a file is a workbook, and give its usual suffix."""
    if body.startswith(OFFICE):
        if _has_stream(body, "EncryptedPackage"):
            raise Refusal(_CAUSES[Fault.PASSWORD])
        return "xls" if any(_has_stream(body, name) for name in ("Workbook", "WORKBOOK", "Book", "BOOK")) else None
    if not body.startswith(ZIP):
        return None
    with refusing_damage(*ZIP_ERRORS):
        archive = zipfile.ZipFile(io.BytesIO(body))
        names = archive.namelist()
        if "mimetype" in names and b"opendocument.spreadsheet" in archive.open("mimetype").read(100):
            return "ods"
    return next((kind for part, kind in _MAIN_PARTS.items() if part in names), None)


def _has_stream(body: bytes, name: str) -> bool:
    return f"{name}\0".encode("utf-16-le") in body


def sheets_as_text(body: bytes, kind: str, wanted: str | None = None) -> dict[str, bytes]:
    """Convert the wanted sheet, or else each visible one, to text keyed by its name. Empty sheets are left out."""
    texts: dict[str, bytearray] = {}
    with tempfile.TemporaryDirectory(prefix="solarcore-") as folder, tempfile.TemporaryFile() as cells:
        path = Path(folder) / f"book.{kind}"
        _write_checked(body, path)
        _read_cells(path, wanted, cells)
        parts = _unpickled(cells)
        names = next(parts)
        with_clocks = set()
        for name, rows in parts:
            if name not in with_clocks and any(time in map(type, row) for row in rows):
                with_clocks.add(name)
            text, has_clock = io.StringIO(), name in with_clocks
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            writer.writerows([_as_text(cell, has_clock) for cell in row] for row in rows)
            texts.setdefault(name, bytearray()).extend(text.getvalue().encode())
    filled = {name: bytes(text) for name, text in texts.items() if re.search(rb'[^\t\n" ]', text)}
    if wanted is not None and not filled:
        cause = f"the sheet {quoted(wanted)} is empty" if texts else f"it has no sheet {quoted(wanted)}"
        raise Refusal(f"{cause}: give --sheet one of {listed([name for name in names if name not in texts], 40)}")
    if not filled:
        raise Refusal("the workbook is empty: give one with data")
    return filled


def _write_checked(body: bytes, path: Path) -> None:
    """Write the workbook unpacked. That holds each part to its stated size and checksum, as calamine does not."""
    if path.suffix == ".xls":
        path.write_bytes(_whole_days(body, binary=True))
        return
    with zipfile.ZipFile(io.BytesIO(body)) as archive, zipfile.ZipFile(path, "w") as copy:
        for name in filter(None, dict.fromkeys(archive.namelist())):
            with refusing_damage(*ZIP_ERRORS):
                part = archive.open(name).read(archive.getinfo(name).file_size + 1)
            copy.writestr(name, _whole_days(part, binary=name.endswith(".bin")))


def _whole_days(part: bytes, binary: bool) -> bytes:
    if not binary:
        return _ALMOST_ONE_AS_TEXT.sub(b">1", part)
    return _ALMOST_ONE_AS_DOUBLE.sub(b"\0\0\0\0\0\0\xf0\x3f", part) if b"\xff\xff\xff\xef\x3f" in part else part


def _read_cells(path: Path, wanted: str | None, output: IO[bytes]) -> None:
    size = path.stat().st_size
    command = [sys.executable, "-P", cell_reader.__file__, str(path), str(_MEMORY + _MEMORY_PER_BYTE * size)]
    command += [] if wanted is None else [wanted]
    patience = _SECONDS + _SECONDS_PER_BYTE * size
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE, timeout=patience
        )
    except subprocess.TimeoutExpired:
        raise Refusal(_CAUSES[Fault.TOO_LARGE]) from None
    if not done.returncode:
        return
    error = RuntimeError(done.stderr.decode(errors="replace"))  # for --debug
    if done.returncode == 1:
        raise error
    fault = Fault.TOO_LARGE if re.search(b"memory allocation|Cell limit", done.stderr) else done.returncode
    raise Refusal(_CAUSES.get(fault, _CAUSES[Fault.DAMAGED])) from error


def _unpickled(stream: IO[bytes]) -> Iterator[Any]:
    end = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    while stream.tell() < end:
        yield pickle.load(stream)


def _as_text(value: object, sheet_has_clock: bool) -> str:
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 1e16:
            return str(int(value))
        text = repr(value)
        return f"{text}0" if text[-4:-3] == "." else text  # so that 1.234 cannot be taken for a thousand and more
    if isinstance(value, date | time | timedelta):
        return _moment_as_text(timedelta(days=1) if sheet_has_clock and value == _MAC_DAY_END else value)
    if isinstance(value, str) and (parts := _ODS_DURATION.fullmatch(value)):
        return _moment_as_text(timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3])))
    return " ".join(str(value).split())


def _moment_as_text(value: date | time | timedelta) -> str:
    if isinstance(value, time):
        if not value.microsecond:
            return value.isoformat()
        value = datetime.combine(_CLOCK_EPOCH, value)
    if isinstance(value, date):
        if not isinstance(value, datetime):  # calamine drops a time of midnight
            value = datetime.combine(value, time())
        if value.tzinfo or value >= datetime(1900, 1, 3):
            return value.isoformat()
        value = value - _CLOCK_EPOCH
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"

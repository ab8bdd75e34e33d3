"""A file's bytes, unpacked and decoded, whatever it is called."""

import gzip
import io
import json
import math
import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pydantic_core

from tasks.formats.parsing.encoding import as_utf8
from tasks.formats.parsing.refusal import Refusal, quoted, refusing_damage
from tasks.formats.parsing.workbook import OFFICE, ZIP, ZIP_ERRORS, sheets_as_text, workbook_kind

MAX_FILE_BYTES = 500_000_000
PARQUET = b"PAR1"

_HEAD_LINES, _HEAD_WIDTH = 200, 20_000
_TEXT_THEN_JSON = re.compile(rb'(?:(?![{\[]).{0,200}\n){1,5}\{\s*"')


@dataclass(frozen=True)
class Document:
    """A text file or a sheet, as UTF-8 with plain line ends; or a Parquet file as it is."""

    body: bytes
    name: str = ""
    container: str = "CSV"  # or Parquet, xlsx, xls, xlsb, ods
    sheet: str | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def head(self) -> list[str]:
        """Return the first lines, in which a header is looked for."""
        lines = () if self.container == "Parquet" else islice(io.BytesIO(self.body), _HEAD_LINES)
        return [line[:_HEAD_WIDTH].decode(errors="ignore").rstrip("\n") for line in lines]

    @cached_property
    def json(self) -> dict[str, Any] | None:
        """Parse the body as a JSON object, or return None if it does not begin like one."""
        if not re.match(rb'\s*\{\s*["}]', self.body):
            if _TEXT_THEN_JSON.match(self.body) and self.body[-20:].rstrip(b"`\n ").endswith(b"}"):
                raise Refusal("it is JSON with other text before it: remove all but the JSON")
            return None
        try:
            with suppress(ValueError):  # the faster parser first; the standard one tells the line of a fault
                return dict(pydantic_core.from_json(self.body, cache_strings=False))
            return dict(json.loads(self.body))
        except json.JSONDecodeError as error:
            raise Refusal("the JSON is cut off or damaged: download it again", error.lineno) from None
        except (ValueError, RecursionError):
            raise Refusal("the JSON has too long a number or too deep a nesting: download it again") from None

    def find(self, pattern: str) -> str | None:
        """Return the pattern's last group, from the first line of the head that matches."""
        matches = (re.search(pattern, line, re.IGNORECASE) for line in self.head)
        return next((match[match.re.groups] for match in matches if match), None)

    def number(self, key: str) -> float | None:
        """Return the number after a key in the header, however a spreadsheet has separated the two."""
        text = self.find(key + r"""[\s:;,="]*([-+]?\d+(?:[.,]\d+)?)""")
        if text is None:
            return None
        if math.isinf(number := float(text.replace(",", "."))):
            raise Refusal(f"the number {quoted(text)} in its header is too large: mend it")
        return number


def read_bytes(path: Path) -> bytes:
    """Read a file or a pipe to its end, within the limit on size."""
    try:
        check_size(path.stat().st_size)
        with path.open("rb") as stream:
            return _read_within_limit(stream)
    except FileNotFoundError:
        raise Refusal("there is no such file: check the path") from None
    except OSError as error:
        raise Refusal(f"it cannot be opened ({error.strerror}): give a readable file") from None


def open_documents(body: bytes, name: str, sheet: str | None = None) -> list[Document]:
    """Unpack and decode a file: one document, or one for each sheet of a workbook unless `sheet` names one."""
    if body.startswith(b"\x1f\x8b"):
        with refusing_damage(gzip.BadGzipFile, EOFError, zlib.error):
            body = _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(body)))
    elif body.startswith(ZIP) and not _workbook_within_limit(body):
        name, body = _only_member(body)

    if kind := _workbook_within_limit(body):
        sheets = sheets_as_text(body, kind, sheet)
        check_size(sum(map(len, sheets.values())))
        return [Document(text, name, kind, title) for title, text in sheets.items()]
    document = Document(body, name, "Parquet") if body.startswith(PARQUET) else text_document(body, name)
    if sheet is not None:
        raise Refusal("it is not a workbook, so it has no sheets: leave out --sheet")
    return [document]


def text_document(body: bytes, name: str = "") -> Document:
    """Decode text as a document, and refuse it if it is binary or empty."""
    if body.startswith(OFFICE):
        cause = "it is an old or password-protected Office file that is cut off, or is no workbook"
        raise Refusal(f"{cause}: save it as plain xlsx or CSV")
    body, page = as_utf8(body)
    notes = (f"the text was read as {page}",) if page else ()
    body = body.removesuffix(b"\x1a")
    if b"\r" in body:
        body = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not body or body.isspace():
        raise Refusal("it is empty: give a file with data")
    return Document(body, name, notes=notes)


def check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES / 1e6:g} MB"
        raise Refusal(f"it is over the limit of {limit}, packed or unpacked: split it into smaller files")


def _read_within_limit(stream: io.BufferedIOBase) -> bytes:
    buffer = io.BytesIO()
    while block := stream.read(1 << 22):
        buffer.write(block)
        check_size(buffer.tell())
    return buffer.getvalue()


def _open_zip(body: bytes) -> zipfile.ZipFile:
    with refusing_damage(*ZIP_ERRORS):
        return zipfile.ZipFile(io.BytesIO(body))


def _workbook_within_limit(body: bytes) -> str | None:
    """Give the kind of workbook, if it is one. Any zip file is refused if it would unpack to too much."""
    if body.startswith(ZIP):
        check_size(sum(member.file_size for member in _open_zip(body).infolist()))
    return workbook_kind(body)


def _only_member(body: bytes) -> tuple[str, bytes]:
    archive = _open_zip(body)
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if len(names) != 1:
        raise Refusal(f"it is an archive of {len(names)} files, not a workbook: give one data file")
    if archive.getinfo(names[0]).flag_bits & 1:
        raise Refusal(f"{quoted(names[0])} in it has a password: unpack it first")
    with refusing_damage(*ZIP_ERRORS):
        return names[0], archive.open(names[0]).read(archive.getinfo(names[0]).file_size + 1)  # if the size lies

"""Tables found by their shape, whatever their columns are called: a row of words over rows of numbers."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise, takewhile

from tasks.formats.parsing.columns import roles_in
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.table import DELIMITERS, Table, find_table, split

_NUMERIC = re.compile(r"[-+]?[.,]?\d[^a-zA-SU-Y]*")  # a number, a date or a time
_BLANK_CELL = r'"[^"]*"|\d[\d./-]{5,9} +\d\d?:\d\d\S*(?: [AP]M\b)?|\S+'  # a date and its time are one cell
_BRACKETED = r"[(\[][^()\[\]]{0,60}[)\]]"
_BLANK_NAME = re.compile(rf'"[^"]*"|[^\s(\[]+(?: ?{_BRACKETED})*|{_BRACKETED}')
_ROWS_COMPARED = 8

Splitter = Callable[[str], list[str]]


def table_by_shape(document: Document) -> Table | None:
    """Find the header that has the most rows of its own width under it."""
    if document.container == "Parquet":
        return find_table(document, bool)
    splitters = [partial(split, delimiter=delimiter) for delimiter in DELIMITERS]
    found = _best_header(document.head, [(each, each) for each in splitters])
    if not found:
        return None
    names = splitters[found[1]](document.head[found[0]])
    return find_table(document, names.__eq__)


def with_tabs_for_blanks(document: Document) -> Document | None:
    """Set tabs between the cells of a table that is split by blanks, line for line. Return None for any other."""
    if document.sheet is not None or table_by_shape(document):
        return None
    document = replace(document, body=document.body.replace("\N{NO-BREAK SPACE}".encode(), b" "))
    # "Global radiation" may be one name among wider gaps, and "date time" two names over one stamp.
    namers: list[Splitter] = [_words, lambda line: re.split(r"\s{2,}|\t", line.strip("# \t"))]
    patterns = [r'"[^"]*"|\S+', _BLANK_CELL]
    ways = [(namer, pattern) for namer in namers for pattern in patterns]
    if not (found := _best_header(document.head, [(namer, re.compile(pattern).findall) for namer, pattern in ways])):
        for at, (above, below) in enumerate(pairwise(document.head), 1):
            if re.fullmatch(r"[-+.:/TZ\d ]+", below) and {"ghi", "time"} <= roles_in(_words(above)):
                cause = "the header and the row under it have unequal numbers of cells between their blanks"
                raise Refusal(f"{cause}: put quotes around a name with a blank in it", at)
        return None
    header, (namer, pattern) = found[0], ways[found[1]]
    names, cells_of = namer(document.head[header]), re.compile(pattern.encode()).findall
    body = io.BytesIO()
    for at, line in enumerate(io.BytesIO(document.body)):
        if at == header:
            line = "\t".join(names).encode() + b"\n"
        elif at > header and not line.startswith(b"#") and (cells := cells_of(line)):
            # With no mark between cells, a blank one would move the rest under other names.
            if len(cells) != len(names) and cells[0].lstrip(b'"')[:1].isdigit():
                cause = f"the row has {len(cells)} cells between its blanks and the header {len(names)}"
                raise Refusal(
                    f"{cause}: write NA for a missing value, and put quotes around a cell with a blank", at + 1
                )
            line = (b"\t" if len(cells) == len(names) else b" ").join(cells) + b"\n"
        body.write(line)
    return replace(document, body=body.getvalue(), notes=(*document.notes, "the cells are split by blanks"))


def first_cells(table: Table) -> list[list[str]]:
    """Return the first cells of each column, to guess from."""
    if table.document.container == "Parquet":
        return [_parquet_cells(table, position) for position in range(len(table.names))]
    rows = (split(line, table.delimiter) for line in _rows_among(table.document.head[table.header_lines :]))
    full = [row for row in rows if len(row) >= len(table.names)]
    return [[row[position] for row in full] for position in range(len(table.names))]


def _parquet_cells(table: Table, position: int) -> list[str]:
    try:
        return table.cells([position])[position].iloc[:200].tolist()
    except Refusal:
        return []


def _words(line: str) -> list[str]:
    return _BLANK_NAME.findall(line.lstrip("# "))


def _rows_among(lines: list[str]) -> list[str]:
    return [line for line in lines if re.search(r"\d", line) and not line.startswith("#")]


def _best_header(head: list[str], ways: list[tuple[Splitter, Splitter]]) -> tuple[int, int] | None:
    """Return the header's place among the lines, and which way of splitting a header and a row fits it."""
    scores = {}
    for way, (names_of, cells_of) in enumerate(ways):
        rows = {line: cells_of(line) for line in _rows_among(head)}
        numeric = {line for line, cells in rows.items() if any(_NUMERIC.fullmatch(cell.strip('"')) for cell in cells)}
        units_of = None
        for at, line in enumerate(head):
            names = [] if line in numeric else names_of(line)
            if (named := sum(map(bool, names))) < 2 or any(map(_NUMERIC.fullmatch, names)):
                continue
            if units_of == (at - 1, len(names)) and not head[at - 1].startswith("#") and re.search(r"[/°%]", line):
                continue
            units_of = at, len(names)
            below = [each for each in head[at + 1 :] if each in rows]
            below = below[1:] if below and below[0] not in numeric else below
            widths = (len(rows[each]) if each in numeric else 0 for each in below[:_ROWS_COMPARED])
            if run := len(list(takewhile(len(names).__eq__, widths))):
                scores[at, way] = run, at, named, -way
    return max(scores, key=scores.__getitem__, default=None)

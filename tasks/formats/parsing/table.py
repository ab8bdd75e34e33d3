"""Rows and columns of text, each row known by its line."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from solarcore.variables import WEATHER
from tasks.formats.parsing.document import Document, check_size
from tasks.formats.parsing.refusal import Refusal, quoted, refusing_damage
from tasks.formats.parsing.units import parse_unit
from tasks.formats.parsing.weather_columns import weather_unit

DELIMITERS = "\t;,|"
_MOST_WORDS_ABOVE = 5000
_BATCH_ROWS = 100_000
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # but #N/A is a cell
_PARQUET_ERRORS = (pa.ArrowException, OSError, UnicodeDecodeError)
_NUMERAL = re.compile(r"-?\d+(?:[.,]\d*)?")


@dataclass(frozen=True)
class Table:
    """A table's column names, and where its rows begin in a document."""

    document: Document
    names: list[str]
    delimiter: str = "\t"
    header_lines: int = 0
    notes: list[str] = field(default_factory=list)  # filled as the cells are read

    def cells(self, positions: Sequence[int], *, ragged: bool = False) -> pd.DataFrame:
        """Read some columns as trimmed text, without the rows that are blank in all of them."""
        positions = sorted(set(positions))
        if self.document.container == "Parquet":
            frame = self._parquet_cells(positions)
        else:
            body = self._data()
            regular = self._regular_cells(body, positions)
            ragged = ragged or self.document.sheet is not None
            frame = self._irregular_cells(body, positions, ragged) if regular is None else regular
        for position in positions:
            frame[position] = frame[position].str.strip()
        filled = (frame != "").any(axis=1)
        return frame if filled.all() else frame[filled]

    def legend(self, name: str) -> str:
        """Find what a line above the header says of a column, as in `# Q : Global radiation`."""
        above = self.document.head[: self.header_lines]
        matches = (re.match(rf"\W*{re.escape(name)}\s*[:=-] *(\w.*)", line) for line in above)
        return next((match[1] for match in matches if match), "")

    def _data(self) -> io.BytesIO:
        body = self.document.body
        if self.delimiter != "," and re.search(rb",\n", body[:100_000]):
            body = re.sub(rb"(?m),+$", b"", body)  # a spreadsheet that expected commas has padded the lines
        stream = io.BytesIO(body)
        for _ in range(self.header_lines):
            stream.readline()
        return stream

    def _regular_cells(self, stream: io.BytesIO, positions: list[int]) -> pd.DataFrame | None:
        """Read a table with one row to a line and one width, using Arrow. Return None for any other."""
        body, start = stream.getvalue(), stream.tell()
        names = [str(position) for position in range(len(self.names))]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(body)[start:]),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.large_string()),
                    include_columns=[names[position] for position in positions],
                ),
            )
        except pa.ArrowInvalid:
            return None
        lines = body.count(b"\n", start) + (not body.endswith(b"\n"))
        if len(table) != lines or body.find(self.delimiter.encode() + b' "', start) >= 0:
            return None
        return _frame(table, positions, self.header_lines + 1)

    def _irregular_cells(self, stream: io.BytesIO, positions: list[int], ragged: bool) -> pd.DataFrame:
        rows = self._rows(stream, ragged)
        batches = [pd.DataFrame(columns=positions, dtype="str")]
        while batch := {line: [row[at] for at in positions] for line, row in islice(rows, _BATCH_ROWS)}:
            batches.append(pd.DataFrame(list(batch.values()), list(batch), positions, dtype="str"))
        return pd.concat(batches[1:] or batches)

    def _rows(self, stream: io.BytesIO, ragged: bool) -> Iterator[tuple[int, list[str]]]:
        """Yield each row that holds anything, padded to the header's width."""
        width = len(self.names)
        named = max(at for at, name in enumerate(self.names, 1) if name or at == 1)
        ends_cleanly = self.document.body.endswith(b"\n")
        reader = csv.reader(map(bytes.decode, stream), delimiter=self.delimiter, skipinitialspace=True, strict=False)
        line = end = self.header_lines
        short, full, cut = 0, named, False
        try:
            for row in reader:
                line, end = end + 1, self.header_lines + reader.line_num
                if end > line and sum(cell.count(self.delimiter) for cell in row if "\n" in cell) >= width - 1:
                    raise csv.Error  # whole rows have run into one cell
                if not any(row) or _COMMENT.match(row[0]):
                    continue
                if self.document.sheet is None and "".join(row[width:]).strip():
                    if re.search(r"\d", "".join(row[1:width])) or ragged:
                        cause = f"the row has {len(row)} cells and the header {width}"
                        raise Refusal(f"{cause}: put quotes around any cell with a {self.delimiter!r}", line)
                    continue  # a sentence under the table
                holds_data = row[0][:1].isdigit() or any(map(_NUMERAL.fullmatch, row))
                cut = holds_data and len(row) < full
                short += row[0][:1].isdigit() and len(row) < named
                full = min(len(row), named) if holds_data else full
                yield line, row + [""] * (width - len(row))
        except csv.Error:
            raise Refusal("a quotation mark is never closed: close or remove it", max(line, 1)) from None
        if cut and not ends_cleanly and not ragged:
            raise Refusal("the file is cut off in the middle of this row: save or download it again", line)
        if short and not ragged:
            self.notes.append(f"{short} rows stop short of the header, and their last cells count as blank")

    def _parquet_cells(self, positions: list[int]) -> pd.DataFrame:
        names = [self.names[position] for position in positions]
        if repeated := [name for name in names if self.names.count(name) > 1]:
            raise Refusal(f"more than one column is named {quoted(repeated[0])}: keep only one")
        with refusing_damage(*_PARQUET_ERRORS):
            file = pyarrow.parquet.ParquetFile(pa.BufferReader(self.document.body))
            sizes = [file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups)]
        check_size(sum(sizes))
        check_size(file.metadata.num_rows * len(positions) * 8)  # constant columns pack to almost nothing
        with refusing_damage(*_PARQUET_ERRORS):
            table = file.read(names)
            table.validate(full=True)  # reading does not check that text is UTF-8
        columns = [_as_text(table[name], name) for name in names]
        return _frame(pa.table(columns, names=list(map(str, positions))), positions, 1)


def find_table(document: Document, is_header: Callable[[list[str]], bool]) -> Table | None:
    """Find the table under the first line that passes as its header."""
    if document.container == "Parquet":
        with refusing_damage(*_PARQUET_ERRORS):
            names = pyarrow.parquet.read_schema(pa.BufferReader(document.body)).names
        return Table(document, names, ",") if is_header(names) else None
    words = 0
    for number, line in enumerate(document.head, 1):
        # Judging a name is slow, and no title has so many words.
        if words > _MOST_WORDS_ABOVE:
            break
        splits = [(split(line, delimiter), delimiter) for delimiter in DELIMITERS]
        words += max(sum(name[:1].isalpha() for name in names) for names, _ in splits)
        if passing := [(names, delimiter) for names, delimiter in splits if is_header(names)]:
            names, delimiter = max(passing, key=lambda each: (sum(map(bool, each[0])), len(each[0])))
            below = split("".join(document.head[number : number + 1]), delimiter)
            if any(map(parse_unit, below)) and not any(cell[:1].isdigit() for cell in below):
                units = below + [""] * len(names)
                names = [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=False)]
                number += 1
            elif not any(cell[:1].isdigit() for cell in below):
                for at, cell in enumerate(below[: len(names)]):
                    names[at] += f" ({cell})" if any(weather_unit(role, cell) for role in WEATHER) else ""
            return Table(document, names, delimiter, number)
    return None


def split(line: str, delimiter: str | None = None) -> list[str]:
    """Split one line into its cells."""
    delimiter = delimiter or delimiter_of(line)
    line = line.lstrip("# ") if delimiter == "," else line.lstrip("# ").rstrip(",")
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def delimiter_of(line: str) -> str:
    """Choose a line's delimiter. Commas may be decimal, so they count only when there is no other."""
    return next((mark for mark in "\t;|" if line.count(mark) > 1), ",")


def _as_text(column: pa.ChunkedArray, name: str) -> pa.ChunkedArray:
    try:
        return column.cast(pa.large_string()).fill_null("")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        cause = f"the column {quoted(name)}, of type {quoted(column.type)}, cannot be read"
        raise Refusal(f"{cause}: save it as numbers, times or text") from None


def _frame(table: pa.Table, positions: list[int], first_line: int) -> pd.DataFrame:
    frame: pd.DataFrame = table.to_pandas().astype("str")
    return frame.set_axis(positions, axis=1).set_axis(pd.RangeIndex(first_line, first_line + len(frame)))

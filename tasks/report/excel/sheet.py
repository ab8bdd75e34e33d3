"""Writing sheets row by row, in little memory. Text stays text, and what does not fit is refused."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from rich.cells import cell_len
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from solarcore.errors import InputError
from tasks.report.excel.cells import cell_of

MAX_ROWS = 1_048_575  # below the header
_MAX_COLUMNS = 16_384
_MAX_TEXT = 32_767
_INSTEAD = "ask for less, or give --output a name ending in .csv or .parquet"

_NARROWEST, _FRACTION, _WIDEST, _MARGIN = 6, 9, 60, 4  # in characters; the margin holds the filter's button
_LINE, _TALLEST = 15, 409  # in points
# The quote prefix keeps text from becoming a formula or a number even when its cell is edited.
_TEXT = {"quote_prefix": True, "align": "left", "indent": 1}
_HEADER = {"quote_prefix": True, "bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3864", "text_wrap": True}
_LOOKS: dict[str, dict[str, Any]] = {
    "value": {"align": "right", "indent": 1},
    "text": _TEXT,
    "prose": _TEXT | {"text_wrap": True},
    "value header": _HEADER | {"align": "right", "indent": 2},
    "text header": _HEADER | _TEXT,
}


class Heading(NamedTuple):
    """A column's header, and how its cells look."""

    title: str
    number_format: str = ""  # by default, each value's own
    wrap_at: int = 0  # the width of a column of prose


def check_size(rows: int, columns: int) -> None:
    """Refuse a result that does not fit a sheet."""
    if rows > MAX_ROWS:
        raise InputError(f"The result has more than a sheet's {MAX_ROWS:,} rows: {_INSTEAD}.")
    if columns > _MAX_COLUMNS:
        raise InputError(f"The result has more than a sheet's {_MAX_COLUMNS:,} columns: {_INSTEAD}.")


class Book:
    """A workbook in the making. Its sheets stand in the order of adding, and may be filled in any."""

    def __init__(self, workbook: Workbook, closing: ExitStack) -> None:
        self._workbook, self._closing = workbook, closing
        self.sheets: list[Sheet] = []
        self.style = cache(self._style)

    def add_sheet(self, name: str, headings: Sequence[Heading], frozen_columns: int = 0) -> "Sheet":
        worksheet = self._workbook.add_worksheet(name)
        self._closing.callback(worksheet.row_data_fh.close)  # XlsxWriter leaves it open unless the book is finished
        worksheet.freeze_panes(1, frozen_columns)
        self.sheets.append(Sheet(self, worksheet, headings))
        return self.sheets[-1]

    def _style(self, look: str, number_format: str = "") -> Any:
        return self._workbook.add_format(_LOOKS[look] | {"num_format": number_format or "General", "valign": "top"})


class Sheet:
    """A header and the rows below it."""

    def __init__(self, book: Book, worksheet: Any, headings: Sequence[Heading]) -> None:
        self._style, self._worksheet, self._headings = book.style, worksheet, headings
        self._row, self._lines = 0, 1
        self._widths = [_header_width(heading.title) for heading in headings]

    def extend(self, records: Iterable[Sequence[Any]]) -> None:
        """Add a row for each record."""
        for record in records:
            if not self._row:
                self._write_header(record)
            self._row, self._lines = self._row + 1, 1
            check_size(self._row, len(record))  # XlsxWriter would drop the rest in silence
            for column, value in enumerate(record):
                if (width := self._write(column, value)) > self._widths[column]:
                    self._widths[column] = width

    def finish(self) -> None:
        """Set what depends on the rows: the widths, the filter and the printed page."""
        if not self._row:
            self._write_header(())
        for column, (heading, width) in enumerate(zip(self._headings, self._widths, strict=True)):
            self._worksheet.set_column(column, column, min(width, heading.wrap_at or _WIDEST) + _MARGIN)
        self._worksheet.autofilter(0, 0, self._row, len(self._headings) - 1)
        self._worksheet.set_landscape()
        self._worksheet.fit_to_pages(1, 0)
        self._worksheet.repeat_rows(0)

    def _write_header(self, first: Sequence[Any]) -> None:
        """Write the titles, each on the side that its column's first value takes."""
        for column, heading in enumerate(self._headings):
            content = cell_of(first[column])[0] if column < len(first) else None
            of_values = heading.number_format or not (heading.wrap_at or isinstance(content, str | None))
            self._write_text(column, heading.title, "value header" if of_values else "text header")
            self._make_room(heading.title, self._widths[column] + 2)

    def _write(self, column: int, value: Any) -> int:
        """Write a cell, and give the width that it needs."""
        heading, (content, shown) = self._headings[column], cell_of(value)
        look = "prose" if heading.wrap_at else "value"
        match content:
            case None | "":
                return 0
            case str():
                self._write_text(column, content, "prose" if heading.wrap_at else "text")
                if heading.wrap_at:
                    self._make_room(content, heading.wrap_at)
                return cell_len(content)
            case bool():
                self._worksheet.write_boolean(self._row, column, content, self._style(look, shown))
                return 0
            case float() | int():
                shown = heading.number_format or shown
                self._worksheet.write_number(self._row, column, content, self._style(look, shown))
                return len(str(content)) if isinstance(content, int) else _FRACTION
        self._worksheet.write_datetime(self._row, column, content, self._style(look, shown))
        return max(len(shown), len(str(content)))

    def _write_text(self, column: int, text: str, look: str) -> None:
        if self._worksheet.write_string(self._row, column, text, self._style(look)):  # it has cut the text
            raise InputError(
                f"Row {self._row + 1:,}, column {column + 1} of the sheet {self._worksheet.name} has more than a "
                f"cell's {_MAX_TEXT:,} characters: leave it out, or write it with `solarcore sql` as .csv or .parquet."
            )

    def _make_room(self, text: str, width: int) -> None:
        """Make the row tall enough for folded text, which not every spreadsheet does by itself."""
        lines = sum(len(textwrap.wrap(paragraph, width)) for paragraph in text.splitlines())
        if lines > self._lines:
            self._lines = lines
            self._worksheet.set_row(self._row, min(_LINE * lines + 2, _TALLEST))


def _header_width(title: str) -> int:
    """Give a width at which a title folds into two or three lines."""
    return max(_NARROWEST, *map(cell_len, title.split()), cell_len(title) // 2)


@contextmanager
def open_book(path: Path) -> Iterator[Book]:
    """Give a workbook to fill, and write it when the block ends. Until then its rows wait in temporary files."""
    with TemporaryDirectory(prefix="solarcore-") as folder, ExitStack() as closing:
        workbook = Workbook(path, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        book = Book(workbook, closing)
        yield book
        for sheet in book.sheets:
            sheet.finish()
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError

"""One workbook in each of the four formats. A cell is text, a number, None, or a Shown number."""

import io
import struct
from datetime import datetime, timedelta
from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, style, table, text
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.unit.readers.samples import zipped

PERCENT, DATE, CLOCK, STAMP, DURATION = 9, 14, 20, 22, 46  # Excel's built-in number formats


class Shown(NamedTuple):
    """A number with a format. Dates and times are counts of days."""

    number: float
    format: int


def _cells(rows):
    """Rows are a list, or a dict by position; so are their cells."""
    for row, cells in rows.items() if isinstance(rows, dict) else enumerate(rows):
        for column, cell in cells.items() if isinstance(cells, dict) else enumerate(cells):
            if cell is not None:
                yield row, column, *(cell if isinstance(cell, Shown) else (cell, 0))


def _saved(save):
    save(stream := io.BytesIO())
    return stream.getvalue()


def xlsx(sheets, hidden=(), from_1904=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, column, value, shown in _cells(rows):
            sheet.cell(row + 1, column + 1, value).number_format = BUILTIN_FORMATS[shown]
    return _saved(book.save)


def xls(sheets, hidden=(), from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    styles = {number: xlwt.easyxf(num_format_str=code) for number, code in BUILTIN_FORMATS.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for row, column, value, shown in _cells(rows):
            sheet.write(row, column, value, styles[shown])
    return _saved(book.save)


def ods(sheets, hidden=(), from_1904=False):
    book = opendocument.OpenDocumentSpreadsheet()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name, **{"stylename": unseen} if name in hidden else {}))
        last_row = last_column = -1
        for row, column, value, shown in _cells(rows):
            if row > last_row + 1:
                sheet.addElement(gap := table.TableRow(numberrowsrepeated=row - last_row - 1))
                gap.addElement(table.TableCell())
            if row > last_row:
                sheet.addElement(cells := table.TableRow())
                last_row, last_column = row, -1
            if column > last_column + 1:
                cells.addElement(table.TableCell(numbercolumnsrepeated=column - last_column - 1))
            cells.addElement(_ods_cell(value, shown, epoch))
            last_column = column
    return _saved(book.write)


def _ods_cell(value, shown, epoch):
    if isinstance(value, str):
        cell = table.TableCell(valuetype="string")
        cell.addElement(text.P(text=value))
        return cell
    if shown in (DATE, STAMP):
        moment = epoch + timedelta(seconds=round(value * 86400))
        return table.TableCell(valuetype="date", datevalue=moment.isoformat().removesuffix("T00:00:00"))
    if shown in (CLOCK, DURATION):
        hours, minutes = divmod(round(value * 1440), 60)
        return table.TableCell(valuetype="time", timevalue=f"PT{hours:02}H{minutes:02}M00S")
    return table.TableCell(valuetype="percentage" if shown == PERCENT else "float", value=repr(value))


def xlsb(sheets, hidden=(), from_1904=False):
    """Only the records that a reader needs."""
    formats = [0, PERCENT, DATE, CLOCK, STAMP, DURATION]
    styles = b"".join(_record(47, struct.pack("<HH12x", 0, each)) for each in formats)
    parts = {"xl/styles.bin": _record(617, struct.pack("<I", len(formats))) + styles + _record(618)}
    book, links = _record(131) + _record(153, struct.pack("<III", from_1904, 0, 0)) + _record(143), ""
    for number, (name, rows) in enumerate(sheets.items(), 1):
        book += _record(156, struct.pack("<II", name in hidden, number) + _wide(f"rId{number}") + _wide(name))
        links += f'<Relationship Id="rId{number}" Type="{_LINKS}/worksheet" Target="worksheets/sheet{number}.bin"/>'
        records, last_row = [_record(129), _record(148, bytes(16)), _record(145)], None
        for row, column, value, shown in _cells(rows):
            if row != last_row:
                records.append(_record(0, struct.pack("<I13x", last_row := row)))
            kind, content = (6, _wide(value)) if isinstance(value, str) else (5, struct.pack("<d", value))
            records.append(_record(kind, struct.pack("<II", column, formats.index(shown)) + content))
        parts[f"xl/worksheets/sheet{number}.bin"] = b"".join([*records, _record(146), _record(130)])
    parts["xl/workbook.bin"] = book + _record(144) + _record(132)
    parts["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    main = f'<Relationship Id="rId1" Type="{_LINKS}/officeDocument" Target="xl/workbook.bin"/>'
    return zipped(**parts, **{"_rels/.rels": f"<Relationships>{main}</Relationships>"})


_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _record(kind, content=b""):
    def sevens(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + sevens(number >> 7)

    return sevens(kind) + sevens(len(content)) + content


def _wide(string):
    encoded = string.encode("utf-16-le")
    return struct.pack("<I", len(encoded) // 2) + encoded


WRITERS = (xlsx, xls, xlsb, ods)

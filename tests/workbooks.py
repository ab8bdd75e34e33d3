"""Reading our workbooks back, with other libraries than the one that writes them."""

import zipfile

import openpyxl
from python_calamine import CalamineWorkbook


def values(path, sheet=None):
    """A sheet's rows as Excel reads them; by default the first's. An empty cell is ''."""
    with CalamineWorkbook.from_path(path) as book:
        return book.get_sheet_by_name(sheet or book.sheet_names[0]).to_python()


def records(path, sheet=None):
    header, *body = values(path, sheet)
    return [dict(zip(header, row, strict=True)) for row in body]


def looks(path):
    """The workbook with its formats."""
    return openpyxl.load_workbook(path)


def markup(path):
    """All that the file holds, as XML."""
    with zipfile.ZipFile(path) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())

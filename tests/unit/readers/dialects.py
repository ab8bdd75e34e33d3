"""Tables saved in the many ways that people save them, chosen by a seeded `random.Random`."""

import csv
import io
import re
from datetime import date, datetime, time

import openpyxl


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def saved(random, header, rows, blanks=("",)):
    """Cells are text, numbers, dates, or None for a missing value."""
    case = random.choice([str, str.upper, str.lower, lambda name: f" {name.replace('_', ' ').title()} "])
    order = random.sample(range(len(header)), len(header))
    blank = random.choice(blanks)
    table = [[case(header[at]) for at in order]]
    table += [[blank if row[at] is None else row[at] for at in order] for row in rows]
    for _ in range(random.choice([0, 0, 3])):
        table.insert(random.randint(1, len(table)), random.choice([[], [""] * len(header)]))
    table = random.choice([[], [["Données solaires, 2021"], []], [["Export"], ["by", "a logger"]]]) + table
    if random.random() < 0.15:
        return workbook(Data=table)

    delimiter, decimal = random.choice([",.", ",,", ";,", ";.", "\t.", "\t,"])
    trailing = random.choice([[], [], [""], ["", ""]])

    def text(cell):
        if isinstance(cell, datetime | date | time):
            return cell.isoformat()
        return str(cell).replace(".", decimal) if isinstance(cell, float) else cell

    stream = io.StringIO()
    ending, quoting = random.choice(["\n", "\r\n", "\r"]), random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(stream, delimiter=delimiter, lineterminator=ending, quoting=quoting)
    writer.writerows([*map(text, row), *trailing] for row in table)
    content = stream.getvalue().removesuffix(random.choice(["", ending]))
    return content.encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


def resaved(text, way):
    """A provider's file as a spreadsheet saves it again: padded commas, semicolons, tabs, or a workbook."""
    own = ";" if text.splitlines()[-1].count(";") > 1 else ","
    rows = list(csv.reader(io.StringIO(text), delimiter=own))
    rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]

    def typed(cell):
        if not re.fullmatch(r"-?\d+\.\d+", cell):
            return cell
        return {"workbook": float(cell), ";": cell.replace(".", ",")}.get(way, cell)

    rows = [list(map(typed, row)) for row in rows]
    if way == "workbook":
        return workbook(Data=rows)
    csv.writer(stream := io.StringIO(), delimiter=way).writerows(rows)
    return stream.getvalue().encode({",": "utf-8-sig", ";": "cp1252", "\t": "utf-16"}[way])


def disordered(random, rows):
    rows = rows + random.sample(rows, random.choice([0, 0, 3]))
    return random.choice([rows, rows[::-1], random.sample(rows, len(rows))])


def typed_angle(random, minutes, sides):
    """A whole number of minutes of arc, as a number or as text."""
    degrees, rest = divmod(abs(minutes), 60)
    side, sign = sides[minutes < 0], "-" * (minutes < 0)
    return random.choice(
        [
            minutes / 60,
            f"{degrees}°{rest:02}'{side}",
            f"{side} {degrees} {rest}",
            f'{degrees}° {rest}’ 00" {side}',
            f"{sign}{degrees}:{rest:02}",
            f"{abs(minutes) / 60}º {side.lower()}",
        ]
    )

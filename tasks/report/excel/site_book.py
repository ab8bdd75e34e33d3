"""The workbook of `export`: the answers, their settings and credits, and then the store's tables."""

from collections.abc import Callable
from pathlib import Path

from solarcore.periods import PERIODS
from tasks.report.answers import answers_for
from tasks.report.excel import answer_sheets, settings_sheet
from tasks.report.excel.headings import heading_of
from tasks.report.excel.sheet import MAX_ROWS, Book, Heading, open_book
from tasks.store.migrations import Connection
from tasks.store.query import records
from tasks.store.schema import TABLES, Column, Table

_OF_SITES = "site IN (SELECT unnest($1))"
_PRIVATE = {"runs": ("settings", "error")}  # they may name servers, folders and sites that the workbook is not about
_ORDERS = {
    "period": f"list_position({list(PERIODS)}, period)",
    "run_id": "(SELECT started_at FROM runs WHERE run_id = own.run_id)",
}
_BRIEF_ROWS = 5_000
_LONG_ROWS = 200_000  # worth a word before the wait
_CONTENTS = (Heading("Sheet"), Heading("Holds", wrap_at=70), Heading("Rows", "#,##0"), Heading("Note", wrap_at=60))
_COLUMNS = (Heading("Sheet"), Heading("Header"), Heading("Name in SQL"), Heading("Meaning", wrap_at=100))


def write_site_book(
    connection: Connection, sites: list[str], path: Path, brief: bool, say: Callable[[str], None]
) -> None:
    """Write the workbook for the sites with these keys. A table that is too long for a sheet is left out, and named."""
    tables = [table for table in TABLES.values() if table.public]
    counts = {table: _select(connection, "count(*)", table, sites).fetchall()[0][0] for table in tables}
    fitting = [table for table in tables if counts[table] <= (_BRIEF_ROWS if brief else MAX_ROWS)]
    for table in tables:
        if counts[table] > MAX_ROWS and not brief:
            say(f"{table.name}, with {counts[table]:,} rows: {_note(table, counts[table], False)}")
    if (total := sum(counts[table] for table in fitting)) > _LONG_ROWS:
        say(f"Writing {total:,} rows. --brief, or naming fewer sites, makes it quicker and smaller.")

    with open_book(path) as book:
        answer_sheets.add_answers(book, (answer for site in sites for answer in answers_for(connection, site)))
        settings_sheet.add_settings(book, connection, sites)
        _add_guide(book, counts, fitting)
        for table in fitting:
            columns = _columns(table)
            names = ", ".join(f'"{column.name}"' for column in columns)
            sheet = book.add_sheet(table.name, [heading_of(column) for column in columns])
            sheet.extend(records(_select(connection, names, table, sites, f"ORDER BY {_order(table)}")))


def _add_guide(book: Book, counts: dict[Table, int], fitting: list[Table]) -> None:
    """Add the list of sheets, and that of the tables' columns."""
    contents = book.add_sheet("Contents", _CONTENTS)
    contents.extend(answer_sheets.CONTENTS.items())
    contents.extend([(settings_sheet.NAME, settings_sheet.CONTENT), ("Columns", "What each column below means")])
    contents.extend(
        (table.name, table.comment, count, _note(table, count, table in fitting)) for table, count in counts.items()
    )
    book.add_sheet("Columns", _COLUMNS).extend(
        (table.name, heading_of(column).title, column.name, column.comment)
        for table in fitting
        for column in _columns(table)
    )


def _note(table: Table, count: int, included: bool) -> str | None:
    if count > MAX_ROWS:
        command = f'solarcore sql "FROM {table.name}" --output {table.name}.csv'
        return f"Left out, as a sheet holds {MAX_ROWS:,} rows. Export fewer sites, or run `{command}`."
    if not included:
        return "Left out, to keep the workbook small. `solarcore export` without --brief has it."
    if private := _PRIVATE.get(table.name):
        return f"Those for these sites, without the columns {' and '.join(private)}, which may name servers and files."
    return "It holds every model: filter on one before adding up." if _has_every_model(table) else None


def _has_every_model(table: Table) -> bool:
    return {"site", "model"} <= {column.name for column in table.key}


def _columns(table: Table) -> list[Column]:
    return [column for column in table.columns if column.name not in _PRIVATE.get(table.name, ())]


def _order(table: Table) -> str:
    """Give the SQL that sorts by the key, with periods in the calendar's order and runs in time's."""
    return ", ".join(_ORDERS.get(column.name, f'"{column.name}"') for column in table.key)


def _select(connection: Connection, what: str, table: Table, sites: list[str], rest: str = "") -> Connection:
    """Run a query on those of a table's rows that concern the sites."""
    if "site" in table.names:
        where = _OF_SITES
    elif "run_id" in table.names:
        where = f"run_id IN (SELECT run_id FROM run_sites WHERE {_OF_SITES})"
    else:
        return connection.execute(f"SELECT {what} FROM {table.name} {rest}")
    return connection.execute(f"SELECT {what} FROM {table.name} own WHERE {where} {rest}", [sites])

"""A provider's own names for its columns, where they differ from one download to the next."""

import re

from tasks.formats.parsing.choice import asked_columns, choose_columns, positions_of
from tasks.formats.parsing.column_guesses import check_named
from tasks.formats.parsing.columns import has_light
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.table import Table
from tasks.formats.site_series import ReadOptions


def own_names(document: Document, **choices: tuple[str, ...]) -> dict[str, str]:
    """Choose for each role the first of its names that stands in the head of the document."""
    worded = (line for line in document.head if not re.match(r"\W*\d", line))
    cells = dict.fromkeys(cell for line in worded for cell in re.split(r"[\t;,|]", line))
    return first_names([cell.strip('"# ') for cell in cells], **choices)


def first_names(names: list[str], **choices: tuple[str, ...]) -> dict[str, str]:
    """Choose for each role the first of its names that is among these."""
    found = {role: next((name for name in each if positions_of(name, names)), "") for role, each in choices.items()}
    return {role: name for role, name in found.items() if name}


def holds_light(table: Table, own: dict[str, str], options: ReadOptions) -> bool:
    """Tell whether a table has GHI or its parts, by the user's names, the format's or the common ones."""
    check_named(table, asked := asked_columns(options.columns))
    return has_light({column.role for column in choose_columns(table.names, own, asked)})

"""A provider's own names for its columns, where they differ from one download to the next."""

import re

from tasks.formats.parsing.choice import positions_of
from tasks.formats.parsing.document import Document


def own_names(document: Document, **choices: tuple[str, ...]) -> dict[str, str]:
    """Choose for each role the first of its names that stands in the head of the document."""
    worded = (line for line in document.head if not re.match(r"\W*\d", line))
    return first_names([cell.strip('"# ') for line in worded for cell in re.split(r"[\t;,|]", line)], **choices)


def first_names(names: list[str], **choices: tuple[str, ...]) -> dict[str, str]:
    """Choose for each role the first of its names that is among these."""
    found = {role: next((name for name in each if positions_of(name, names)), "") for role, each in choices.items()}
    return {role: name for role, name in found.items() if name}

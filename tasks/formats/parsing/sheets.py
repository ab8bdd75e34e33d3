"""Which of a workbook's sheets is read, and saying so."""

from collections.abc import Callable
from dataclasses import replace

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.refusal import NoTable, Refusal, listed, quoted
from tasks.formats.site_series import SiteSeries


def read_first_table(
    documents: list[Document], read: Callable[[Document], list[SiteSeries]], rank: Callable[[Document], int]
) -> list[SiteSeries]:
    """Read the first document by rank that holds a table. Among several, notes or refusal name its sheet."""
    if len(documents) == 1:
        return read(documents[0])
    refusals = []
    for document in sorted(documents, key=rank):
        sheet, others = quoted(document.sheet), listed(str(each.sheet) for each in documents if each is not document)
        try:
            note = f"read from the sheet {sheet}, not from {others} (--sheet chooses another)"
            return read(replace(document, notes=(note,)))
        except Refusal as refusal:
            refusal.args = (f"in the sheet {sheet} (--sheet chooses another: {others}), {refusal}",)
            if not isinstance(refusal, NoTable):
                raise
            refusals.append(refusal)
    raise max(refusals, key=lambda refusal: refusal.line > 0)

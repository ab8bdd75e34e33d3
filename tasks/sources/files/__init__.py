"""Files as Readings. The format is recognised from the content."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tasks.sources.files import cams, epw, helioclim, plain, power, pvgis, sam, tmy
from tasks.sources.files.document import Document, open_documents
from tasks.sources.files.refusal import Refusal, listed, quoted, refusing
from tasks.sources.files.rows import NoTable
from tasks.sources.reading import Reading, ReadOptions

# Each gives None for a document that is not its own. What none of them knows is read as a plain table.
FORMATS: list[Callable[[Document, ReadOptions], list[Reading] | None]] = [
    tmy.read_tmy2,
    tmy.read_tmy3,
    epw.read,
    pvgis.read,
    cams.read,
    helioclim.read,
    sam.read,
    power.read,
]


def read_file(path: Path, options: ReadOptions) -> list[Reading]:
    """One Reading for each site in the file, or an InputError that says why not."""
    with refusing(path.name or str(path)):
        readings = _read_first_table(open_documents(path), options)
        for reading in readings:
            frame = reading.frame
            if frame["ghi"].isna().all() and (reading.monthly or (frame["dhi"] + frame["dni"]).isna().all()):
                whose = f" of {quoted(reading.name)}" if reading.name else ""
                raise Refusal(f"every GHI value{whose} is blank or a fill value: give a period with data")
        return readings


def _read_first_table(documents: list[Document], options: ReadOptions) -> list[Reading]:
    refusals = []
    for document in documents:
        if others := [str(other.sheet) for other in documents if other is not document]:
            note = f"read from the sheet {quoted(document.sheet)}, not from {listed(others)}"
            document = replace(document, notes=(note,))
        try:
            known = (read(document, options) for read in FORMATS)
            return next(filter(None, known), None) or plain.read(document, options)
        except NoTable as refusal:
            refusals.append(refusal)
    raise max(refusals, key=lambda refusal: refusal.line > 0)

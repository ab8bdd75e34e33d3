"""Files as SiteSeries. The format is recognised from the content."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tasks.formats import cams_csv, epw, helioclim, plain, power_files, pvgis_files, sam, tmy
from tasks.formats.parsing.document import Document, open_documents
from tasks.formats.parsing.refusal import Refusal, listed, quoted, refusing
from tasks.formats.parsing.rows import NoTable
from tasks.formats.site_series import ReadOptions, SiteSeries

# Each gives None for a document that is not its own. What none of them knows is read as a plain table.
FORMATS: list[Callable[[Document, ReadOptions], list[SiteSeries] | None]] = [
    tmy.read_tmy2,
    tmy.read_tmy3,
    epw.read,
    pvgis_files.read,
    cams_csv.read,
    helioclim.read,
    sam.read,
    power_files.read,
]


def read_file(path: Path, options: ReadOptions) -> list[SiteSeries]:
    """One SiteSeries for each site in the file, or an InputError that says why not."""
    with refusing(path.name or str(path)):
        readings = _read_first_table(open_documents(path), options)
        for reading in readings:
            frame = reading.frame
            if frame["ghi"].isna().all() and (reading.monthly or (frame["dhi"] + frame["dni"]).isna().all()):
                whose = f" of {quoted(reading.name)}" if reading.name else ""
                raise Refusal(f"every GHI value{whose} is blank or a fill value: give a period with data")
        return readings


def _read_first_table(documents: list[Document], options: ReadOptions) -> list[SiteSeries]:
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

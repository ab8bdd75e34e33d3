"""SoDa's HelioClim-3 CSV: each stamp ends its period, up to 24:00."""

from dataclasses import replace

from tasks.sources.files.document import Document
from tasks.sources.files.monthly import long_step
from tasks.sources.files.readings import to_readings
from tasks.sources.files.rows import irradiance_table, read_rows
from tasks.sources.files.soda import soda_header
from tasks.sources.reading import Reading, ReadOptions


def read(document: Document, options: ReadOptions) -> list[Reading] | None:
    if not document.find(r"^\W*HelioClim-?3 Archive|Site latitude \(positive means|Global Horiz\W+Clear-Sky"):
        return None
    stated = soda_header(document, "HelioClim-3", "helioclim-3")
    rows, stated = read_rows(irradiance_table(document), stated, options)
    # A day or a month is dated by itself, unless its stamp is 24:00.
    at_end = not long_step(rows) or document.find(r"\d\W+24:00")
    return to_readings(rows, replace(stated, label="end" if at_end else None), options)

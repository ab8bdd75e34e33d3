"""Any table with a time and a GHI column."""

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.rows import irradiance_table, read_table
from tasks.formats.site_series import ReadOptions, SiteSeries


def read(document: Document, options: ReadOptions) -> list[SiteSeries]:
    """Read a document as a table that belongs to no provider."""
    if document.json is not None:
        raise Refusal("it is JSON, but not NASA POWER's or PVGIS's data: give a table in CSV, xlsx or Parquet")
    return read_table(irradiance_table(document), FileMetadata(f"{document.container} table"), options)

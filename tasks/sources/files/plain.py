"""Any table with a time and a GHI column."""

from tasks.sources.files.document import Document
from tasks.sources.files.refusal import Refusal
from tasks.sources.files.rows import irradiance_table, read_table
from tasks.sources.files.stated import Stated
from tasks.sources.reading import Reading, ReadOptions


def read(document: Document, options: ReadOptions) -> list[Reading]:
    if document.json is not None:
        raise Refusal("it is JSON, but not NASA POWER's or PVGIS's data: give a table in CSV, xlsx or Parquet")
    return read_table(irradiance_table(document), Stated(f"{document.container} table"), options)

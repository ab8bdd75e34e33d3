"""Any table with a time and a GHI column."""

import re
from dataclasses import replace

import pandas as pd

from tasks.formats import months_across, open_meteo
from tasks.formats.parsing.column_guesses import check_remark, lacking_ghi, lacking_time, remark_in
from tasks.formats.parsing.columns import LIGHT, PLACE, role_of, roles_in
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import NoTable, Refusal, quoted
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.shape import with_tabs_for_blanks
from tasks.formats.parsing.table import Table, split
from tasks.formats.parsing.to_series import HIGHEST_FILL_VALUE, to_series
from tasks.formats.parsing.vocabulary import is_level, is_tilted, names_plane
from tasks.formats.site_series import ReadOptions, SiteSeries

_LEGEND_UNIT = re.compile(r"(?:[(\[](?:in )?|\bin )([^()\[\]]{1,30}?)(?:[)\]]|[ .,;\t]*$)")
_AREA = re.compile(r"(?i)m[-^*]*[2²]\b")  # tells a unit from a remark, such as the sensor CM22


def read(document: Document, options: ReadOptions) -> list[SiteSeries]:
    """Read a document as a table that belongs to no provider."""
    if document.json is not None:
        raise Refusal("it is JSON, but in no layout that is known: give a table in CSV, xlsx or Parquet")
    try:
        table = irradiance_table(document, options)
    except NoTable:
        tabbed = with_tabs_for_blanks(document)
        if found := months_across.read(tabbed or document, options):
            return found
        if not tabbed:
            raise
        table = irradiance_table(tabbed, options)
    rows, metadata = read_rows(table, FileMetadata(f"{document.container} table"), options)
    if "ghi" in rows and "ghi" not in metadata.asked:
        metadata = _doubting_plane(table, metadata, options)
    if "ghi" in rows and not _has_values(rows, "ghi"):
        empty = f"the GHI column {quoted(metadata.columns['ghi'])} is empty"
        if not (_has_values(rows, "dhi") and (_has_values(rows, "dni"))):
            remedy = "give a file with data, or name another column with --column ghi=NAME"
            raise Refusal(f"{empty}, with every value blank or a fill value: {remedy}", table.header_lines)
        metadata = metadata.noting(f"{empty}, so DHI and DNI stand in for it")
    elif "ghi" not in rows and "bhi" not in rows:
        metadata = metadata.noting("no column is known as GHI, so DHI and DNI stand in for it (see --column)")
    if _lacks_clock(rows):
        raise lacking_time(table, "time")
    rows, metadata = open_meteo.without_doubtful_wind(rows, metadata)
    return to_series(rows, _with_legend_units(table, metadata), options)


def _with_legend_units(table: Table, metadata: FileMetadata) -> FileMetadata:
    """Give a column of irradiance under a name of its own the unit that a legend states, as in `# Q : (in J/cm2)`."""
    units: dict[str, str] = {}
    for role, name in metadata.columns.items():
        if role in LIGHT and not role_of(name)[0]:
            stated = (text for text in _LEGEND_UNIT.findall(table.legend(name)) if _AREA.search(text))
            units |= {role: unit} if (unit := next(stated, None)) else {}
    return replace(metadata, units=units | metadata.units)


def _doubting_plane(table: Table, metadata: FileMetadata, options: ReadOptions) -> FileMetadata:
    """Ask about a GHI that may be a tilted plane by its brackets, the title, its sheet or a second header row.

    A usual name, such as `Global radiation`, outweighs the lines around it, and gets only a note.
    """
    name = metadata.columns["ghi"]
    check_remark(table, name, options)
    lines = (line for line in table.document.head[: table.header_lines + 1] if not re.match(r'[" ]*\d', line))
    around = [line for line in lines if "ghi" not in roles_in(split(line, table.delimiter))]
    bare, titles = re.split(r"[(\[]", name)[0], " ".join([*around, table.document.sheet or ""])
    if not (names_plane(remark_in(name)) or (not is_level(bare) and is_tilted(titles))):
        return metadata
    if not role_of(name)[0]:
        raise lacking_ghi(table)
    return metadata.noting(f"{quoted(name)} is taken as horizontal, though the header speaks of a tilt")


def _has_values(rows: pd.DataFrame, role: str) -> bool:
    return role in rows and bool((rows[role] > HIGHEST_FILL_VALUE).any())


def _lacks_clock(rows: pd.DataFrame) -> bool:
    """Tell whether the rows are stamped with whole days, and a day has three values or more on average."""
    if "time" not in rows or "ghi" not in rows:
        return False
    first = rows.iloc[:5000]
    days = [name for name in ("time", *PLACE) if name in rows]
    at_midnight = (first["time"] == first["time"].dt.normalize()).all()
    return bool(at_midnight) and len(first[[*days, "ghi"]].drop_duplicates()) >= 3 * len(first[days].drop_duplicates())

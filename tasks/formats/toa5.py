"""Campbell Scientific's TOA5: a line about the logger, then each column's name, unit and processing."""

import re
from dataclasses import replace
from itertools import takewhile, zip_longest

from tasks.formats.own_names import first_names, holds_light
from tasks.formats.parsing.column_guesses import check_remark, lacking_ghi
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, quoted
from tasks.formats.parsing.rows import read_rows
from tasks.formats.parsing.table import Table, split
from tasks.formats.parsing.to_series import to_series
from tasks.formats.site_series import ReadOptions, SiteSeries

# Campbell's SlrW_Avg and its like are not among these: they name a pyranometer however it is mounted.
_NAMES = {
    "temp_air": ("AirTC_Avg", "AirT_C_Avg", "AirTF_Avg", "AirTC", "AirTF"),
    "wind_speed": ("WS_ms_Avg", "WS_ms_S_WVT", "WS_mph_Avg", "WS_kph_Avg", "WS_ms", "WS_mph"),
}
_FIRST_LINE = re.compile(r'[" ]*TOA5[" ]*([,;\t|])', re.IGNORECASE)
_OVER_RANGE = 7999
_NO_MEANS = {"max", "min", "std"}


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a TOA5 file, or return None for another format."""
    if not (found := _table(document)):
        return None
    table, processing = found
    if b'INF"' in document.body:  # a sensor out of range
        table = replace(table, document=replace(document, body=re.sub(rb'"[-+]?INF"', b'"NAN"', document.body)))
    columns = first_names(table.names, **_NAMES)
    if not holds_light(table, columns, options):
        raise lacking_ghi(table)
    metadata = FileMetadata("Campbell TOA5", fill_value=_OVER_RANGE, columns=columns)
    rows, metadata = read_rows(table, metadata, options)
    check_remark(table, metadata.columns.get("ghi", ""), options)
    name = metadata.columns.get("ghi") or metadata.columns.get("dhi", "")
    if (kind := processing.get(name, "")) in _NO_MEANS:
        raise Refusal(f"{quoted(name)} holds each interval's {kind}, not its mean: give --column ghi= an Avg column")
    return to_series(rows, replace(metadata, label="middle" if kind == "smp" else "end"), options)


def _table(document: Document) -> tuple[Table, dict[str, str]] | None:
    """Join the names and their units, and start the rows below them. Also return the processing, by name."""
    above = ((at, _FIRST_LINE.match(line)) for at, line in enumerate(document.head, 1))
    first, delimiter = next(((at, match[1]) for at, match in above if match), (0, ""))
    if not first:
        return None
    below = document.head[first : first + 6]  # three lines, and a blank one may follow each
    lines = list(takewhile(lambda line: not re.search(r'(?:^|[,;\t|])[" ]*\d[-\d./]{4}', line), below))
    described = [cells for line in lines if any(cells := split(line, delimiter))]
    bare, units, processing = [*described, [], [], []][:3]
    if not bare:
        raise Refusal("the names of its columns are missing under the TOA5 line: save it again", first)
    names = [f"{name} ({unit})" if unit else name for name, unit in zip_longest(bare, units[: len(bare)], fillvalue="")]
    table = Table(document, names, delimiter, first + len(lines))
    return table, dict(zip(names, map(str.lower, processing), strict=False))

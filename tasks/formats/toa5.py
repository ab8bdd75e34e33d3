"""Campbell Scientific's TOA5: a line about the logger, then each column's name, unit and processing."""

import re
from dataclasses import replace
from itertools import takewhile, zip_longest

from tasks.formats.own_names import own_names
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, quoted
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.table import Table, split
from tasks.formats.parsing.to_series import to_series
from tasks.formats.site_series import ReadOptions, SiteSeries

_NAMES = {
    "ghi": ("GHI_Avg", "GHI", "SlrW_Avg", "SlrkW_Avg", "SlrMJ_Tot", "SlrkJ_Tot", "SlrW", "SlrkW"),
    "temp_air": ("AirTC_Avg", "AirT_C_Avg", "AirTF_Avg", "AirTC", "AirTF"),
    "wind_speed": ("WS_ms_Avg", "WS_ms_S_WVT", "WS_mph_Avg", "WS_kph_Avg", "WS_ms", "WS_mph"),
}
_OVER_RANGE = 7999
_NO_MEANS = {"max", "min", "std"}


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a TOA5 file, or return None for another format."""
    if not document.find(r'^"?TOA5"?[,;\t|]'):
        return None
    if b'INF"' in document.body:  # a sensor out of range
        document = replace(document, body=re.sub(rb'"[-+]?INF"', b'"NAN"', document.body))
    columns = own_names(document, **_NAMES)
    table, processing = _table(irradiance_table(document, options, columns))
    metadata = FileMetadata("Campbell TOA5", fill_value=_OVER_RANGE, columns=columns)
    rows, metadata = read_rows(table, metadata, options)
    name = metadata.columns.get("ghi") or metadata.columns.get("dhi", "")
    if (kind := processing.get(name, "")) in _NO_MEANS:
        raise Refusal(f"{quoted(name)} holds each interval's {kind}, not its mean: give --column ghi= an Avg column")
    return to_series(rows, replace(metadata, label="middle" if kind == "smp" else "end"), options)


def _table(found: Table) -> tuple[Table, dict[str, str]]:
    """Join the names and their units, and start the rows below them. Also return the processing, by name."""
    head = found.document.head
    first = next(at for at, line in enumerate(head) if re.match('(?i)"?TOA5', line)) + 1
    lines = list(takewhile(lambda line: not re.search(r'(?:^|[,;\t|])[" ]*\d', line), head[first:]))
    described = [cells for line in lines if any(cells := split(line, found.delimiter))]
    if len(described) < 2:
        return found, {}
    bare, units, processing = [*described, []][:3]
    units = [re.sub("(?i)watts?", "W", re.sub("(?i)met(?:er|re)s?", "m", unit)) for unit in units[: len(bare)]]
    names = [f"{name} ({unit})" if unit else name for name, unit in zip_longest(bare, units, fillvalue="")]
    table = Table(found.document, names, found.delimiter, first + len(lines))
    return table, dict(zip(names, map(str.lower, processing), strict=False))

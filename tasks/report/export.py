"""Rows as CSV and JSON, with users' text kept as text."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, TextIO

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(names: Sequence[str], records: Iterable[Sequence[Any]], stream: TextIO) -> None:
    """Write a header and records as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def cell(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value

    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(cell, names))
    writer.writerows(map(cell, record) for record in records)


def write_json(document: Any, stream: TextIO) -> None:
    """Write a document as strict JSON: NaN and infinities become null, and dates ISO 8601 text."""
    json.dump(_plain(document), stream, indent=1, allow_nan=False)
    stream.write("\n")


def json_text(value: Any) -> str:
    """Spell a value as one line of the same JSON."""
    return json.dumps(_plain(value), ensure_ascii=False, allow_nan=False)


def _plain(value: Any) -> Any:
    match value:
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | bool() | int() | str():
            return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)

"""What a value becomes in a cell: a number or a time where Excel keeps it intact, and else text."""

import math
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from tasks.report.export import json_text

Content = str | bool | float | date | time | timedelta | None

_DIGITS = 15  # Excel turns any further ones into zeros
_SMALLEST, _LARGEST = 2.3e-308, 9.9e307
# Before March 1900, spreadsheets disagree by a day. The last day of 9999 is DuckDB's infinity.
_FIRST_DAY, _LAST_DAY = date(1900, 3, 1), date(9999, 12, 30)
_LONGEST = _LAST_DAY - _FIRST_DAY


def cell_of(value: Any) -> tuple[Content, str]:
    """Give a value's content, None for an empty cell, and the number format that shows it."""
    match value:
        case str() | None:
            return value, ""
        case float() if _SMALLEST < abs(value) < _LARGEST or value == 0:
            return value, ""
        case float() if math.isnan(value):
            return None, ""
        case bool():
            return value, '"TRUE";"TRUE";"FALSE"'  # without it, LibreOffice shows 1 and 0
        case int() if abs(value) < 10**_DIGITS:
            return value, "0"
        case Decimal() if len("".join(map(str, value.as_tuple().digits)).rstrip("0")) <= _DIGITS:
            return float(value), ""
        case Decimal():
            return f"{value:f}", ""
        case datetime() if _FIRST_DAY <= value.date() <= _LAST_DAY:
            shown = "yyyy-mm-dd hh:mm:ss"
            return (value.astimezone(UTC).replace(tzinfo=None), f'{shown} "UTC"') if value.tzinfo else (value, shown)
        case date() if not isinstance(value, datetime) and _FIRST_DAY <= value <= _LAST_DAY:
            return value, "yyyy-mm-dd"
        case time() if not value.tzinfo:
            return value, "hh:mm:ss"
        case timedelta() if timedelta() <= value <= _LONGEST:
            return value, "[h]:mm:ss"
        case timedelta() if value < timedelta():
            return f"-{-value}", ""
        case bytes():
            return value.hex(), ""
        case list() | tuple() | dict():
            return json_text(value), ""
    return str(value), ""

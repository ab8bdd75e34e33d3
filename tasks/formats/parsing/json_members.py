"""Members of a JSON document, checked for their type. One that is absent or null counts as empty."""

import math
from typing import Any

from tasks.formats.parsing.refusal import Refusal, quoted


def json_object(parent: dict[str, Any], *path: str) -> dict[str, Any]:
    """Return the object at a path of keys."""
    for key in path:
        member = parent.get(key)
        if not isinstance(member, dict | None):
            raise wrong_type(key, member, "an object")
        parent = member or {}
    return parent


def json_number(value: Any, name: str) -> float | None:
    """Convert a number, or text that spells one, to a float. Null and NaN give None."""
    if value is None:
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise wrong_type(name, value, "a number") from None
    if isinstance(value, bool) or math.isinf(number):
        raise wrong_type(name, value, "a number")
    return None if math.isnan(number) else number


def wrong_type(name: str, value: object, expected: str) -> Refusal:
    return Refusal(f"{quoted(name)} in the JSON is {quoted(value)}, not {expected}: download it again")

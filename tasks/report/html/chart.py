"""The description of one chart, and helpers that shape its data."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from solarcore.place import equator_azimuth
from tasks.store.select import Row


class Chart(NamedTuple):
    """One chart's kind, texts and data, as the page needs them."""

    kind: str  # the function of that name in the page's `figures` draws it
    title: str
    caption: str
    data: dict[str, Any]
    warning: str = ""


def columns(rows: Iterable[Row], *names: str) -> dict[str, list[Any]]:
    """Turn rows into the named columns, with floats rounded to three decimals.

    Columns take a fraction of the bytes of rows, and are what Plotly wants.
    """
    rows = list(rows)
    return {name: [_short(row[name]) for row in rows] for name in names}


def towards_equator(row: Row, latitude: float) -> int:
    """Sign the row's tilt in degrees: below zero if the plane faces the pole."""
    return int(row["tilt_deg"] if row["azimuth_deg"] == equator_azimuth(latitude) else -row["tilt_deg"])


def _short(value: Any) -> Any:
    return round(value, 3) if isinstance(value, float) else value

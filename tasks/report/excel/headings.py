"""The store's column names as headers for people, with their units and number formats."""

from typing import NamedTuple

from tasks.report.excel.sheet import Heading
from tasks.store.schema import Column


class _Unit(NamedTuple):
    symbol: str = ""
    number_format: str = ""


# By how a name ends; the first that matches counts.
_UNITS = {
    "_kwh_m2_day": _Unit("kWh/m²/day", "0.00"),
    "_kwh_m2": _Unit("kWh/m²", "#,##0.00"),
    "_kwh_kwp": _Unit("kWh/kWp", "#,##0"),
    "_w_m2": _Unit("W/m²", "#,##0.0"),
    "_deg": _Unit("°"),
    "_pct": _Unit("%", "0.00"),
    "_m_s": _Unit("m/s", "0.0"),
    "_m": _Unit("m", "#,##0"),
    "_c": _Unit("°C", "0.0"),
    "_utc": _Unit("UTC"),
}
_TITLES = {
    "latitude": "Latitude (°N)",
    "longitude": "Longitude (°E)",
    "date": "Date (local solar)",
    "nightly_from": "Nightly from (UTC)",
    "minutes": "Length (minutes)",
    "coverage": "Coverage (0 to 1)",
    "temp_air_c": "Air temperature (°C)",
    "value": "Value (minutes)",
    "n": "n",
    "r": "r",
}
_CAPITALS = {"ghi", "dhi", "dni", "gcr", "rmse", "mbe", "pad", "p90", "id", "sha256"}


def heading_of(column: Column) -> Heading:
    """Head a column of the store: `tilt_low_deg` becomes `Tilt low (°)`."""
    ending = _ending(column.name)
    unit = _UNITS.get(ending, _Unit("UTC" if column.type == "TIMESTAMP" else ""))
    words = " ".join(w.upper() if w in _CAPITALS else w for w in column.name.removesuffix(ending).split("_"))
    title = words[0].upper() + words[1:] + (f" ({unit.symbol})" if unit.symbol else "")
    return Heading(_TITLES.get(column.name, title), unit.number_format)


def number_format(name: str) -> str:
    """Give the number format that suits the unit at the end of a name; empty if there is none."""
    return _UNITS.get(_ending(name), _Unit()).number_format


def _ending(name: str) -> str:
    return next((ending for ending in _UNITS if name.endswith(ending)), "")

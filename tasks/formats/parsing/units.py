"""Units of irradiance and irradiation, however they are spelled."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, quoted

Period = Literal["hour", "day", "month"]

_WATT_HOURS = {"W": 1.0, "kW": 1e3, "Wh": 1.0, "kWh": 1e3, "J": 1 / 3600, "kJ": 1 / 3.6, "MJ": 1e3 / 3.6}
_SYMBOLS = {symbol.lower(): symbol for symbol in _WATT_HOURS} | {"whr": "Wh", "kwhr": "kWh"}
_PERIODS: dict[str, Period] = {"h": "hour", "d": "day", "m": "month"}
_PERIOD = r"(?:per)?(hour|hr|h|day|d|month|mo)1?"
_UNIT = re.compile(rf"(k?whr?|k?w|[km]?j)(?:{_PERIOD})?(?:per)?(c?m2|sqm)(?:{_PERIOD})?")


@dataclass(frozen=True)
class Unit:
    """A unit, with its factor to Wh/m² and the period that it is per."""

    text: str
    wh_m2: float
    per: Period | None  # None is energy over the row's own interval


def squash(text: str) -> str:
    """Keep only letters and digits, in lower case: `GHI (W/m²)` gives `ghiwm2`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text.replace("Â²", "2")).casefold())


def parse_unit(text: str) -> Unit | None:
    """Parse a unit in any spelling, or return None if it is not known."""
    key = squash(text)
    match = _UNIT.fullmatch("mjm2hr" if key == "mjhr" else key)  # POWER leaves the area out
    if not match:
        return None
    symbol, area, period = _SYMBOLS[match[1]], "cm²" if match[3] == "cm2" else "m²", match[2] or match[4]
    factor = _WATT_HOURS[symbol] * (1e4 if area == "cm²" else 1)
    if symbol.endswith("W"):
        return None if period else Unit(f"{symbol}/{area}", factor, "hour")
    per = _PERIODS[period[0]] if period else None
    return Unit(f"{symbol}/{area}" + (f"/{per}" if per else ""), factor, per)


def resolve_units(
    columns: list[str], metadata: FileMetadata, option: str | None
) -> tuple[dict[str, Unit], FileMetadata]:
    """Choose each column's unit: the option's, else its own, else that of the horizontal columns, else none."""
    declared = {column: metadata.units[column] for column in columns if column in metadata.units}
    if option is not None:
        if not (unit := parse_unit(option)):
            examples = "W/m2, Wh/m2, MJ/m2, kWh/m2/day, MJ/m2/day or kWh/m2/month"
            raise Refusal(f"--units {quoted(option)} is not a known unit: give one such as {examples}")
        if others := sorted({text for text in declared.values() if parse_unit(text) != unit}):
            metadata = metadata.noting(f"--units {unit.text} replaces the file's {quoted(others[0])}")
        return dict.fromkeys(columns, unit), metadata
    units = {}
    for column, text in declared.items():
        if not (unit := parse_unit(text)):
            raise Refusal(f"the unit of {column.upper()}, {quoted(text)}, is not known: give --units")
        units[column] = unit
    shared = next((unit for column, unit in units.items() if not column.startswith("poa_")), None)
    return dict.fromkeys(columns, shared) | units if shared else units, metadata


def describe_units(units: dict[str, Unit]) -> str:
    texts = {unit.text for unit in units.values()}
    return texts.pop() if len(texts) == 1 else ", ".join(f"{name} {unit.text}" for name, unit in units.items())

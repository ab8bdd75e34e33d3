"""Units of irradiance and irradiation, however they are spelled."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from tasks.errors import Need
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, quoted

Period = Literal["hour", "day", "month"]

_WATT_HOURS = {"W": 1.0, "kW": 1e3, "Wh": 1.0, "kWh": 1e3, "J": 1 / 3600, "kJ": 1 / 3.6, "MJ": 1e3 / 3.6}
_WATT_HOURS |= {"cal": 4.184 / 3600}
_SYMBOLS = {symbol.lower(): symbol for symbol in _WATT_HOURS} | {"whr": "Wh", "kwhr": "kWh"}
_PERIODS: dict[Period, str] = {
    "hour": "hour|hr|h",
    "day": "day|d|jour|j|dia|tag|gun|يوم",
    "month": "month|mo|mois|mes|monat|ay|شهر",
}
_PERIOD = f"(?:per)?({'|'.join(_PERIODS.values())})1?"
_ARABIC = {"كيلو": "k", "ميجا": "m", "ميغا": "m", "واط": "w", "وات": "w", "جول": "j", "ساعة": "h", "م2": "m2"}
_LAST_BRACKETS = re.compile(r"(.*\S)\s*[(\[]([^(\[]*)[)\]]")
_SPELLED_OUT = {"kilo": "k", "mega": "m", "watts?": "w", "joules?": "j", "(?<=w)(?:hours?|saat)": "h"}
_SPELLED_OUT |= {"met(?:er|re)s?": "m", "squarem|msquared": "m2", "^(?:langleys?|ly)": "calcm2"}
_UNIT = re.compile(rf"(k?whr?|k?w|[km]?j|cal)(?:{_PERIOD})?(?:per)?(c?m2|sqm)(?:{_PERIOD})?")


@dataclass(frozen=True)
class Unit:
    """A unit, with its factor to Wh/m² and the period that it is per."""

    text: str
    wh_m2: float
    per: Period | None  # None is energy over the row's own interval


def squash(text: str) -> str:
    """Keep only letters and digits, in lower case: `GHI (W/m²)` gives `ghiwm2`."""
    letters = unicodedata.normalize("NFKD", text.replace("Â²", "2")).casefold().replace("ı", "i")
    return re.sub(r"[\W_\N{ARABIC TATWEEL}]", "", letters)


def split_brackets(name: str) -> tuple[str, str | None]:
    """Split a name from the brackets that it ends with."""
    match = _LAST_BRACKETS.fullmatch(name) if len(name) <= 200 else None
    return (match[1], match[2]) if match else (name, None)


def looks_like_unit(text: str) -> bool:
    """Tell a unit that we may not know from a remark, such as a sensor's name."""
    return bool(re.search(r"(?i)[/°²^%]|m-?2|\b0[.,]1|\b(?:lux|lx|ly|langleys?|mv|bft|beaufort|k?wh?|[km]?j)\b", text))


def parse_unit(text: str, further: bool = False) -> Unit | None:
    """Parse a unit, or return None if it is not known.

    The further ones, calories and units in words, convert a column but never make it a rival of one in a usual unit.
    """
    key = squash(text)
    for words, symbol in _SPELLED_OUT.items() if further else ():
        key = re.sub(words, symbol, key)
    if not key.isascii():
        key = re.sub("|".join(_ARABIC), lambda word: _ARABIC[word[0]], key)
    match = _UNIT.fullmatch("mjm2hr" if key == "mjhr" else key)  # POWER leaves the area out
    if not match or (match[1] == "cal" and not further):
        return None
    symbol, area, period = _SYMBOLS[match[1]], "cm²" if match[3] == "cm2" else "m²", match[2] or match[4]
    factor = _WATT_HOURS[symbol] * (1e4 if area == "cm²" else 1)
    if symbol.endswith("W"):
        return None if period else Unit(f"{symbol}/{area}", factor, "hour")
    per = next((each for each, words in _PERIODS.items() if period in words.split("|")), None)
    return Unit(f"{symbol}/{area}" + (f"/{per}" if per else ""), factor, per)


def resolve_units(
    columns: list[str], metadata: FileMetadata, option: str | None
) -> tuple[dict[str, Unit], FileMetadata]:
    """Choose each column's unit: the option's, else its own, else that of the horizontal columns, else none."""
    declared = {column: metadata.units[column] for column in columns if column in metadata.units}
    if option is not None:
        if not (unit := parse_unit(option, further=True)):
            examples = "W/m2, Wh/m2, MJ/m2, kWh/m2/day, MJ/m2/day or kWh/m2/month"
            raise Refusal(f"--units {quoted(option)} is not a known unit: give one such as {examples}", 0, unit_need())
        if others := sorted({text for text in declared.values() if parse_unit(text, further=True) != unit}):
            metadata = metadata.noting(f"--units {unit.text} replaces the file's {quoted(others[0])}")
        return dict.fromkeys(columns, unit), metadata
    units = {}
    for column, text in declared.items():
        if not (unit := parse_unit(text, further=True)):
            raise Refusal(f"the unit of {column.upper()}, {quoted(text)}, is not known: give --units", 0, unit_need())
        units[column] = unit
    shared = next((unit for column, unit in units.items() if not column.startswith("poa_")), None)
    return dict.fromkeys(columns, shared) | units if shared else units, metadata


def unit_need(fitting: Sequence[str] = ()) -> Need:
    """Ask for --units, with a guess if only one unit fits the values."""
    return Need("--units", "UNIT", "W/m2", fitting[0] if len(fitting) == 1 else None)


def fitting_units(peak: float, hours: float, units: Iterable[str], low_w_m2: float, high_w_m2: float) -> list[str]:
    """Keep the units in which the largest value of rows this long is a mean irradiance within bounds."""
    lengths = {"hour": 1, "day": 24, "month": 730, None: hours}
    parsed = filter(None, (parse_unit(unit, further=True) for unit in units))
    fitting = (unit for unit in parsed if low_w_m2 <= peak * unit.wh_m2 / lengths[unit.per] <= high_w_m2)
    return [unit.text.replace("²", "2") for unit in fitting]


def describe_units(units: dict[str, Unit]) -> str:
    texts = {unit.text for unit in units.values()}
    return texts.pop() if len(texts) == 1 else ", ".join(f"{name} {unit.text}" for name, unit in units.items())

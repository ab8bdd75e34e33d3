"""Air temperature and wind speed beside the irradiance: their names and units. They never refuse a file unasked."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.variables import TEMP_AIR, WIND_SPEED, Variable
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, quoted
from tasks.formats.parsing.units import squash


class Scale(NamedTuple):
    spellings: str  # squashed
    factor: float = 1.0
    zero: float = 0.0  # the reading at 0 °C


WEATHER_VARIABLES = {variable.name: variable for variable in (TEMP_AIR, WIND_SPEED)}

_DEGREES = "(?:deg(?:rees?)?|grad|[ao]{1,2})?"  # º decomposes to o, and Â° to a
_SCALES = {
    TEMP_AIR.name: {
        "°C": Scale(f"{_DEGREES}(?:c|celsius|centigrade)|م"),
        "K": Scale(f"{_DEGREES}(?:k|kelvin)", zero=273.15),
        "°F": Scale(f"{_DEGREES}(?:f|fahrenheit)", 5 / 9, 32),
    },
    WIND_SPEED.name: {
        "m/s": Scale("(?:m|met(?:er|re)s?)(?:per|p)?(?:s|sn|sec|second)1?|(?:م|متر)(?:ث|ثانية)"),
        "km/h": Scale("km(?:per|p)?(?:h|hr|hour|sa)1?|kph", 1 / 3.6),
        "mph": Scale("mph|mi(?:les)?(?:per)?(?:h|hr|hour)", 0.44704),
        "knots": Scale("knots?|kts?|kn", 1852 / 3600),
    },
}
_KELVIN = 180, 335
_HOTTEST_HOURS_C = 50  # no climate has a twentieth of its hours above this, and all but the polar have in °F
_LOWEST_FILL_ABOVE_KELVIN = 999


def weather_unit(role: str, text: str) -> str | None:
    """Return a unit's usual spelling, or None if it is not known."""
    key = squash(text)
    return next((unit for unit, scale in _SCALES[role].items() if re.fullmatch(scale.spellings, key)), None)


def unit_spellings(role: str) -> str:
    return "|".join(scale.spellings for scale in _SCALES[role].values())


def weather_of(rows: pd.DataFrame, metadata: FileMetadata) -> tuple[dict[str, Floats], FileMetadata]:
    """Convert the rows' weather to °C and m/s, and record which columns and units were read."""
    columns, described = {}, []
    for variable, values in _present(rows, metadata):
        name = metadata.columns.get(variable.name)
        whence = f" from {quoted(name)}" if name else ""
        try:
            unit, remark = _unit(variable, values, metadata.units.get(variable.name), name or variable.name)
        except Refusal as refusal:
            metadata = leaving_out(variable.name, refusal, metadata)
            continue
        scale = _SCALES[variable.name][unit]
        columns[variable.name] = (values - scale.zero) * scale.factor
        described.append(f"{variable.title}{whence} in {unit}{remark}")
    return columns, metadata.telling(weather=", ".join(described)) if described else metadata


def leaving_out(role: str, refusal: Refusal, metadata: FileMetadata) -> FileMetadata:
    """Note why a weather column is left out, or raise the refusal if the user asked for the column."""
    if role in metadata.asked:
        raise refusal
    where = f"on line {refusal.line} " if refusal.line else ""
    return metadata.noting(f"the {WEATHER_VARIABLES[role].title} is left out, since {where}{refusal}")


def _present(rows: pd.DataFrame, metadata: FileMetadata) -> Iterator[tuple[Variable, Floats]]:
    for role, variable in WEATHER_VARIABLES.items():
        if role in rows:
            values = rows[role].to_numpy(float)
            fill = metadata.fill_value or np.nan
            # A fill value such as Solargis's -9 is an ordinary temperature.
            filled = (values == fill) & (variable is WIND_SPEED or fill >= _LOWEST_FILL_ABOVE_KELVIN)
            yield variable, np.where(filled | (values <= -99), np.nan, values)


def _unit(variable: Variable, values: Floats, written: str | None, name: str) -> tuple[str, str]:
    """Choose a column's unit, with a remark if the file does not give it."""
    if np.isnan(values).all():
        raise Refusal(f"the column {quoted(name)} is empty: name another with --column")
    remedy = f'give --column "{variable.name}={quoted(name)[1:-1]} (UNIT)" with {" or ".join(_SCALES[variable.name])}'
    if written:
        if not (unit := weather_unit(variable.name, written)):
            raise Refusal(f"the unit {quoted(written)} is not known: {remedy}")
        return unit, ""
    if variable is TEMP_AIR:
        low, high = np.nanquantile(values, [0.05, 0.95])
        if _KELVIN[0] < low and high < _KELVIN[1]:
            return "K", " (no unit is named, and the values can only be kelvin)"
        if high > _HOTTEST_HOURS_C:
            raise Refusal(f"{quoted(name)} names no unit, and values such as {high:.0f} are hardly °C: {remedy}")
    return variable.unit, " (assumed)"

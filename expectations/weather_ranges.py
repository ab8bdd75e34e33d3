"""Whether the air temperature and the wind are possible. Neither ever costs the irradiance."""

import pandas as pd

from expectations.findings import Finding, finding
from expectations.validator import Validator, failing_rows
from solarcore.arrays import Bools
from solarcore.energy.weather import in_another_unit
from solarcore.variables import TEMP_AIR, WEATHER, WIND_SPEED, Variable

_OTHER_UNITS = {TEMP_AIR: "°F", WIND_SPEED: "km/h"}


def judge_weather(validator: Validator, frame: pd.DataFrame) -> list[Finding]:
    """Give a finding for each of the two that the frame has."""
    present = [each for each in (TEMP_AIR, WIND_SPEED) if each.name in frame and frame[each.name].notna().any()]
    if not present:
        return []
    failures = validator.failures("weather", frame.reindex(columns=list(WEATHER)))
    return [_worded(each, frame[each.name], failing_rows(failures, len(frame), each.name)) for each in present]


def _worded(variable: Variable, readings: pd.Series, failed: Bools) -> Finding:
    count, first = int(failed.sum()), readings.index[int(failed.argmax())]
    found = (
        f"the {variable.title} is outside {variable.low:g} to {variable.high:g} {variable.unit} in {count:,} "
        f"{'interval' if count == 1 else 'intervals'} (first {first:%Y-%m-%d %H:%M} UTC)"
    )
    if not in_another_unit(readings.to_numpy(dtype=float), variable):
        return finding(variable.name, count, f"{found}, where it is not used; the irradiance is unaffected")
    other = _OTHER_UNITS[variable]
    detail = f"{found}, so none of it is used for the yield; it is likely in {other} or in tenths"
    return finding(variable.name, count, detail, advice=f"correct the unit in the column's name, as in ({other})")

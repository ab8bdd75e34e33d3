"""The offset between a series' time stamps and the sun, as the minutes to add to the stamps.

Two estimates check each other. Sunrise and sunset (`clear_trace`) find a shift of any size whatever the cloud, but
may err by ten minutes. The mean time of the light on the clearest days is good to a minute or two, but follows cloud
that returns at the same hour every day. So the second is the answer, as long as the first bears it out.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.quality.clear_trace import CLEAR_SKY_EXPONENT, best_fit, rises_and_sets, trace_of
from solarcore.sky.sun import DAY, local_day, months_since_1970, path_of

_LEAST_DAYS = 3
_LEAST_PART_DAYS = 45
_LEAST_CLEAR_DAYS = 4
_WHOLE_DAY = 0.95  # of its extraterrestrial irradiation
_ONE_CLEAR_DAY_IN = 10
_MONTH_DAYS = 30
_MOST_ROUNDS = 10
_BRIGHTEST_W_M2 = 1400

# In minutes.
_WEATHER_BIAS = 5  # how lopsided the clearest days of a climate can be
_USUAL_SPREAD = 6  # between clear days; it steadies the spread of a few
_LONE_MARGIN = 20  # of a shift that rests on one estimate
_DISPUTED_MARGIN = 45  # of one that sunrise and sunset show and the clear days do not, as behind a hill
_MOST_DISAGREEMENT = 15
_SETTLED = 0.5


class Shift(NamedTuple):
    """The minutes to add to the stamps, and the size below which weather alone may give as much. NaN if unknown."""

    minutes: float
    margin: float


class _Evidence(NamedTuple):
    by_sunrise: float
    by_clear_day: Floats


def clock_shifts(
    intervals: pd.DataFrame, latitude: float, longitude: float, has_ghi: bool = True
) -> tuple[Shift, pd.DataFrame]:
    """Estimate the shift of the whole series, and of each year's April to October and its other months.

    `intervals` is from `place_intervals`. The parts keep one wrong year, or a missed change to summer time, from
    hiding among good data. Each is a row of `year`, `april_to_october`, `minutes` and `margin`. A series too short
    to have such a part is its own. Without `has_ghi`, the GHI is the sum of its components.
    """
    evidence, light = (_evidence, ["ghi"]) if has_ghi else (_evidence_of_components, ["dhi", "dni"])
    present = intervals.loc[intervals["ghi"].notna(), ["start", "minutes", "day", *light]]
    days, day = np.unique(present["day"], return_inverse=True)
    months = months_since_1970(days)
    half = (months // 12 + 1970) * 2 + ((months % 12 >= 3) & (months % 12 <= 9))
    halves, lengths = np.unique(half, return_counts=True)
    found = {
        divmod(int(each), 2): evidence(present.iloc[np.flatnonzero((half == each)[day])], latitude, longitude)
        for each in halves[lengths >= _LEAST_PART_DAYS]
    }
    if not found and len(present):
        found = {divmod(int(halves[lengths.argmax()]), 2): evidence(present, latitude, longitude)}
    known = {key: each for key, each in found.items() if each}
    gaps = np.concatenate([[], *(each.by_clear_day - each.by_sunrise for each in known.values())])
    if len(known) > 1 and gaps.size and abs(np.median(gaps)) > _MOST_DISAGREEMENT:
        # Cloud keeps hours here, so no season's clear days can be trusted.
        known = {key: each._replace(by_clear_day=gaps[:0]) for key, each in known.items()}
    rows = [(*key, *_shift(each)) for key, each in known.items()]
    parts = pd.DataFrame(rows, columns=["year", "april_to_october", *Shift._fields])
    if not known:
        return Shift(np.nan, np.nan), parts.astype(float)
    by_sunrise, by_clear_day = zip(*known.values(), strict=True)
    return _shift(_Evidence(float(np.median(by_sunrise)), np.concatenate(by_clear_day))), parts


def _evidence(intervals: pd.DataFrame, latitude: float, longitude: float) -> _Evidence | None:
    if np.unique(intervals["day"].to_numpy()[intervals["ghi"].to_numpy() > 20]).size < _LEAST_DAYS:
        return None
    trace = trace_of(intervals)
    trace = trace.where(rises_and_sets(trace.path(latitude, longitude)))
    if np.count_nonzero(trace.light) < 5:
        return None
    coarse, _ = best_fit(trace, latitude, longitude)
    return _Evidence(coarse, coarse + _clear_day_shifts(intervals, coarse, latitude, longitude))


def _evidence_of_components(intervals: pd.DataFrame, latitude: float, longitude: float) -> _Evidence | None:
    """Add DHI and DNI up under the sun of each estimate in turn: a sum under the wrong sun hides half of the shift."""
    start, minutes = intervals["start"].to_numpy(), intervals["minutes"].to_numpy()
    dhi, dni = (intervals[name].to_numpy().clip(0, _BRIGHTEST_W_M2) for name in ("dhi", "dni"))
    shift = 0.0
    for _ in range(_MOST_ROUNDS):
        ghi = dhi + dni * path_of(start + shift * 60, minutes, latitude, longitude).mean_cos()
        if not (evidence := _evidence(intervals.assign(ghi=ghi), latitude, longitude)):
            break
        before, shift = shift, _shift(evidence).minutes
        if abs(shift - before) < _SETTLED:
            break
    return evidence


def _clear_day_shifts(intervals: pd.DataFrame, coarse: float, latitude: float, longitude: float) -> Floats:
    """Give the clear sky's mean time less GHI's, in minutes, on the clearest tenth of each month's whole days.

    The stamps are first moved by `coarse` minutes, so that no day is cut in two at midnight.
    """
    start, minutes = intervals["start"].to_numpy() + coarse * 60, intervals["minutes"].to_numpy()
    days, day = np.unique(local_day(start, minutes, longitude), return_inverse=True)
    mean_cos, time = path_of(start, minutes, latitude, longitude).mean_cos(), (start - start[0]) / 60 + minutes / 2
    ghi, clear = np.maximum(intervals["ghi"].to_numpy(), 0), mean_cos**CLEAR_SKY_EXPONENT

    def daily(values: Floats) -> Floats:
        return np.bincount(day, values * minutes).astype(float)

    whole_day = path_of(days.astype(float) * DAY - longitude * 240, np.full(days.size, 1440.0), latitude, longitude)
    light, above = daily(ghi), daily(mean_cos)
    whole = rises_and_sets(whole_day) & (above >= _WHOLE_DAY * 1440 * whole_day.mean_cos()) & (light > 0)
    months = np.array_split(np.flatnonzero(whole), max(round(whole.sum() / _MONTH_DAYS), 1))
    by_clearness = (month[np.argsort(-light[month] / above[month])] for month in months)
    clearest = np.concatenate([month[: -(-month.size // _ONE_CLEAR_DAY_IN)] for month in by_clearness])
    clear_time = daily(clear * time)[clearest] / daily(clear)[clearest]
    return np.asarray(clear_time - daily(ghi * time)[clearest] / light[clearest])


def _shift(evidence: _Evidence) -> Shift:
    by_sunrise, days = evidence
    if not days.size:
        return Shift(by_sunrise, _LONE_MARGIN)
    by_days = float(np.median(days))
    if days.size < _LEAST_CLEAR_DAYS or abs(by_days - by_sunrise) > _MOST_DISAGREEMENT:
        return Shift(by_sunrise, _LONE_MARGIN if _bears_out(by_days, by_sunrise) else _DISPUTED_MARGIN)
    spread = 1.483 * np.median(np.abs(days - by_days))
    variance = (days.size * spread**2 + _LEAST_CLEAR_DAYS * _USUAL_SPREAD**2) / (days.size + _LEAST_CLEAR_DAYS)
    margin = _WEATHER_BIAS + 3 * 1.253 * float(np.sqrt(variance / days.size))  # three standard errors of a median
    return Shift(by_days, margin if _bears_out(by_sunrise, by_days) else max(margin, _LONE_MARGIN))


def _bears_out(other: float, shift: float) -> bool:
    """Tell whether the other estimate shows at least a quarter of this shift."""
    return other * shift >= shift**2 / 4

"""The offset between a series' time stamps and the sun.

Cloud only ever takes light away, so the brightest reading at each time of day over a fortnight traces the
clear sky. That trace is slid along the sun's path until it fits best. Mornings and afternoons are scaled
apart, and the fit is on a root of the light, so that sunrise and sunset decide it and not cloud that
returns at the same time every day.
"""

import numpy as np
import pandas as pd

from solarcore.arrays import Floats, Ints
from solarcore.sky.sun import DAY, Path, path_of

_WINDOW_DAYS = 15
_SLOT_SECONDS = 900
_ROOT = 0.4
_CLEAR_SKY_EXPONENT = 1.15  # clear-sky GHI grows about as this power of cos z
_LEAST_DAYS = 3


def clock_shift(intervals: pd.DataFrame, latitude: float, longitude: float) -> float:
    """Estimate the minutes to add to the stamps to line the light up with the sun; NaN if the data cannot tell."""
    present = intervals[intervals["ghi"].notna()]
    if present.loc[present["ghi"] > 20, "day"].nunique() < _LEAST_DAYS:
        return np.nan
    start, minutes, day = (present[column].to_numpy() for column in ("start", "minutes", "day"))
    light = pd.Series(np.maximum(present["ghi"].to_numpy(), 0))
    window = (day - day[0]) // _WINDOW_DAYS
    brightest = light.groupby(window * DAY + start % DAY // _SLOT_SECONDS).idxmax().to_numpy()

    path = path_of(start[brightest], minutes[brightest], latitude, longitude)
    # Around the solstices of high latitudes there is no clear sunrise to go by.
    rises_and_sets = (path.level + path.swing > 0.1) & (path.level - path.swing < -0.05)
    path, brightest = Path(*(values[rises_and_sets] for values in path)), brightest[rises_and_sets]
    trace: Floats = np.power(light.to_numpy()[brightest], _ROOT)
    if np.count_nonzero(trace) < 5:
        return np.nan

    best = 0.0
    for shifts in (np.arange(-720, 720, 30.0), np.arange(-30, 31, 5.0), np.arange(-4, 5, 1.0)):
        best += shifts[_agreement(path, best + shifts, trace, window[brightest]).argmax()]
    return best


def _agreement(path: Path, shifts: Floats, trace: Floats, window: Ints) -> Floats:
    """Score each shift by the sum of squares of the trace that the clear sky explains."""
    moved = path._replace(hour_angle=path.hour_angle + shifts[:, None] * np.pi / 720)
    clear = moved.mean_cos() ** (_CLEAR_SKY_EXPONENT * _ROOT)
    half_days = 2 * (window.max() + 1)
    group = (np.arange(shifts.size)[:, None] * half_days + 2 * window + (np.sin(moved.hour_angle) > 0)).ravel()
    size = shifts.size * half_days
    product, square = (np.bincount(group, (clear * other).ravel(), size) for other in (trace, clear))
    explained: Floats = (product**2 / np.maximum(square, 1e-12)).reshape(shifts.size, -1).sum(axis=1)
    return explained

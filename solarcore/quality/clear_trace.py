"""The clear sky's trace in a series, and how well the sun's path fits it.

Cloud only ever takes light away, so the brightest reading at each time of day over a fortnight traces the
clear sky. Mornings and afternoons are scaled apart, and the fit is on a root of the light, so that sunrise and
sunset decide it: not the unit, nor cloud that returns at the same time every day.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from solarcore.arrays import Bools, Floats, Ints
from solarcore.sky.sun import DAY, Path, path_of

CLEAR_SKY_EXPONENT = 1.15  # clear-sky GHI grows about as this power of cos z
_WINDOW_DAYS = 15
_SLOT_SECONDS = 900
_SLOTS = DAY // _SLOT_SECONDS
_ROOT = 0.4
_MOST_DAYS = 732  # two years show a latitude as well as more do
_LEAST_SEASON_WINDOWS = 3
_SOLSTICE_SEASON = np.radians(12)  # of declination; nearer the equinox both hemispheres have the same days


class Trace(NamedTuple):
    """The brightest interval at each time of day in each fortnight."""

    start: Floats
    minutes: Floats
    light: Floats  # a root of GHI
    window: Ints  # the fortnight, from 0

    def where(self, kept: Bools) -> "Trace":
        return Trace(self.start[kept], self.minutes[kept], self.light[kept], self.window[kept])

    def path(self, latitude: float, longitude: float) -> Path:
        return path_of(self.start, self.minutes, latitude, longitude)


def trace_of(intervals: pd.DataFrame) -> Trace:
    """Trace the clear sky through the first two years of intervals, none of which may lack its `ghi`."""
    day = intervals["day"].to_numpy()
    count = np.searchsorted(np.cumsum(np.diff(day, prepend=day[0]) > 0, dtype=np.int32), _MOST_DAYS)
    start, minutes, ghi = (intervals[column].to_numpy()[:count] for column in ("start", "minutes", "ghi"))
    window = (day[:count] - day[0]) // _WINDOW_DAYS
    slot = window * _SLOTS + np.floor(start / _SLOT_SECONDS).astype(np.int64) % _SLOTS
    most = np.full(slot.max() + 1, -np.inf)
    np.maximum.at(most, slot, ghi)
    ties = np.flatnonzero(ghi == most[slot])
    brightest = ties[np.unique(slot[ties], return_index=True)[1]]
    return Trace(start[brightest], minutes[brightest], np.maximum(ghi[brightest], 0) ** _ROOT, window[brightest])


def rises_and_sets(path: Path) -> Bools:
    """Flag the days with a clear sunrise and sunset, which high latitudes lack around the solstices."""
    return (path.level + path.swing > 0.1) & (path.level - path.swing < -0.05)


def best_fit(trace: Trace, latitude: float, longitude: float) -> tuple[float, float]:
    """Find the minutes to add to the stamps for the best fit, within ±12 hours, and the misfit that remains."""
    path, best = trace.path(latitude, longitude), 0.0
    for shifts in (np.arange(-720, 720, 60.0), np.arange(-35, 36, 5.0), np.arange(-4, 5.0)):
        misfits = _misfits(trace, path, best + shifts)
        best += shifts[misfits.argmin()]
    return best, float(misfits.min())


def mirror_advantage(trace: Trace, latitude: float, longitude: float, shift: float) -> float:
    """Measure how many times better the other hemisphere fits the length of the days. `shift` is in minutes.

    It is the geometric mean of the figures around June and around December: twilight or a skyline makes all days
    look longer or shorter, which favours each hemisphere in one season. It is NaN unless the trace has both.
    """
    declination, ratios = trace.path(latitude, longitude).declination, []
    for season in (trace.where(declination > _SOLSTICE_SEASON), trace.where(declination < -_SOLSTICE_SEASON)):
        if np.unique(season.window[season.light > 0]).size < _LEAST_SEASON_WINDOWS:
            return np.nan
        here, there = (
            _misfits(season, season.path(at, longitude), np.array([shift]))[0] for at in (latitude, -latitude)
        )
        ratios.append(here / there)
    return float(np.sqrt(np.prod(ratios)))


def _misfits(trace: Trace, path: Path, shifts: Floats) -> Floats:
    """Give for each shift the share of the trace's sum of squares that the clear sky does not explain."""
    moved = path._replace(hour_angle=path.hour_angle + shifts[:, None] * np.pi / 720)
    clear = moved.mean_cos() ** (CLEAR_SKY_EXPONENT * _ROOT)
    half_days = 2 * (trace.window.max() + 1)
    group = (np.arange(shifts.size)[:, None] * half_days + 2 * trace.window + (np.sin(moved.hour_angle) > 0)).ravel()
    size = shifts.size * half_days
    product, square = (np.bincount(group, (clear * other).ravel(), size) for other in (trace.light, clear))
    explained = (product**2 / np.maximum(square, 1e-12)).reshape(shifts.size, -1).sum(axis=1)
    return np.asarray(np.maximum(1 - explained / max(np.sum(trace.light**2), 1e-12), 1e-9))

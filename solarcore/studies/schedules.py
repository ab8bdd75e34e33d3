"""Adjustment schedules: the plane that each one uses in each month, and what it gathers.

Planes are numbered so that one search covers both directions: 0 to 90 are those tilts towards the equator,
and 91 to 180 are the tilts 1 to 90 towards the pole. A tie goes to the lower number.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd

from solarcore.arrays import Bools, Floats, Ints
from solarcore.models.monthly import el_kassaby_monthly
from solarcore.periods import PERIODS
from solarcore.place import equator_azimuth, pole_azimuth

_VERTICAL = 90
_MONTHS = np.arange(12)
_SEASONS = [list(PERIODS[name]) for name in ("djf", "mam", "jja", "son")]


def schedule_tables(
    models: Sequence[str], equator: Floats, pole: Floats, latitude: float, dark: Bools
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Build the tables `schedules` and `schedule_gains`.

    `equator` and `pole` are a whole year's kWh/m² as [model, 12, tilt 0 to 90], facing each way.
    gain_pct = 100 (schedule/flat − 1) and loss_pct = 100 (1 − schedule/monthly), within one model.
    """
    irradiation = np.concatenate([equator, pole[:, :, 1:]], axis=2)
    schedules = _schedules(irradiation, latitude, dark)
    planes = np.stack([np.broadcast_to(each, (len(models), 12)) for each in schedules.values()], axis=1)
    gathered = irradiation[np.arange(len(models))[:, None, None], _MONTHS, planes]
    annual = gathered.sum(axis=2)
    flat = irradiation[:, :, 0].sum(axis=1, keepdims=True)
    best = annual[:, [list(schedules).index("monthly")]]

    keys = {"model": np.repeat(models, len(schedules)), "schedule": np.tile(list(schedules), len(models))}
    gains = pd.DataFrame(
        {
            **keys,
            "irradiation_kwh_m2": annual.ravel(),
            "gain_pct": 100 * (annual / flat - 1).ravel(),
            "loss_pct": 100 * (1 - annual / best).ravel(),
        }
    )
    poleward = planes.ravel() > _VERTICAL
    months = pd.DataFrame(
        {
            **{name: gains[name].array.repeat(12) for name in keys},
            "month": np.tile(_MONTHS + 1, len(gains)),
            "tilt_deg": planes.ravel() - _VERTICAL * poleward,
            "azimuth_deg": np.where(poleward, pole_azimuth(latitude), equator_azimuth(latitude)),
            "irradiation_kwh_m2": gathered.ravel(),
        }
    )
    return months, gains


def _schedules(irradiation: Floats, latitude: float, dark: Bools) -> dict[str, Ints]:
    """Choose each schedule's planes, in a shape that broadcasts to [model, 12]."""
    runs = _Runs(irradiation)
    four_tilts = runs.best_planes(_every_division(4))
    equator_optima = irradiation[:, :, : _VERTICAL + 1].argmax(axis=2)
    fixed_mean = _whole(equator_optima[:, ~dark].mean(axis=1, keepdims=True))
    seasonal_mean = np.repeat(fixed_mean, 12, axis=1)  # a wholly dark season keeps the year's mean
    for season in _SEASONS:
        if lit := [month for month in season if not dark[month]]:
            seasonal_mean[:, season] = _whole(equator_optima[:, lit].mean(axis=1, keepdims=True))
    signed = _whole(np.nan_to_num(el_kassaby_monthly(latitude)).clip(-_VERTICAL, _VERTICAL))

    # A dark month has no optimum of its own. On the plane that four_tilts gives it, its faint light
    # cannot lift any other schedule above the monthly one.
    return {
        "fixed": runs.best_planes(_every_division(1)),
        "two_tilts": runs.best_planes(_every_division(2)),
        "three_tilts": runs.best_planes(_every_division(3)),
        "four_tilts": four_tilts,
        "seasonal": runs.best_planes(np.array([sorted(season[0] for season in _SEASONS)])),
        "monthly": np.where(dark, four_tilts, irradiation.argmax(axis=2)),
        "latitude": _whole(np.array([abs(latitude)])),
        "extraterrestrial": np.where(dark, four_tilts, np.where(signed < 0, _VERTICAL - signed, signed)),
        "seasonal_mean": seasonal_mean,
        "fixed_mean": fixed_mean,
    }


class _Runs:
    """The best plane for each run of consecutive months around the year, as [model, first, length − 1]."""

    def __init__(self, irradiation: Floats) -> None:
        totals = irradiation[:, (_MONTHS[:, None] + _MONTHS) % 12].cumsum(axis=2)
        self._plane, self._total = totals.argmax(axis=3), totals.max(axis=3)

    def best_planes(self, divisions: Ints) -> Ints:
        """Find the planes, as [model, 12], under the best of these divisions of the year.

        Each division is a rising row of first months.
        """
        spans = (np.roll(divisions, -1, axis=1) - divisions - 1) % 12
        best = self._total[:, divisions, spans].sum(axis=2).argmax(axis=1)
        models = np.arange(len(best))[:, None]
        planes = self._plane[models, divisions[best], spans[best]]
        # Months before the first change get run −1: the last one, which goes on over New Year.
        run = (divisions[best][:, :, None] <= _MONTHS).sum(axis=1) - 1
        return np.asarray(planes[models, run])


@cache
def _every_division(runs: int) -> Ints:
    return np.array(list(combinations(range(12), runs)))


def _whole(degrees: Floats) -> Ints:
    """Round to whole degrees. Halves round up, as in a spreadsheet."""
    return np.floor(degrees + 0.5).astype(np.int64)

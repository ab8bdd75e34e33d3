"""Measures of faults that no single reading shows: a wrong scale, unrelated components, the wrong hemisphere."""

import numpy as np
import pandas as pd

from solarcore.arrays import Bools, Floats
from solarcore.models.monthly import extraterrestrial_daily
from solarcore.sky.sun import months_since_1970

_HIGH_SUN_DEG = 80
_LEAST_DAYS = 180
_LEAST_KWH_M2 = 1
_LEAST_HOURS = 50
_OVERCAST, _CLEAR = 0.3, 0.6  # an interval's clearness
_LEAST_MONTHS = 9
_WIDE_SEASONS = 1.8  # the clearest month over the dullest; a monsoon gives less, or does not fit the other hemisphere
_LIT_KWH_M2_DAY = 1


def day_clearness(intervals: pd.DataFrame, used: Bools) -> pd.Series:
    """Compute each day's clearness over the used intervals with the sun 10° up, indexed by days since 1970."""
    high = used & (intervals["solar_zenith"].to_numpy() < _HIGH_SUN_DEG)
    days = intervals.loc[high, ["day", "ghi", "extraterrestrial"]].groupby("day").sum()
    return days["ghi"] / days["extraterrestrial"]


def clearest_days(clearness: pd.Series) -> pd.Series:
    """Give the 95th percentile of daily clearness in each year that has half a year of days."""
    years = clearness.groupby(months_since_1970(clearness.index.to_numpy()) // 12 + 1970)
    return years.quantile(0.95)[years.size() >= _LEAST_DAYS]


def component_measures(intervals: pd.DataFrame, judged: Bools) -> pd.DataFrame:
    """Measure how far each year's GHI, DHI and DNI are from belonging together, over the judged intervals.

    `dhi_excess` is the DHI above GHI, and `closure_error` the gap between GHI and DHI plus beam, both as shares of the
    GHI. `diffuse_contrast` is the diffuse fraction under an overcast sky less that under a clear one.
    """
    high = judged & (intervals["solar_zenith"].to_numpy() < _HIGH_SUN_DEG)
    year, years = pd.factorize(months_since_1970(intervals["day"].to_numpy()[high]) // 12 + 1970)
    normal, above = (intervals[name].to_numpy()[high] for name in ("dni_extra", "extraterrestrial"))
    # No spike may outweigh the rest of its year.
    ghi, dhi, dni = (np.clip(intervals[name].to_numpy()[high], 0, normal) for name in ("ghi", "dhi", "dni"))
    beam, hours = dni * above / normal, intervals["minutes"].to_numpy()[high] / 60

    def share_of_ghi(light: Floats, among: Bools | bool = True, least_hours: float = 0) -> Floats:
        weight = hours * (among & ~np.isnan(light))
        part, whole, time = (np.bincount(year, weight * each, years.size) for each in (np.nan_to_num(light), ghi, 1))
        return part / np.where((whole >= 1000 * _LEAST_KWH_M2) & (time >= least_hours), whole, np.nan)

    diffuse = np.where(np.isnan(dhi), ghi - beam, dhi)
    overcast, clear = (
        share_of_ghi(diffuse, sky, _LEAST_HOURS) for sky in (ghi < _OVERCAST * above, ghi > _CLEAR * above)
    )
    measures = {
        "dhi_excess": share_of_ghi(np.maximum(dhi - ghi, 0)),
        "closure_error": share_of_ghi(np.abs(ghi - dhi - beam)),
        "diffuse_contrast": overcast - clear,
    }
    return pd.DataFrame(measures, years)


def calendar_clearness(means: pd.DataFrame, latitude: float) -> Floats:
    """Compute the clearness that each calendar month of monthly means would have at a latitude; NaN without GHI.

    `means` has `month`, and `ghi` in kWh/m²/day. Near the polar night it is taken against 1 kWh/m²/day at least.
    """
    ghi = means.groupby("month")["ghi"].mean().reindex(range(1, 13)).to_numpy(dtype=float)
    above = extraterrestrial_daily(latitude)
    return np.where(np.maximum(above, ghi) > _LIT_KWH_M2_DAY, ghi / np.maximum(above, _LIT_KWH_M2_DAY), np.nan)


def seasonal_advantage(means: pd.DataFrame, latitude: float, other: float) -> float:
    """Measure how many times steadier the clearness of monthly means is at the other latitude.

    It is NaN with under nine months, or if the seasons at `latitude` differ no more than a monsoon makes them.
    """
    here, there = (np.log(each[each > 0]) for each in (calendar_clearness(means, at) for at in (latitude, other)))
    if means.loc[means["ghi"].notna(), "month"].nunique() < _LEAST_MONTHS or min(here.size, there.size) < 2:
        return np.nan
    return float(here.std() / max(there.std(), 1e-3)) if np.ptp(here) > np.log(_WIDE_SEASONS) else np.nan

"""The quantities that the quality checks judge. The limits and verdicts are in `expectations`."""

import numpy as np
import pandas as pd

from solarcore.arrays import Bools, Floats
from solarcore.models.monthly import extraterrestrial_daily
from solarcore.sky.coverage import SEAM_SECONDS, daily_sums, monthly_sums
from solarcore.sky.means import days_in

_BRIGHT_W_M2 = 50  # ratios of less light than this are noise
_LOW_SUN_DEG = 75
_HIGH_SUN_DEG = 80  # a sensor that reads nothing with the sun 10° up is dead
_DIM_KWH_M2_DAY = 0.2  # below this, a table's DHI may be rounded to zero
_LEAST_MONTH_SHARE = 0.09  # one or two overcast days can be darker than any month
_LEAST_YEAR_SHARE = 0.75


def row_measures(intervals: pd.DataFrame) -> pd.DataFrame:
    """Compute each interval's readings, BSRN's limits for them, their ratios, and signs of a stuck sensor.

    `intervals` is from `place_intervals`. Readings and limits are in W/m²; a ratio is NaN where it is not judged.
    """
    ghi, dhi, dni, mean_cos = (intervals[column].to_numpy() for column in ("ghi", "dhi", "dni", "mean_cos"))
    scale = intervals["dni_extra"].to_numpy() * mean_cos**1.2
    low_sun = intervals["solar_zenith"].to_numpy() >= _LOW_SUN_DEG
    bright = np.where(ghi > _BRIGHT_W_M2, ghi, np.nan)
    diffuse_ratio, closure = dhi / bright, bright / np.maximum(dhi + dni * mean_cos, 1e-3)
    supplies_dhi = np.isnan(dhi)
    day_clearness = _share_of_day(intervals, ghi)
    columns = {
        "ghi": ghi,
        "dhi": np.where(supplies_dhi, np.maximum(ghi - dni * mean_cos, 0), dhi),
        "dni": np.where(supplies_dhi, dni, np.nan),
        "ghi_possible": 1.5 * scale + 100,
        "dhi_possible": 0.95 * scale + 50,
        "dni_possible": intervals["dni_extra"].to_numpy(),
        "ghi_rare": 1.2 * scale + 50,
        "dhi_rare": 0.75 * scale + 30,
        "diffuse_ratio": np.where(low_sun, np.nan, diffuse_ratio),
        "diffuse_ratio_low_sun": np.where(low_sun, diffuse_ratio, np.nan),
        "closure": np.where(low_sun, np.nan, closure),
        "closure_low_sun": np.where(low_sun, closure, np.nan),
        "hours_unchanged": _hours_unchanged(intervals),
        "day_of_zeros": ((day_clearness == 0) | (_share_of_day(intervals, dhi) == 0)).astype(float),
        "day_clearness": np.where(day_clearness > 0, day_clearness, np.nan),  # no light at all is a stuck sensor
    }
    return pd.DataFrame(columns, copy=False)


def _hours_unchanged(intervals: pd.DataFrame) -> Floats:
    """Measure, in hours, the unbroken run of one positive GHI that each interval is part of."""
    ghi, start, minutes = (intervals[column].to_numpy() for column in ("ghi", "start", "minutes"))
    goes_on = (ghi[1:] == ghi[:-1]) & (np.diff(start) <= minutes[:-1] * 60 + SEAM_SECONDS)
    run = np.append(0, np.cumsum(~goes_on))
    return np.where(ghi > 0, np.bincount(run, minutes)[run] / 60, 0)


def _share_of_day(intervals: pd.DataFrame, light: Floats) -> Floats:
    """Give each reading its day's light as a share of that above the atmosphere. NaN if none had a high sun."""
    day, present = intervals["day"].to_numpy() - intervals["day"].iloc[0], ~np.isnan(light)
    high_sun = np.bincount(day, present & (intervals["solar_zenith"].to_numpy() < _HIGH_SUN_DEG)) > 0
    above = np.bincount(day, present * intervals["extraterrestrial"].to_numpy())
    shares = np.bincount(day, np.fmax(light, 0)) / np.where(high_sun, above, np.nan)
    return np.where(present, shares[day], np.nan)


def month_measures(
    intervals: pd.DataFrame, judged_ghi: Floats, usable: Bools, latitude: float, longitude: float
) -> pd.DataFrame:
    """Compute each month's `coverage` by the usable intervals, and its `clearness` by the judged GHI.

    `judged_ghi` is in W/m², and NaN where an interval is not judged. In the result, `ghi` is its sum and `judged` is
    the extraterrestrial irradiation of the same intervals, both in kWh/m².
    """
    extraterrestrial = intervals["extraterrestrial"].to_numpy()
    days = daily_sums(
        intervals,
        latitude,
        longitude,
        ghi=judged_ghi,
        judged=extraterrestrial * ~np.isnan(judged_ghi),
        usable=extraterrestrial * usable,
    )
    months = monthly_sums(days, latitude)
    enough = months["judged"] >= _LEAST_MONTH_SHARE * months["extraterrestrial"]
    judgeable = ~months["dark"] & (months["judged"] > 1) & (enough | (not enough.any()))
    return months.assign(clearness=(months["ghi"] / months["judged"]).where(judgeable))


def mean_measures(means: pd.DataFrame, dark: Bools, latitude: float) -> pd.DataFrame:
    """Compute the `clearness` and `diffuse_ratio` of each row of monthly means.

    `dark` flags the 12 calendar months. As in `month_measures`, the result's `ghi` and `judged` are the month's
    kWh/m²; `dhi` stays in kWh/m²/day.
    """
    month, days = means["month"].to_numpy() - 1, days_in(means)
    judged = pd.Series(extraterrestrial_daily(latitude)[month] * days, means.index).where(means["ghi"].notna())
    ghi = means["ghi"] * days
    rounded_away = (means["dhi"] == 0) & (means["ghi"] < _DIM_KWH_M2_DAY)
    return means.assign(
        ghi=ghi,
        judged=judged,
        clearness=(ghi / judged).where(~dark[month] & (judged > 0)),
        diffuse_ratio=(means["dhi"] / means["ghi"]).where(~dark[month] & (means["ghi"] > 0) & ~rounded_away),
    )


def year_clearness(months: pd.DataFrame, latitude: float) -> pd.Series:
    """Compute each year's clearness index, or NaN unless most of its sunshine is there to judge.

    `months` is from `month_measures` or `mean_measures`. Months without a year count as year 0.
    """
    years = months.groupby(months["year"].fillna(0))[["ghi", "judged"]].sum()
    whole_year = extraterrestrial_daily(latitude).mean() * 365
    return (years["ghi"] / years["judged"]).where(years["judged"] >= _LEAST_YEAR_SHARE * whole_year)

"""The quantities that the quality checks judge. The limits and verdicts are in `expectations`."""

import numpy as np
import pandas as pd

from solarcore.arrays import Bools, Floats
from solarcore.climates import days_in
from solarcore.clock import clock_shift
from solarcore.coverage import SEAM_SECONDS, daily_sums, monthly_sums
from solarcore.monthly import extraterrestrial_daily

_BRIGHT_W_M2 = 50  # ratios of less light than this are noise
_LOW_SUN_DEG = 75
_HIGH_SUN_DEG = 80  # a sensor that reads nothing with the sun 10° up is dead
_LEAST_MONTH_SHARE = 0.09  # one or two overcast days can be darker than any month
_LEAST_YEAR_SHARE = 0.75
_LEAST_CLOCK_DAYS = 45


def row_measures(intervals: pd.DataFrame) -> pd.DataFrame:
    """For each interval: its readings, BSRN's limits for them, their ratios, and signs of a stuck sensor."""
    ghi, dhi, dni, mean_cos = (intervals[column].to_numpy() for column in ("ghi", "dhi", "dni", "mean_cos"))
    scale = intervals["dni_extra"].to_numpy() * mean_cos**1.2
    low_sun = intervals["solar_zenith"].to_numpy() >= _LOW_SUN_DEG
    bright = np.where(ghi > _BRIGHT_W_M2, ghi, np.nan)
    diffuse_ratio, closure = dhi / bright, bright / np.maximum(dhi + dni * mean_cos, 1e-3)
    columns = {
        "ghi": ghi,
        "dhi": dhi,
        "ghi_possible": 1.5 * scale + 100,
        "dhi_possible": 0.95 * scale + 50,
        "ghi_rare": 1.2 * scale + 50,
        "dhi_rare": 0.75 * scale + 30,
        "diffuse_ratio": np.where(low_sun, np.nan, diffuse_ratio),
        "diffuse_ratio_low_sun": np.where(low_sun, diffuse_ratio, np.nan),
        "closure": np.where(low_sun, np.nan, closure),
        "closure_low_sun": np.where(low_sun, closure, np.nan),
        "hours_unchanged": _hours_unchanged(intervals),
        "day_of_zeros": _day_of_zeros(intervals).astype(np.int8),
    }
    return pd.DataFrame(columns, copy=False)


def _hours_unchanged(intervals: pd.DataFrame) -> Floats:
    """The length of the unbroken run of one positive GHI that each interval is part of."""
    ghi, start, minutes = (intervals[column].to_numpy() for column in ("ghi", "start", "minutes"))
    goes_on = (ghi[1:] == ghi[:-1]) & (np.diff(start) <= minutes[:-1] * 60 + SEAM_SECONDS)
    run = np.append(0, np.cumsum(~goes_on))
    return np.where(ghi > 0, np.bincount(run, minutes)[run] / 60, 0)


def _day_of_zeros(intervals: pd.DataFrame) -> Bools:
    """Whether the interval's day has readings under a high sun, and no light in any reading."""
    day, ghi = intervals["day"].to_numpy() - intervals["day"].iloc[0], intervals["ghi"].to_numpy()
    high_sun = (intervals["solar_zenith"].to_numpy() < _HIGH_SUN_DEG) & ~np.isnan(ghi)
    return np.asarray(((np.bincount(day, high_sun) > 0) & (np.bincount(day, ghi > 0) == 0))[day] & (ghi <= 0))


def month_measures(
    intervals: pd.DataFrame, judged_ghi: Floats, usable: Bools, latitude: float, longitude: float
) -> pd.DataFrame:
    """Each month's `coverage` by the usable intervals, and its `clearness` by the judged GHI."""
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
    """The same for a table of monthly means."""
    month, days = means["month"].to_numpy() - 1, days_in(means)
    judged = pd.Series(extraterrestrial_daily(latitude)[month] * days, means.index).where(means["ghi"].notna())
    ghi = means["ghi"] * days
    return means.assign(
        ghi=ghi,
        judged=judged,
        clearness=(ghi / judged).where(~dark[month] & (judged > 0)),
        diffuse_ratio=(means["dhi"] / means["ghi"]).where(~dark[month] & (means["ghi"] > 0)),
    )


def year_clearness(months: pd.DataFrame, latitude: float) -> pd.Series:
    """By year, where most of its sunshine is there to judge. Months without a year count as year 0."""
    years = months.groupby(months["year"].fillna(0))[["ghi", "judged"]].sum()
    whole_year = extraterrestrial_daily(latitude).mean() * 365
    return (years["ghi"] / years["judged"]).where(years["judged"] >= _LEAST_YEAR_SHARE * whole_year)


def year_shifts(intervals: pd.DataFrame, latitude: float, longitude: float) -> pd.Series:
    """The clock's shift for each year, so that one wrong year cannot hide among good ones."""
    if intervals.empty:
        return pd.Series(dtype=float)
    year = intervals["day"].to_numpy().astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970
    parts = {
        key: part
        for key, part in intervals[["start", "minutes", "day", "ghi"]].groupby(year)
        if part["day"].nunique() >= _LEAST_CLOCK_DAYS
    }
    parts = parts or {year[0]: intervals}
    return pd.Series({key: clock_shift(part, latitude, longitude) for key, part in parts.items()})

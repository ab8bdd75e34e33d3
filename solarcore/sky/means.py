"""Monthly means: checking a table of them, and taking them from an hourly sky."""

import calendar

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.errors import InputError
from solarcore.models.monthly import DAYS
from solarcore.periods import MIN_COVERAGE
from solarcore.sky.coverage import dark_months
from solarcore.sky.prepare import Sky

MONTHLY_DECOMPOSITIONS = ("erbs", "page")


def days_in(means: pd.DataFrame) -> Floats:
    """Count the days of each row's month. A month without a year has the days of a common year."""
    month = means["month"].to_numpy(dtype=np.int64)
    leap = np.array([pd.notna(year) and calendar.isleap(int(year)) for year in means["year"]], dtype=bool)
    return np.asarray(DAYS[month - 1] + (leap & (month == 2)), dtype=float)


def monthly_means_of(sky: Sky) -> pd.DataFrame:
    """Compute an hourly site's own monthly means of `ghi` and `dhi`, in kWh/m²/day."""
    months = sky.months[sky.months["hours"] > 0]
    days = months["days"] * months["coverage"]
    return months[["year", "month", "coverage", "used"]].assign(ghi=months["ghi"] / days, dhi=months["dhi"] / days)


def prepare_means(frame: pd.DataFrame, latitude: float) -> pd.DataFrame:
    """Check a table of `month` and `ghi` in kWh/m²/day, and complete it with `year`, `dhi`, `coverage` and `used`."""
    if not {"month", "ghi"} <= set(frame.columns) or frame.empty or not frame["month"].isin(range(1, 13)).all():
        raise InputError("Monthly means need rows of `month` (1 to 12) and `ghi` in kWh/m²/day.")
    means = frame.reindex(columns=["year", "month", "ghi", "dhi", "coverage"]).reset_index(drop=True)
    means = means.astype({"year": "Int64", "month": "int64", "ghi": float, "dhi": float, "coverage": float})
    if means.duplicated(["year", "month"]).any():
        raise InputError("A month appears twice: give each month once, or add a `year` column.")
    if (means[["ghi", "dhi"]] < 0).any(axis=None):
        raise InputError("A monthly mean is negative: give kWh/m²/day, and leave unknown values empty.")
    dark = dark_months(latitude)[means["month"] - 1]
    coverage = means["coverage"].fillna(1.0).where(means["ghi"].notna(), 0.0).mask(dark, 1.0)
    return means.assign(coverage=coverage, used=coverage >= MIN_COVERAGE)


def used_means(means: pd.DataFrame) -> pd.DataFrame:
    """Select the months that are used and have a value. A dark month is used even without one."""
    return means[means["used"] & means["ghi"].notna()]


def complete_years(means: pd.DataFrame, latitude: float) -> list[int]:
    """List the calendar years in which every month that has daylight is used."""
    lit = ~dark_months(latitude)
    counts = means[means["used"] & lit[means["month"] - 1]].groupby("year").size()
    return [int(year) for year in counts.index[counts == lit.sum()]]

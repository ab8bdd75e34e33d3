"""Coverage: the share of each day's and month's sunshine that has data, in local mean solar time."""

from functools import lru_cache

import numpy as np
import pandas as pd

from solarcore.arrays import Bools, Floats
from solarcore.sky.sun import DAY, local_day, sun_over

DARK_KWH_M2_DAY = 0.1
SEAM_SECONDS = 5  # intervals converted from true solar time miss or overlap each other by a second or two


@lru_cache(maxsize=256)
def extraterrestrial_by_month(latitude: float) -> Floats:
    """Compute each of the 12 calendar months' mean extraterrestrial irradiation on a flat plane, in kWh/m²/day."""
    hours = np.arange("2001", "2002", dtype="datetime64[h]")
    sun = sun_over(hours.astype("datetime64[s]").astype(float), np.full(hours.size, 60.0), latitude, 0)
    month = hours.astype("datetime64[M]").astype(np.int64) % 12
    return np.bincount(month, sun.dni_extra * sun.mean_cos) / np.bincount(month) * 24 / 1000


def dark_months(latitude: float) -> Bools:
    """Flag each of the 12 calendar months in which almost no sunlight reaches even the top of the atmosphere."""
    return extraterrestrial_by_month(latitude) < DARK_KWH_M2_DAY


def daily_sums(intervals: pd.DataFrame, latitude: float, longitude: float, **w_m2: Floats) -> pd.DataFrame:
    """Sum irradiance to kWh/m² for every day of the months that the intervals touch, indexed by date.

    `extraterrestrial` counts the whole day, gaps included, and `hours` the time that has rows. Each keyword
    adds the sum of that irradiance, with NaN as nothing.
    """
    start, minutes, day = (intervals[column].to_numpy() for column in ("start", "minutes", "day"))
    first_month, last_month = day[[0, -1]].astype("datetime64[D]").astype("datetime64[M]")
    dates = np.arange(first_month, last_month + 1, dtype="datetime64[D]")
    first_day, count = int(dates[0].astype(np.int64)), dates.size

    def by_day(irradiance: Floats) -> Floats:
        return np.bincount(day - first_day, np.nan_to_num(irradiance) * minutes / 60_000, count).astype(float)

    days = pd.DataFrame({name: by_day(values) for name, values in w_m2.items()}, pd.DatetimeIndex(dates))
    days["hours"] = np.bincount(day - first_day, minutes / 60, count)
    days["extraterrestrial"] = by_day(intervals["extraterrestrial"].to_numpy())

    midnight = first_day * DAY - longitude * 240
    gap_start, gap_minutes = _gaps(start, minutes, midnight, midnight + count * DAY)
    if gap_start.size:
        sun = sun_over(gap_start, gap_minutes, latitude, longitude)
        gap_day = np.clip(local_day(gap_start, gap_minutes, longitude) - first_day, 0, count - 1)
        missed = sun.dni_extra * sun.mean_cos * gap_minutes / 60_000
        days["extraterrestrial"] += np.bincount(gap_day, missed, count)
    return days


def monthly_sums(days: pd.DataFrame, latitude: float) -> pd.DataFrame:
    """Add up the daily sums by `year` and `month`, with `days`, `dark`, and the `coverage` of the `usable` sum."""
    dates = pd.DatetimeIndex(days.index)
    months = days.assign(days=1).groupby([dates.year.rename("year"), dates.month.rename("month")]).sum()
    months = months.reset_index()
    # A year of UTC hours spills into the next local month; those few hours are not a month with a gap.
    # Beside the date line, a zone's clock is over a day from the sun's.
    spill = (months["hours"] < 26) & months.index.isin([0, len(months) - 1])
    if not spill.all():
        months = months[~spill].reset_index(drop=True)
    months["dark"] = dark_months(latitude)[months["month"] - 1]
    months["coverage"] = coverage_of(months).mask(months["dark"], 1.0)
    return months


def coverage_of(sums: pd.DataFrame) -> pd.Series:
    """Compute the usable share of the extraterrestrial irradiation; 1 where the sun never rises."""
    return (sums["usable"] / sums["extraterrestrial"]).fillna(1.0).clip(upper=1.0)


def _gaps(start: Floats, minutes: Floats, begin: float, end: float) -> tuple[Floats, Floats]:
    """Find the time from `begin` to `end` that no interval covers, as starts and lengths of at most an hour."""
    opens, closes = np.append(begin, start + minutes * 60), np.append(start, end)
    real = closes - opens > SEAM_SECONDS
    opens, seconds = opens[real], (closes - opens)[real]
    pieces = np.ceil(seconds / 3600).astype(np.int64)
    length = np.repeat(seconds / pieces, pieces)
    position = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    return np.repeat(opens, pieces) + position * length, length / 60

"""Estimates for calendar months that have no data."""

import numpy as np
import pandas as pd

from solarcore.periods import MAX_ESTIMATED_MONTHS
from solarcore.sky.coverage import dark_months, extraterrestrial_by_month


def estimate_missing(used: pd.DataFrame, latitude: float) -> pd.DataFrame:
    """Estimate the calendar months that have daylight and no used mean, as undated rows like those of `used`.

    The clearness index is interpolated between the nearest used months that have daylight, around the year.
    There are no rows if more than `MAX_ESTIMATED_MONTHS` are missing.
    """
    months, lit = np.arange(1, 13), ~dark_months(latitude)
    ghi = used.groupby("month")["ghi"].mean().reindex(months).to_numpy()
    known, missing = lit & ~np.isnan(ghi), lit & np.isnan(ghi)
    if missing.sum() > MAX_ESTIMATED_MONTHS:
        return used.iloc[:0]
    above = extraterrestrial_by_month(latitude)
    clearness = np.interp(months[missing], months[known], ghi[known] / above[known], period=12)
    estimates = pd.DataFrame({"month": months[missing], "ghi": clearness * above[missing], "dhi": np.nan})
    return estimates.assign(year=pd.Series(dtype="Int64"), coverage=1.0, used=True)

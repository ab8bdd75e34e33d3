"""How far the light differs from other years', and from what its source sent before."""

import numpy as np
import pandas as pd

_LEAST_SHARED_MONTHS = 6
_LEAST_OTHER_YEARS = 3
_LEAST_KWH_M2 = 0.3  # less is the few hours that spill into a month, or a polar night


def year_levels(months: pd.DataFrame) -> pd.Series:
    """Give each year's GHI as a multiple of the other years' median, over the calendar months that they share.

    `months` are the used ones, with `year`, `month`, `clearness`, and the extraterrestrial irradiation in `judged`.
    A year that shares six months with fewer than three others gets NaN.
    """
    months = months.dropna(subset=["year", "clearness"])
    clearness, weight = (months.pivot(index="year", columns="month", values=name) for name in ("clearness", "judged"))
    values, levels = clearness.to_numpy(dtype=float), np.full(len(clearness), np.nan)
    for row, own_weight in enumerate(weight.to_numpy(dtype=float)):
        own, others = values[row] * own_weight, np.delete(values, row, axis=0) * own_weight
        others = others[(~np.isnan(others)).sum(axis=1) >= _LEAST_SHARED_MONTHS]
        if len(others) >= _LEAST_OTHER_YEARS:
            levels[row] = 1 / np.median(np.nansum(others, axis=1) / np.nansum(~np.isnan(others) * own, axis=1))
    return pd.Series(levels, clearness.index)


def month_levels(months: pd.DataFrame) -> pd.Series:
    """Give each month's `clearness` as a multiple of its median in the other years. NaN without one.

    Of just two years only one can be at fault: the one that lies further from the median of all months.
    """
    levels, months = pd.Series(np.nan, months.index), months.dropna(subset=["year", "clearness"])
    for _, same in months.groupby("month")["clearness"]:
        values = same.to_numpy()
        if len(same) > 2:
            others = np.broadcast_to(values, (values.size,) * 2)[~np.eye(values.size, dtype=bool)]
            levels[same.index] = values / np.median(others.reshape(values.size, -1), axis=1)
        elif len(same) == 2 and len(months) >= _LEAST_SHARED_MONTHS:
            odd = np.abs(np.log(values / months["clearness"].median())).argmax()
            levels[same.index[odd]] = values[odd] / values[1 - odd]
    return levels


def revision_ratios(stored: pd.DataFrame, new: pd.DataFrame, month: pd.Series, kwh_m2: pd.Series) -> pd.DataFrame:
    """Give each month's new `ghi` and `dhi` as multiples of the stored ones, over the rows that have both.

    The arguments share an index. `month` labels each row's month, and `kwh_m2` is what a value of 1 is worth in it.
    """
    ratios = {}
    for name in ("ghi", "dhi"):
        both = stored[name].notna() & new[name].notna()
        before, after = ((each[name] * kwh_m2).where(both).groupby(month).sum() for each in (stored, new))
        ratios[name] = (after / before).where(np.maximum(before, after) >= _LEAST_KWH_M2)
    return pd.DataFrame(ratios)

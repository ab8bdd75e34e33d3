"""What monthly means can show of a wrong sensor, plane or column. Hours show more."""

import numpy as np
import pandas as pd

from solarcore.models.monthly import diffuse_fraction, extraterrestrial_daily
from solarcore.sky.coverage import dark_months

_LEAST_MONTHS = 9
_BRIGHT_WINTER = 0.72  # a dry season's clearness stays below this, but on high plateaus
_LIT_KWH_M2_DAY = 1  # with less above the atmosphere, a month's clearness is noise


def mean_year_measures(means: pd.DataFrame, latitude: float) -> dict[str, float]:
    """Measure the long-term mean of each calendar month. A measure is NaN where the months are too few to tell.

    clearest_month: the highest clearness index.
    winter_excess: by how much the darkest three months' clearness exceeds the brightest three's, if it is high.
    diffuse_excess: by how much the year's diffuse fraction exceeds what Erbs's correlation gives for its GHI.
    """
    typical = means.groupby("month")[["ghi", "dhi"]].mean().reindex(range(1, 13))
    ghi, dhi, above = typical["ghi"].to_numpy(), typical["dhi"].to_numpy(), extraterrestrial_daily(latitude)
    known = ~np.isnan(ghi) & (above > _LIT_KWH_M2_DAY)
    measures = dict.fromkeys(("clearest_month", "winter_excess", "diffuse_excess"), np.nan)
    if known.sum() < _LEAST_MONTHS:
        return measures

    clearness = (ghi[known] / above[known])[np.argsort(above[known])]
    winter, summer = clearness[:3].mean(), clearness[-3:].mean()
    measures |= {"clearest_month": clearness.max(), "winter_excess": winter - summer if winter > _BRIGHT_WINTER else 0}
    if (both := known & ~np.isnan(dhi)).sum() >= _LEAST_MONTHS and ghi[both].sum() > 0:
        usual = ghi * diffuse_fraction(ghi, np.full(12, np.nan), latitude, "erbs", dark_months(latitude))
        measures["diffuse_excess"] = (dhi - usual)[both].sum() / ghi[both].sum()
    return measures

"""The air temperature and wind that a module stands in, with what is assumed where they are not known."""

import numpy as np
import pandas as pd

from solarcore.arrays import Floats, Ints
from solarcore.variables import Variable

_OTHER_UNIT = 2.25  # times the upper limit: as far as the hottest air in °F
_MOST_IN_OTHER_UNIT = 0.01


def possible_readings(frame: pd.DataFrame, variable: Variable) -> Floats:
    """Take a variable's readings, with NaN for those that are missing or impossible, or all if its unit is wrong."""
    if variable.name not in frame:
        return np.full(len(frame), np.nan)
    values = pd.to_numeric(frame[variable.name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    possible = (values >= variable.low) & (values <= variable.high) & (not in_another_unit(values, variable))
    return np.where(possible, values, np.nan)


def in_another_unit(values: Floats, variable: Variable) -> bool:
    """Tell whether so many readings lie just beyond the limit that the rest cannot be believed either."""
    high = variable.high or np.inf
    just_beyond = (values > high) & (values < _OTHER_UNIT * high)
    return bool(just_beyond.sum() > max(_MOST_IN_OTHER_UNIT * np.isfinite(values).sum(), 1))


def gaps_filled(values: Floats, month: Ints, hour: Ints) -> Floats:
    """Give a gap the mean of its calendar month and hour of the day. It stays NaN if those have no reading."""
    known = ~np.isnan(values)
    if known.all() or not known.any():
        return values
    cell = month * 24 + hour
    with np.errstate(invalid="ignore"):
        means = np.bincount(cell[known], values[known], 12 * 24) / np.bincount(cell[known], minlength=12 * 24)
    return np.where(known, values, means[cell])

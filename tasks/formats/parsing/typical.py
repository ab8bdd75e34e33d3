"""Typical years: twelve months, each chosen from its own year."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.repeats import in_order_once
from tasks.formats.parsing.stamps import TYPICAL_YEAR, calendar_days, seconds_of
from tasks.formats.parsing.zones import Seconds


def looks_typical(start: Seconds, minutes: int) -> bool:
    """Tell whether each calendar month is there once, from three years or more. Two may be a record with a gap."""
    if not 330 <= len(start) * minutes / 1440 <= 366:
        return False
    months, counts = np.unique(start.astype("datetime64[s]").astype("datetime64[M]"), return_counts=True)
    whole = months[counts * minutes > 2 * 1440].astype(int)  # a change of zone spills hours into a neighbour
    return sorted(whole % 12) == list(range(12)) and len(set(whole // 12)) >= 3


def onto_typical_year(middle: Seconds, values: pd.DataFrame, whole: bool) -> tuple[Seconds, NDArray[np.intp]]:
    """Move the middles of intervals onto one common year. Return them sorted, with the positions of their rows."""
    times = pd.Series(middle.astype("datetime64[s]")).dt
    kept = np.flatnonzero((times.month != 2) | (times.day != 29))
    year = pd.Series(TYPICAL_YEAR, index=kept)
    moved = seconds_of(calendar_days(year, times.month[kept], times.day[kept])) + middle[kept] % 86400
    if whole and not (times.is_year_end.any() and times.is_year_start.any()):
        cause = f"its typical year is cut off after {len(middle)} rows"
        raise Refusal(f"{cause}: give the whole year, from 1 January to 31 December", values.index.max())
    clash = "this hour of the typical year is also on line {line}, with other values: remove one"
    order = in_order_once(moved, values.iloc[kept], lambda _: clash)
    return moved[order], kept[order]

"""New readings over stored ones: the later wins, but missing and bad values never replace good ones."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from solarcore.arrays import Bools, Floats, Ints
from solarcore.energy.weather import possible_readings
from solarcore.periods import MIN_COVERAGE
from solarcore.sky.coverage import SEAM_SECONDS
from solarcore.sky.sun import seconds_of
from solarcore.variables import IRRADIANCE, TEMP_AIR, WEATHER, WIND_SPEED, Kind
from tasks.formats.site_series import has_value

_NOT_LIGHT = ["flags", "usable", "reply", *WEATHER]
_ROUNDING = {Kind.INTERVALS: 0.51, Kind.MONTHLY_MEANS: 0.0051}  # to whole W/m², or to hundredths of kWh/m²/day


class Merged(NamedTuple):
    frame: pd.DataFrame
    added: int = 0
    revised: int = 0


def same_readings(kind: Kind, one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Tell whether two frames have the same light and flags at the same times."""
    if one.empty or len(one) != len(other):
        return len(one) == len(other)
    same_flags = one["flags"].astype(str).equals(other["flags"].astype(str).set_axis(one.index))
    return same_flags and bool(_identical(kind, one, other).all())


def same_weather(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Tell whether two frames of the same times have the same temperature and wind."""
    return all(np.array_equal(_values(one, name), _values(other, name), equal_nan=True) for name in WEATHER)


def merge(kind: Kind, stored: pd.DataFrame, new: pd.DataFrame, *, keep_components: bool = False) -> Merged:
    """Let each new row replace the stored rows that it overlaps, whatever their step, unless one is better.

    With `keep_components`, a row that has lost its DHI or DNI is worse than one that has them.
    """
    if stored.empty:
        return Merged(trimmed(new), int(has_value(new).sum()))
    new = new[_rank(kind, new, keep_components) >= _best_under(kind, new, stored, _rank(kind, stored, keep_components))]
    new = _with_stored_weather(stored, new)
    replaced = _best_under(kind, stored, new, np.zeros(len(new), dtype=np.int64)) >= 0
    over_value = _best_under(kind, new, stored, has_value(stored).astype(np.int64)) > 0
    frame = pd.concat([stored[~replaced], new], ignore_index=kind is Kind.MONTHLY_MEANS)
    frame = frame.iloc[np.argsort(_extent(kind, frame)[0])].astype({"reply": "category"})
    return Merged(
        trimmed(frame),
        added=int((has_value(new) & ~over_value).sum()),
        revised=int((has_value(new) & over_value & ~_identical(kind, new, stored)).sum()),
    )


def with_stored_components(kind: Kind, stored: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Where a new row has the stored GHI and no other component, put the stored row in its place.

    Also gives the other new rows that would cost a stored DHI.
    """
    (start, end), (stored_start, stored_end) = _extent(kind, new), _extent(kind, stored)
    twin = np.minimum(np.searchsorted(stored_start, start), len(stored) - 1)
    bare = ~np.isnan(_values(new, "ghi")) & np.isnan(_values(new, "dhi")) & np.isnan(_values(new, "dni"))
    costs_dhi = bare & (_best_under(kind, new, stored, stored["dhi"].notna().to_numpy().astype(np.int64)) > 0)
    same_ghi = np.abs(_values(new, "ghi") - _values(stored, "ghi")[twin]) <= _ROUNDING[kind]
    agrees = costs_dhi & same_ghi & (stored_start[twin] == start) & (stored_end[twin] == end)
    kept = stored.iloc[twin[agrees]].set_axis(new.index[agrees])
    frame = new.astype({"reply": "str"})
    for column in new.columns.intersection(stored.columns).difference(["year", "month", "minutes", *WEATHER]):
        frame.loc[agrees, column] = kept[column].to_numpy()
    return frame.astype({"reply": "category"}), new[costs_dhi & ~agrees]


def _with_stored_weather(stored: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Keep a stored temperature or wind where the new one is missing or impossible."""
    for each in (TEMP_AIR, WIND_SPEED):
        if each.name in stored:
            before = pd.Series(possible_readings(stored, each), stored.index).reindex(new.index).to_numpy()
            keep = np.isnan(possible_readings(new, each)) & ~np.isnan(before)
            new = new.assign(**{each.name: np.where(keep, before, _values(new, each.name))})
    return new


def _extent(kind: Kind, frame: pd.DataFrame) -> tuple[Floats, Floats]:
    """Find where each row starts and ends: in seconds, or in months."""
    if kind is Kind.MONTHLY_MEANS:
        start = (frame["year"].fillna(0) * 12 + frame["month"]).to_numpy(dtype=float)
        return start, start + 1
    start = seconds_of(frame.index)
    return start, start + frame["minutes"].to_numpy() * 60 - SEAM_SECONDS


def _rank(kind: Kind, frame: pd.DataFrame, keep_components: bool) -> Ints:
    """Rank each row: 0 for a missing value, 1 for a bad one, and more for a good one."""
    usable = frame["usable"].to_numpy(dtype=bool)
    rank = has_value(frame).astype(np.int64) + usable
    if kind is Kind.MONTHLY_MEANS:
        rank += usable & (frame["coverage"].to_numpy() >= MIN_COVERAGE)
    elif keep_components:
        rank += usable * frame[list(IRRADIANCE)].notna().sum(axis=1).to_numpy()
    return np.asarray(rank)


def _best_under(kind: Kind, frame: pd.DataFrame, others: pd.DataFrame, ranks: Ints) -> Ints:
    """For each row of `frame`, find the highest rank among the rows of `others` that it overlaps, or −1."""
    (start, end), (other_start, other_end) = _extent(kind, frame), _extent(kind, others)
    first, stop = np.searchsorted(other_end, start, "right"), np.searchsorted(other_start, end, "left")
    best = np.full(len(frame), -1)
    for rank in np.unique(ranks):
        so_far = np.append(0, np.cumsum(ranks == rank))
        best[so_far[stop] > so_far[first]] = rank
    return best


def _identical(kind: Kind, frame: pd.DataFrame, others: pd.DataFrame) -> Bools:
    """For each row of `frame`, tell whether `others` has the same light at the same time."""
    start, other_start = _extent(kind, frame)[0], _extent(kind, others)[0]
    twin = np.minimum(np.searchsorted(other_start, start), len(others) - 1)
    same = other_start[twin] == start
    for column in frame.columns.union(others.columns).difference(_NOT_LIGHT):
        ours, theirs = (_values(part, column) for part in (frame, others))
        same &= (ours == theirs[twin]) | (np.isnan(ours) & np.isnan(theirs[twin]))
    return np.asarray(same)


def _values(frame: pd.DataFrame, column: str) -> Floats:
    return frame[column].to_numpy(dtype=float, na_value=np.nan) if column in frame else np.full(len(frame), np.nan)


def trimmed(frame: pd.DataFrame) -> pd.DataFrame:
    """Cut the missing values before the first value and after the last: they are not a gap, but not published."""
    rows = np.flatnonzero(has_value(frame))
    return frame.iloc[rows[0] : rows[-1] + 1] if rows.size else frame.iloc[:0]

"""New readings over held ones: the later wins, but fill and bad values never replace good ones."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from solarcore.arrays import Bools, Floats, Ints
from solarcore.periods import MIN_COVERAGE
from solarcore.sky.coverage import SEAM_SECONDS
from solarcore.sky.sun import seconds_of

_BOOKKEEPING = ["flags", "usable", "reply"]


class Merged(NamedTuple):
    frame: pd.DataFrame
    added: int = 0
    revised: int = 0


def has_value(frame: pd.DataFrame) -> Bools:
    from_components = frame["dhi"].notna() & frame["dni"].notna() if "dni" in frame else False
    return (frame["ghi"].notna() | from_components).to_numpy()


def same_readings(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    return len(one) == len(other) and (one.empty or bool(_identical(one, other).all()))


def merge(held: pd.DataFrame, new: pd.DataFrame, *, keep_components: bool = False) -> Merged:
    """Each new row replaces the held rows that it overlaps, whatever their step, unless one is better.

    With `keep_components`, a row that has lost its DHI or DNI to fill is worse than one that has them.
    """
    if held.empty:
        return Merged(_trimmed(new), int(has_value(new).sum()))
    new = new[_rank(new, keep_components) >= _best_under(new, held, _rank(held, keep_components))]
    replaced = _best_under(held, new, np.zeros(len(new), dtype=np.int64)) >= 0
    over_value = _best_under(new, held, has_value(held).astype(np.int64)) > 0
    frame = pd.concat([held[~replaced], new], ignore_index="month" in new)
    frame = frame.iloc[np.argsort(_extent(frame)[0])].astype({"reply": "category"})
    return Merged(
        _trimmed(frame),
        added=int((has_value(new) & ~over_value).sum()),
        revised=int((has_value(new) & over_value & ~_identical(new, held)).sum()),
    )


def _extent(frame: pd.DataFrame) -> tuple[Floats, Floats]:
    """Where each row starts and ends: in seconds, or in months."""
    if "month" in frame:
        start = (frame["year"].fillna(0) * 12 + frame["month"]).to_numpy(dtype=float)
        return start, start + 1
    start = seconds_of(frame.index)
    return start, start + frame["minutes"].to_numpy() * 60 - SEAM_SECONDS


def _rank(frame: pd.DataFrame, keep_components: bool) -> Ints:
    """0 for fill, 1 for a bad value, and more for a good one."""
    usable = frame["usable"].to_numpy(dtype=bool)
    rank = has_value(frame).astype(np.int64) + usable
    if "month" in frame:
        rank += usable & (frame["coverage"].to_numpy() >= MIN_COVERAGE)
    elif keep_components:
        rank += usable * frame[["ghi", "dhi", "dni"]].notna().sum(axis=1).to_numpy()
    return np.asarray(rank)


def _best_under(frame: pd.DataFrame, others: pd.DataFrame, ranks: Ints) -> Ints:
    """For each row of `frame`, the highest rank among the rows of `others` that it overlaps, or −1."""
    (start, end), (other_start, other_end) = _extent(frame), _extent(others)
    first, stop = np.searchsorted(other_end, start, "right"), np.searchsorted(other_start, end, "left")
    best = np.full(len(frame), -1)
    for rank in np.unique(ranks):
        so_far = np.append(0, np.cumsum(ranks == rank))
        best[so_far[stop] > so_far[first]] = rank
    return best


def _identical(frame: pd.DataFrame, others: pd.DataFrame) -> Bools:
    """For each row of `frame`, whether `others` has the same values at the same time."""
    start, other_start = _extent(frame)[0], _extent(others)[0]
    twin = np.minimum(np.searchsorted(other_start, start), len(others) - 1)
    same = other_start[twin] == start
    for column in frame.columns.union(others.columns).difference(_BOOKKEEPING):
        ours, theirs = (_values(part, column) for part in (frame, others))
        same &= (ours == theirs[twin]) | (np.isnan(ours) & np.isnan(theirs[twin]))
    return np.asarray(same)


def _values(frame: pd.DataFrame, column: str) -> Floats:
    return frame[column].to_numpy(dtype=float, na_value=np.nan) if column in frame else np.full(len(frame), np.nan)


def _trimmed(frame: pd.DataFrame) -> pd.DataFrame:
    """Fill before the first value and after the last is not a gap: it is not published yet."""
    rows = np.flatnonzero(has_value(frame))
    return frame.iloc[rows[0] : rows[-1] + 1] if rows.size else frame.iloc[:0]

"""Whether a source's new values for stored days are near enough to the stored ones to be taken unasked."""

import numpy as np
import pandas as pd

from expectations.findings import Finding, finding
from expectations.validator import Validator, failing_rows
from solarcore.periods import month_name
from solarcore.quality.changes import revision_ratios
from solarcore.variables import Kind

_DAYS_A_MONTH = 30


def check_revision(validator: Validator, kind: Kind, stored: pd.DataFrame, new: pd.DataFrame) -> Finding | None:
    """Compare the months in which both frames have `usable` rows. None if there are no such rows."""
    if stored.empty or new.empty:
        return None
    stored, new = (frame[frame["usable"].to_numpy(dtype=bool)] for frame in (stored, new))
    ratios = _of_means(stored, new) if kind is Kind.MONTHLY_MEANS else _of_intervals(stored, new)
    if ratios.empty:
        return None
    moved = ratios[failing_rows(validator.failures("revisions", ratios), len(ratios))]
    if moved.empty:
        return Finding("revision")
    # GHI is named before DHI, which mostly follows it.
    change = 100 * (moved - 1)
    name = "ghi" if change["ghi"].abs().max() >= change["dhi"].abs().max() / 2 or change["dhi"].isna().all() else "dhi"
    worst = int(change[name].abs().argmax())
    percent, (year, month) = change[name].iloc[worst], divmod(int(change.index[worst]), 100)
    when = month_name(month) + (f" {year}" if year else "")
    size = f"{abs(percent):.0f}% {'higher' if percent > 0 else 'lower'}"
    detail = f"the {name.upper()} of {when} came back {size} than is stored, by a fault at the source or a reprocessing"
    return finding("revision", len(moved), detail, rejects=True)


def _of_means(stored: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    stored, new = (
        frame.set_axis(frame["year"].fillna(0).astype(int) * 100 + frame["month"]) for frame in (stored, new)
    )
    stored, new = stored.align(new, join="inner", axis=0)
    return revision_ratios(stored, new, stored.index.to_series(), pd.Series(_DAYS_A_MONTH, stored.index))


def _of_intervals(stored: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    stored, new = stored.align(new, join="inner", axis=0)
    times = pd.DatetimeIndex(stored.index)
    month = pd.Series(times.year.astype(np.int64) * 100 + times.month, times)
    # A value of another step, as an import may have left, is no revision of this one.
    return revision_ratios(stored, new, month, (new["minutes"] / 60_000).where(new["minutes"] == stored["minutes"]))

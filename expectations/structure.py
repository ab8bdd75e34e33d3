"""Whether new data can be judged at all: their columns, times, place and dates."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from expectations.findings import Finding, finding
from expectations.validator import Validator
from solarcore.variables import IRRADIANCE, Kind


class Batch(NamedTuple):
    """A reply or a file, with what was asked of it."""

    frame: pd.DataFrame
    km_from_site: float = 0.0
    asked: tuple[date, date] | None = None


def check_structure(validator: Validator, kind: Kind, batches: list[Batch]) -> Finding:
    """Check the structure of batches that must not overlap. One call serves them all."""
    view = pd.concat([_structure_view(batch, kind) for batch in batches], ignore_index=True)
    suite = "monthly_structure" if kind is Kind.MONTHLY_MEANS else "interval_structure"
    faults = [failure.fault for failure in validator.failures(suite, view, whole=True)]
    return finding("structure", len(faults), ", and ".join(sorted(faults)), rejects=True)


def _structure_view(batch: Batch, kind: Kind) -> pd.DataFrame:
    view = batch.frame.filter([*IRRADIANCE, "minutes", "month"]).assign(km_from_site=batch.km_from_site)
    if kind is Kind.MONTHLY_MEANS:
        year = batch.frame["year"].astype(float)
        return view.assign(year=year, year_and_month=year.fillna(0) * 100 + view["month"])
    times = pd.DatetimeIndex(batch.frame.index).tz_convert(None)
    own_clock = pd.DatetimeIndex(batch.frame["stamp"]) if "stamp" in batch.frame else times
    off_grid = (own_clock - own_clock.min()).total_seconds().to_numpy() % (view["minutes"].to_numpy() * 60)
    first, last = map(pd.Timestamp, batch.asked or (times.min(), times.max()))
    outside = np.max([(first.floor("D") - times.floor("D")).days, (times - last).days], axis=0, initial=0)
    years = times.year.astype(float)  # Great Expectations compares narrower numbers one by one
    return view.assign(time_utc=times, year=years, seconds_off_grid=off_grid, days_outside=outside)

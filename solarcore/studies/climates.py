"""A site's light, as the analyses see it: irradiation by model, month and plane."""

import calendar
from collections.abc import Sequence
from typing import Literal, Protocol

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.errors import InputError
from solarcore.models import MODELS
from solarcore.models.monthly import DAYS, MONTHLY_MODELS, diffuse_fraction, tilted_ratio
from solarcore.planes.sweeping import long_term_weights, sweep, weighted_totals
from solarcore.sky.coverage import MIN_COVERAGE, dark_months
from solarcore.sky.prepare import Sky

Angles = Sequence[int]


class Climate(Protocol):
    """Irradiation in kWh/m² by one family of models."""

    models: list[str]

    def monthly(self, tilts: Angles, azimuths: Angles) -> Floats:
        """[model, 12, tilt, azimuth], NaN for a month without data."""

    def annual(self, tilts: Angles, azimuths: Angles) -> Floats:
        """[model, tilt, azimuth]."""

    def yearly(self, years: list[int], tilts: Angles, azimuths: Angles) -> Floats:
        """[model, year, tilt, azimuth], for complete years."""


class HourlyClimate:
    def __init__(self, sky: Sky) -> None:
        self.models = list(MODELS)
        self._sky = sky

    def monthly(self, tilts: Angles, azimuths: Angles) -> Floats:
        return sweep(self._sky, tilts, azimuths)

    def annual(self, tilts: Angles, azimuths: Angles) -> Floats:
        together = np.zeros(len(self._sky.months), dtype=np.int64)
        return weighted_totals(self._sky, together, long_term_weights(self._sky), 1, tilts, azimuths)[:, 0]

    def yearly(self, years: list[int], tilts: Angles, azimuths: Angles) -> Floats:
        year = self._sky.months["year"].to_numpy()
        weight = np.isin(year, years).astype(float)
        return weighted_totals(self._sky, np.searchsorted(years, year), weight, len(years), tilts, azimuths)


class MonthlyClimate:
    """From the used months' `year`, `month`, and `ghi` and `dhi` in kWh/m²/day."""

    def __init__(self, means: pd.DataFrame, latitude: float, albedo: float, diffuse: Literal["erbs", "page"]) -> None:
        self.models = list(MONTHLY_MODELS)
        self._means = means.assign(days=days_in(means))
        self._latitude, self._albedo, self._diffuse = latitude, albedo, diffuse

    def monthly(self, tilts: Angles, azimuths: Angles) -> Floats:
        return self._totals(self._means, tilts, azimuths)

    def annual(self, tilts: Angles, azimuths: Angles) -> Floats:
        return np.asarray(self.monthly(tilts, azimuths).sum(axis=1))

    def yearly(self, years: list[int], tilts: Angles, azimuths: Angles) -> Floats:
        each = [self._totals(self._means[self._means["year"].isin([y])], tilts, azimuths) for y in years]
        return np.asarray(np.stack(each, axis=1).sum(axis=2))

    def _totals(self, means: pd.DataFrame, tilts: Angles, azimuths: Angles) -> Floats:
        month, days, ghi, dhi = (means[name].to_numpy(dtype=float) for name in ("month", "days", "ghi", "dhi"))

        def total(values: Floats) -> Floats:
            return np.bincount(month.astype(np.int64) - 1, values, 12).astype(float)

        dark = dark_months(self._latitude)
        with np.errstate(invalid="ignore"):  # 0/0 is a month without data
            irradiation = total(ghi * days) / total(np.ones_like(days))
            daily = total(ghi * days) / total(days)
            # Months that lack a diffuse value take the fraction of those that have one.
            diffuse = daily * total(np.nan_to_num(dhi) * days) / total(ghi * days * ~np.isnan(dhi))
        irradiation, daily = (np.where(dark & np.isnan(values), 0, values) for values in (irradiation, daily))
        fraction = diffuse_fraction(daily, diffuse, self._latitude, self._diffuse, dark)
        planes = np.asarray(tilts, dtype=float), np.asarray(azimuths, dtype=float)
        ratios = [tilted_ratio(model, fraction, self._latitude, *planes, self._albedo) for model in self.models]
        return np.asarray(np.array(ratios) * irradiation[:, None, None])


def days_in(means: pd.DataFrame) -> Floats:
    """A month without a year has the days of a common year."""
    month = means["month"].to_numpy(dtype=np.int64)
    leap = np.array([pd.notna(year) and calendar.isleap(int(year)) for year in means["year"]], dtype=bool)
    return np.asarray(DAYS[month - 1] + (leap & (month == 2)), dtype=float)


def monthly_means_of(sky: Sky) -> pd.DataFrame:
    """An hourly site's own monthly means, in kWh/m²/day."""
    months = sky.months[sky.months["hours"] > 0]
    days = months["days"] * months["coverage"]
    return months[["year", "month", "coverage", "used"]].assign(ghi=months["ghi"] / days, dhi=months["dhi"] / days)


def prepare_means(frame: pd.DataFrame, latitude: float) -> pd.DataFrame:
    """A table of `month` and `ghi` in kWh/m²/day, with `year`, `dhi`, `coverage` and `used` filled in."""
    if "ghi" not in frame or frame.empty or not frame["month"].isin(range(1, 13)).all():
        raise InputError("Monthly means need rows of `month` (1 to 12) and `ghi` in kWh/m²/day.")
    means = frame.reindex(columns=["year", "month", "ghi", "dhi", "coverage"]).reset_index(drop=True)
    means = means.astype({"year": "Int64", "month": "int64", "ghi": float, "dhi": float, "coverage": float})
    if means.duplicated(["year", "month"]).any():
        raise InputError("A month appears twice: give each month once, or add a `year` column.")
    if (means[["ghi", "dhi"]] < 0).any(axis=None):
        raise InputError("A monthly mean is negative: give kWh/m²/day, and leave unknown values empty.")
    dark = dark_months(latitude)[means["month"] - 1]
    coverage = means["coverage"].fillna(1.0).where(means["ghi"].notna(), 0.0).mask(dark, 1.0)
    return means.assign(coverage=coverage, used=coverage >= MIN_COVERAGE)


def complete_years(means: pd.DataFrame, latitude: float) -> list[int]:
    """The calendar years in which every month that has daylight is used."""
    lit = ~dark_months(latitude)
    counts = means[means["used"] & lit[means["month"] - 1]].groupby("year").size()
    return [int(year) for year in counts.index[counts == lit.sum()]]

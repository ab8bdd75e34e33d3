"""A site's light, as the analyses see it: irradiation by model, month and plane."""

from collections.abc import Sequence
from typing import Literal, Protocol

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.models import MODELS
from solarcore.models.monthly import MONTHLY_MODELS, diffuse_fraction, tilted_ratio
from solarcore.planes.sweeping import long_term_weights, sweep, weighted_totals
from solarcore.sky.coverage import dark_months
from solarcore.sky.means import days_in
from solarcore.sky.prepare import Sky

Angles = Sequence[int]


class Climate(Protocol):
    """Irradiation in kWh/m² by one family of models."""

    models: list[str]

    def monthly(self, tilts: Angles, azimuths: Angles) -> Floats:
        """Compute the long-term monthly sums as [model, 12, tilt, azimuth], NaN for a month without data."""

    def annual(self, tilts: Angles, azimuths: Angles) -> Floats:
        """Compute the long-term annual sums as [model, tilt, azimuth]."""

    def yearly(self, years: list[int], tilts: Angles, azimuths: Angles) -> Floats:
        """Compute the sums of these complete years as [model, year, tilt, azimuth]."""


class HourlyClimate:
    """The `Climate` of the hourly models, from a prepared sky."""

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


class SyntheticClimate(HourlyClimate):
    """The `Climate` of the hourly models, from synthetic hours. Means cannot tell east from west, so nor does it."""

    def monthly(self, tilts: Angles, azimuths: Angles) -> Floats:
        eastern, mirror = np.unique([min(azimuth, 360 - azimuth) for azimuth in azimuths], return_inverse=True)
        return super().monthly(tilts, eastern.tolist())[..., mirror]


class FilledClimate:
    """The `Climate` of readings that lack some calendar months, with estimates of just those months."""

    def __init__(self, readings: HourlyClimate, estimates: HourlyClimate) -> None:
        self.models = readings.models
        self._readings, self._estimates = readings, estimates

    def monthly(self, tilts: Angles, azimuths: Angles) -> Floats:
        known = self._readings.monthly(tilts, azimuths)
        return np.where(np.isnan(known), self._estimates.monthly(tilts, azimuths), known)

    def annual(self, tilts: Angles, azimuths: Angles) -> Floats:
        return self._readings.annual(tilts, azimuths) + self._estimates.annual(tilts, azimuths)

    def yearly(self, years: list[int], tilts: Angles, azimuths: Angles) -> Floats:
        return self._readings.yearly(years, tilts, azimuths)


class MonthlyClimate:
    """The `Climate` of the monthly models, from the used months' `year`, `month`, `ghi` and `dhi` (kWh/m²/day)."""

    def __init__(self, means: pd.DataFrame, latitude: float, albedo: float, diffuse: Literal["erbs", "page"]) -> None:
        self.models = list(MONTHLY_MODELS)
        self._means = means.assign(days=days_in(means))
        self._latitude, self._albedo, self._diffuse = latitude, albedo, diffuse

    def monthly(self, tilts: Angles, azimuths: Angles) -> Floats:
        return self._totals([self._means], tilts, azimuths)[:, 0]

    def annual(self, tilts: Angles, azimuths: Angles) -> Floats:
        return np.asarray(self.monthly(tilts, azimuths).sum(axis=1))

    def yearly(self, years: list[int], tilts: Angles, azimuths: Angles) -> Floats:
        each = [self._means[self._means["year"].isin([year])] for year in years]
        return np.asarray(self._totals(each, tilts, azimuths).sum(axis=2))

    def _totals(self, parts: list[pd.DataFrame], tilts: Angles, azimuths: Angles) -> Floats:
        """Compute the monthly sums of each part of the means, as [model, part, 12, tilt, azimuth]."""
        irradiation, fraction = np.stack([self._horizontal(means) for means in parts], axis=1)
        planes = np.asarray(tilts, dtype=float), np.asarray(azimuths, dtype=float)
        ratios = [tilted_ratio(model, fraction, self._latitude, *planes, self._albedo) for model in self.models]
        return np.asarray(np.array(ratios) * irradiation[..., None, None])

    def _horizontal(self, means: pd.DataFrame) -> tuple[Floats, Floats]:
        """Give each calendar month's irradiation on a flat plane, and its diffuse fraction."""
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
        return irradiation, diffuse_fraction(daily, diffuse, self._latitude, self._diffuse, dark)

"""From readings to a sky: GHI, DHI and DNI that agree with each other and with the sun."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pvlib

from solarcore.arrays import Floats
from solarcore.errors import InputError
from solarcore.periods import MIN_COVERAGE
from solarcore.place import DEFAULT_ALBEDO, check_albedo
from solarcore.sky.coverage import coverage_of, daily_sums, monthly_sums
from solarcore.sky.intervals import place_intervals
from solarcore.sky.sun import day_of_year

DECOMPOSITIONS = ("erbs", "dirint", "disc")


@dataclass(frozen=True)
class Sky:
    """What `sweep` works on."""

    latitude: float
    longitude: float
    albedo: float
    intervals: pd.DataFrame  # ghi, dhi, dni, dni_extra, solar_zenith, solar_azimuth; NaN where unusable
    days: pd.DataFrame  # by local date: coverage
    months: pd.DataFrame  # year, month, coverage, used, and the sums of ghi and dhi in kWh/m²
    estimated_share: float  # of the GHI, the part whose diffuse light had to be estimated


def prepare_sky(
    frame: pd.DataFrame,
    latitude: float,
    longitude: float,
    *,
    albedo: float = DEFAULT_ALBEDO,
    diffuse: str = "erbs",
) -> Sky:
    """Prepare `ghi` (and `dhi`, `dni` if known) in W/m², indexed by zone-aware interval starts.

    DNI is always derived from GHI and DHI, so that the three close; a given DNI only supplies a missing DHI
    or GHI. With GHI alone, DHI is estimated by `diffuse`: erbs, dirint or disc. NaN and fill values count as
    missing. The step is read from the index, or from a `minutes` column. No quality check is applied.
    """
    check_albedo(albedo)
    if diffuse not in DECOMPOSITIONS:
        raise InputError(f"Hourly diffuse light cannot be estimated by {diffuse!r}: use erbs, dirint or disc.")
    intervals = place_intervals(frame, latitude, longitude)
    zenith = intervals["solar_zenith"].to_numpy()
    ghi, dhi, dni = (np.maximum(intervals[column].to_numpy(), 0) for column in ("ghi", "dhi", "dni"))
    dhi = np.where(np.isnan(dhi), ghi - dni * intervals["mean_cos"].to_numpy(), dhi)
    estimated = np.isnan(dhi) & ~np.isnan(ghi)
    if estimated.any():
        dhi = np.where(estimated, _estimate_dhi(diffuse, ghi, intervals), dhi)
    dhi, dni = close(ghi, dhi, zenith, intervals["dni_extra"].to_numpy())
    intervals = intervals.assign(ghi=ghi, dhi=dhi, dni=dni, albedo=albedo)

    usable = intervals["extraterrestrial"].to_numpy() * ~np.isnan(ghi)
    days = daily_sums(intervals, latitude, longitude, usable=usable, ghi=ghi, dhi=dhi)
    months = monthly_sums(days, latitude)
    return Sky(
        latitude,
        longitude,
        albedo,
        intervals,
        days.assign(coverage=coverage_of(days)),
        months.assign(used=months["coverage"] >= MIN_COVERAGE),
        float(ghi[estimated].sum() / max(np.nansum(ghi), 1e-9)),
    )


def close(ghi: Floats, dhi: Floats, zenith: Floats, dni_extra: Floats) -> tuple[Floats, Floats]:
    """DHI and DNI that add up to GHI exactly. What the caps take from the beam goes to DHI."""
    cos_zenith = np.cos(np.radians(np.minimum(zenith, 88)))
    limit = np.where(zenith < 88, 0.95 * dni_extra * cos_zenith**0.2 + 10, 0)
    dni = np.minimum((ghi - np.clip(dhi, 0, ghi)) / cos_zenith, limit)
    return np.maximum(ghi - dni * cos_zenith, 0), dni


def _estimate_dhi(method: str, ghi: Floats, intervals: pd.DataFrame) -> Floats:
    zenith, day = intervals["solar_zenith"].to_numpy(), day_of_year(intervals["day"].to_numpy())
    erbs: Floats = pvlib.irradiance.erbs(ghi, zenith, day)["dhi"]
    if method == "erbs":
        return erbs
    if method == "disc":
        dni = pvlib.irradiance.disc(ghi, zenith, day)["dni"]
    else:
        dni = pvlib.irradiance.dirint(pd.Series(ghi, intervals.index), zenith, intervals.index).to_numpy()
    # DIRINT has no value for an interval without a sunlit neighbour.
    return np.where(np.isnan(dni), erbs, ghi - dni * np.cos(np.radians(zenith)))

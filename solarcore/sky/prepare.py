"""The prepared sky: GHI, DHI and DNI that agree with each other and with the sun."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pvlib

from solarcore.arrays import Floats
from solarcore.errors import InputError
from solarcore.periods import MIN_COVERAGE
from solarcore.place import DEFAULT_ALBEDO, check_albedo
from solarcore.sky.coverage import coverage_of, daily_sums, monthly_sums
from solarcore.sky.intervals import place_intervals, with_datetime_index
from solarcore.sky.sun import day_of_year
from solarcore.variables import WEATHER

DECOMPOSITIONS = ("erbs", "dirint", "disc")


@dataclass(frozen=True)
class Sky:
    """A site's irradiance, sun positions and coverage, as `prepare_sky` returns them and `sweep` takes them.

    Attributes
    ----------
    latitude, longitude : float
        North and east positive. [degrees]
    albedo : float
        Ground reflectance, 0 to 1.
    intervals : pandas.DataFrame
        A row for each interval, indexed by its start in UTC. The columns include `ghi`, `dhi` and `dni`, which are
        NaN where unusable, and `dni_extra` [W/m²]; the apparent `solar_zenith` and `solar_azimuth` [degrees]; and
        the length in `minutes`. The frame's `temp_air` and `wind_speed` are passed on as they are.
    days : pandas.DataFrame
        A row for each date in local mean solar time. The columns include the sums of `ghi` and `dhi` [kWh/m²], and
        `coverage`: the share of the extraterrestrial irradiation that falls in usable intervals, 0 to 1.
    months : pandas.DataFrame
        The same by `year` and `month`, with `used` true from a coverage of 0.9. The sums are not scaled for gaps.
    estimated_share : float
        The share of the total GHI whose diffuse light had to be estimated, 0 to 1.
    """

    latitude: float
    longitude: float
    albedo: float
    intervals: pd.DataFrame
    days: pd.DataFrame
    months: pd.DataFrame
    estimated_share: float

    def __repr__(self) -> str:
        starts, used = self.intervals.index, self.months["used"]
        return (
            f"<Sky at {self.latitude:g}, {self.longitude:g}: {len(starts):,} intervals from {starts[0]:%Y-%m-%d} to "
            f"{starts[-1]:%Y-%m-%d} UTC, {used.sum()} of {len(used)} months used, albedo {self.albedo:g}>"
        )


def prepare_sky(
    frame: pd.DataFrame,
    latitude: float,
    longitude: float,
    *,
    albedo: float = DEFAULT_ALBEDO,
    diffuse: str = "erbs",
) -> Sky:
    """Prepare an irradiance series for `sweep`: add the sun's position, derive DNI and measure coverage.

    DNI is always derived from GHI and DHI, so that the three close; a given DNI only supplies a missing DHI
    or GHI. No quality check is applied.

    Parameters
    ----------
    frame : pandas.DataFrame
        Interval means of `ghi`, and of `dhi` and `dni` if known, indexed by zone-aware interval starts. `dhi` and
        `dni` together can stand in for `ghi`. NaN, infinities and fill values (−98 or less) count as missing, and
        other negative values as 0. The step, 1 to 60 minutes, is read from a `minutes` column, or else from the
        index. [W/m²]
    latitude : float
        −90 to 90, north positive. [degrees]
    longitude : float
        −180 to 180, east positive. [degrees]
    albedo : float, default 0.2
        Ground reflectance, 0 to 1.
    diffuse : {"erbs", "dirint", "disc"}, default "erbs"
        The decomposition model that estimates DHI where there is GHI alone.

    Returns
    -------
    Sky
        The intervals in time order [W/m²], and their daily and monthly sums [kWh/m²] with coverage.

    Raises
    ------
    InputError
        If a coordinate or the albedo is not one number in its range, or `diffuse` is unknown; if the frame is empty,
        or has neither `ghi` nor both `dhi` and `dni`; if times are missing, lack a zone, repeat, overlap or lie outside
        1900 to 2100; or if the step is unknown, is out of range, or changes without a `minutes` column.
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
    for name in frame.columns.intersection(list(WEATHER)):
        intervals[name] = with_datetime_index(frame)[name].sort_index().to_numpy()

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
    """Derive the DHI and DNI that add up to GHI exactly. What the caps take from the beam goes to DHI."""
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

"""The sun over intervals of time. Times here are seconds since 1970 in UTC.

pvlib's SPA gives the declination and the equation of time once a day; both change so slowly that
interpolating them keeps the position within 0.005° of SPA's own, at a small part of its cost.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pvlib
from pvlib import spa

from solarcore.arrays import Floats, Ints

DAY = 86400
_EPHEMERIS_DAYS = 1024
_PRESSURE_HPA, _TEMPERATURE_C, _DELTA_T_S, _REFRACTION_DEG = 1013.25, 12.0, 67.0, 0.5667  # pvlib's defaults
_PARALLAX_DEG = 0.00244
_APPARENT_HORIZON = np.sin(np.radians(-0.57))  # where refraction just lifts the sun's centre into view


class Sun(NamedTuple):
    """The sun's position and extraterrestrial irradiance, with one value for each interval."""

    zenith: Floats  # apparent, in degrees, at the middle of the sunlit part
    azimuth: Floats
    mean_cos: Floats  # μ, the interval's mean of max(cos z, 0)
    dni_extra: Floats  # E0, W/m²


class Path(NamedTuple):
    """The sun's course through intervals: cos z = level + swing · cos(hour angle). Angles in radians."""

    declination: Floats
    hour_angle: Floats  # at the interval's middle
    half_width: Floats
    level: Floats
    swing: Floats

    def part_above(self, cos_zenith: float) -> tuple[Floats, Floats]:
        """Find the hour angles between which cos z exceeds `cos_zenith`; they are equal if it never does."""
        middle = (self.hour_angle + np.pi) % (2 * np.pi) - np.pi
        threshold = (cos_zenith - self.level) / self.swing
        setting = np.where(threshold <= -1, np.inf, np.arccos(np.clip(threshold, -1, 1)))
        return (
            np.clip(middle - self.half_width, -setting, setting),
            np.clip(middle + self.half_width, -setting, setting),
        )

    def mean_cos(self) -> Floats:
        """Average max(cos z, 0) over each interval."""
        rise, fall = self.part_above(0)
        integral = self.level * (fall - rise) + self.swing * (np.sin(fall) - np.sin(rise))
        return np.asarray(np.maximum(integral / (2 * self.half_width), 0))


def seconds_of(times: pd.Index) -> Floats:
    """Convert zone-aware times to seconds since 1970 in UTC."""
    return np.asarray(pd.DatetimeIndex(times).tz_convert(None).to_numpy("datetime64[ms]").astype(np.int64) / 1000)


def local_day(start: Floats, minutes: Floats, longitude: float) -> Ints:
    """Find the day of each interval's middle, in local mean solar time and counted from 1970."""
    return np.floor((start + minutes * 30 + longitude * 240) / DAY).astype(np.int64)


def path_of(start: Floats, minutes: Floats, latitude: float, longitude: float) -> Path:
    """Trace the sun's course through the intervals. The coordinates are in degrees."""
    days = (start + minutes * 30) / DAY
    blocks = range(int(days.min() // _EPHEMERIS_DAYS), int((days.max() + 1) // _EPHEMERIS_DAYS) + 1)
    nodes, declinations, time_equations = np.hstack([_ephemeris(block) for block in blocks])
    declination = np.interp(days, nodes, declinations)
    hour_angle = 2 * np.pi * (days % 1 - 0.5) + np.radians(longitude) + np.interp(days, nodes, time_equations)
    phi = np.radians(latitude)
    level, swing = np.sin(phi) * np.sin(declination), np.cos(phi) * np.cos(declination)
    return Path(declination, hour_angle, np.pi * minutes / 1440, level, swing)


def sun_over(start: Floats, minutes: Floats, latitude: float, longitude: float) -> Sun:
    """Locate the sun in each interval. The coordinates are in degrees."""
    path = path_of(start, minutes, latitude, longitude)
    rise, fall = path.part_above(_APPARENT_HORIZON)
    hour_angle = np.where(fall > rise, (rise + fall) / 2, path.hour_angle)
    cos_hour = np.cos(hour_angle)

    elevation = np.arcsin(np.clip(path.level + path.swing * cos_hour, -1, 1))
    elevation = np.degrees(elevation) - _PARALLAX_DEG * np.cos(elevation)
    elevation += spa.atmospheric_refraction_correction(_PRESSURE_HPA, _TEMPERATURE_C, elevation, _REFRACTION_DEG)
    phi = np.radians(latitude)
    from_south = np.arctan2(np.sin(hour_angle), cos_hour * np.sin(phi) - np.tan(path.declination) * np.cos(phi))
    dni_extra = extraterrestrial_normal(local_day(start, minutes, longitude))
    return Sun(90 - elevation, (np.degrees(from_south) + 180) % 360, path.mean_cos(), dni_extra)


def day_of_year(day: Ints) -> Ints:
    """Convert days since 1970 to days of the year, from 1."""
    dates = day.astype("datetime64[D]")
    return np.asarray((dates - dates.astype("datetime64[Y]")).astype(np.int64) + 1)


def months_since_1970(day: Ints) -> Ints:
    """Convert days since 1970 to months since 1970; January 1970 is 0."""
    return day.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def extraterrestrial_normal(day: Ints) -> Floats:
    """Compute E0, the extraterrestrial normal irradiance in W/m², for days since 1970."""
    first = day.min()
    each_day: Floats = pvlib.irradiance.get_extra_radiation(day_of_year(np.arange(first, day.max() + 1)))
    return np.asarray(each_day[day - first])


@lru_cache(maxsize=128)
def _ephemeris(block: int) -> Floats:
    """Tabulate rows of days since 1970, declination and equation of time (radians), at each midnight in UTC."""
    days = np.arange(_EPHEMERIS_DAYS, dtype=float) + block * _EPHEMERIS_DAYS
    sidereal, right_ascension, declination = spa.solar_position(
        days * DAY, 0, 0, 0, _PRESSURE_HPA, _TEMPERATURE_C, _DELTA_T_S, _REFRACTION_DEG, sst=True
    )
    return np.array([days, np.radians(declination), np.radians((sidereal - right_ascension) % 360 - 180)])

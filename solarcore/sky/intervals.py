"""Readings placed in time and under the sun, before anything is judged or repaired."""

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.errors import InputError
from solarcore.place import check_coordinates
from solarcore.sky.coverage import SEAM_SECONDS
from solarcore.sky.sun import local_day, seconds_of, sun_over
from solarcore.variables import IRRADIANCE

FIRST_YEAR, LAST_YEAR = 1900, 2100
_FILL_BELOW = -98.0  # -99, -999 and -9900 mean "no data" in every format of the field


def place_intervals(frame: pd.DataFrame, latitude: float, longitude: float) -> pd.DataFrame:
    """Sort the readings by time, and add each interval's length, local day and sun.

    `frame` is as for `prepare_sky`. The result is indexed by the start in UTC, and has `start` (seconds since
    1970), `minutes`, the local `day` (since 1970), `solar_zenith` and `solar_azimuth` (degrees), `mean_cos`, and in
    W/m² `ghi`, `dhi`, `dni`, `dni_extra` and the horizontal `extraterrestrial`. Missing values are NaN.

    A missing GHI is taken from DHI and DNI where both are there.
    """
    check_coordinates(latitude, longitude)
    if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.tz is None:
        raise InputError("The frame's index must be interval starts with a time zone: use tz_localize.")
    if "ghi" not in frame and not {"dhi", "dni"} <= set(frame.columns):
        raise InputError("The frame has no `ghi` column: give global horizontal irradiance in W/m².")
    if frame.empty or frame.index.hasnans:
        raise InputError("The frame is empty, or has rows without a time: give each row its start.")

    frame = frame.sort_index()
    times = pd.DatetimeIndex(frame.index).tz_convert("UTC").rename("time_utc")
    if times[0].year < FIRST_YEAR or times[-1].year > LAST_YEAR:
        raise InputError(f"The times must lie between {FIRST_YEAR} and {LAST_YEAR}: check the dates.")
    start = seconds_of(times)
    minutes = _lengths(frame, start)
    sun = sun_over(start, minutes, latitude, longitude)
    ghi, dhi, dni = (_readings(frame, component) for component in IRRADIANCE)
    columns = {
        "start": start,
        "minutes": minutes,
        "day": local_day(start, minutes, longitude),
        "ghi": np.where(np.isnan(ghi), dhi + dni * sun.mean_cos, ghi),
        "dhi": dhi,
        "dni": dni,
        "solar_zenith": sun.zenith,
        "solar_azimuth": sun.azimuth,
        "mean_cos": sun.mean_cos,
        "dni_extra": sun.dni_extra,
        "extraterrestrial": sun.dni_extra * sun.mean_cos,
    }
    return pd.DataFrame(columns, index=times, copy=False)


def _readings(frame: pd.DataFrame, column: str) -> Floats:
    if column not in frame:
        return np.full(len(frame), np.nan)
    values = frame[column].to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values) & (values > _FILL_BELOW), values, np.nan)


def _lengths(frame: pd.DataFrame, start: Floats) -> Floats:
    """Find each interval's minutes: the frame's own column, or else its commonest step."""
    steps = np.diff(start)
    if "minutes" in frame:
        minutes = frame["minutes"].to_numpy(dtype=float)
    elif steps.size:
        distinct, counts = np.unique(steps, return_counts=True)
        minutes = np.full(start.size, np.round(distinct[counts.argmax()] / 60, 1))
    else:
        raise InputError("One row does not show the step: add a `minutes` column.")
    overlaps = (steps == 0) | (steps < minutes[:-1] * 60 - SEAM_SECONDS)
    if overlaps.any():
        when = frame.index[overlaps.argmax()]
        raise InputError(f"The intervals repeat or overlap at {when}: give each time once, on one step.")
    if not ((minutes >= 1) & (minutes <= 60)).all():
        raise InputError("The step must be 1 to 60 minutes: give longer means as a monthly table.")
    return minutes

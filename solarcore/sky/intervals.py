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
_OTHER_STEP_ROWS = 12  # this many equal steps, with no usual one among them, are not gaps


def place_intervals(frame: pd.DataFrame, latitude: float, longitude: float) -> pd.DataFrame:
    """Sort the readings by time, and add each interval's length, local day and sun.

    `frame` is as for `prepare_sky`. The result is indexed by the start in UTC, and has `start` (seconds since
    1970), `minutes`, the local `day` (since 1970), `solar_zenith` and `solar_azimuth` (degrees), `mean_cos`, and in
    W/m² `ghi`, `dhi`, `dni`, `dni_extra` and the horizontal `extraterrestrial`. Missing values are NaN.

    A missing GHI is taken from DHI and DNI where both are there.
    """
    check_coordinates(latitude, longitude)
    frame = with_datetime_index(frame)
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


def with_datetime_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Convert an index that holds times in another type, such as Arrow's or Python's, to a DatetimeIndex."""
    index = frame.index
    if isinstance(index, pd.DatetimeIndex) or not (index.dtype.kind == "M" or index.inferred_type == "datetime"):
        return frame
    times = index.to_numpy(dtype=object)
    aware = all(time.tzinfo for time in times[index.notna()])
    return frame.set_axis(pd.to_datetime(times, utc=True).tz_convert("UTC" if aware else None))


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
        _check_one_step(frame.index, np.round(steps / 60, 1), minutes[0])
    else:
        raise InputError("One row does not show the step: add a `minutes` column.")
    overlaps = (steps == 0) | (steps < minutes[:-1] * 60 - SEAM_SECONDS)
    if overlaps.any():
        when = frame.index[overlaps.argmax()]
        raise InputError(f"The intervals repeat or overlap at {when}: give each time once, on one step.")
    if not ((minutes >= 1) & (minutes <= 60)).all():
        raise InputError("The step must be 1 to 60 minutes: give longer means as a monthly table.")
    return minutes


def _check_one_step(times: pd.Index, steps: Floats, usual: float) -> None:
    """Refuse a stretch of rows on a step other than the usual one, which would pass for gaps. Steps are in minutes."""
    others = np.flatnonzero((steps != usual) & (steps > 0))
    if others.size < _OTHER_STEP_ROWS or usual == 0:
        return
    stretch = np.cumsum(steps == usual)[others]
    _, first, counts = np.unique([stretch, steps[others]], axis=1, return_index=True, return_counts=True)
    if counts.max() >= _OTHER_STEP_ROWS:
        row = others[first[counts.argmax()]]
        raise InputError(
            f"The frame has two steps, mostly {usual:g} minutes but {steps[row]:g} minutes from {times[row]}: "
            "give each row's length in a `minutes` column, or resample to one step."
        )

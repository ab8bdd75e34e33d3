"""The best plane: facing south or north, at a given azimuth, or with both angles free."""

from typing import NamedTuple

import numpy as np

from solarcore.arrays import Floats, Ints
from solarcore.periods import PERIODS
from solarcore.place import equator_azimuth, pole_azimuth
from solarcore.studies.climates import Climate

TILTS = range(91)
AZIMUTHS = range(0, 360, 10)
_BAND = 0.99
_RIVAL_PEAK = 0.998  # a peak on the 10° grid this close to the best one may overtake it at 1°


class Optimum(NamedTuple):
    """The best plane, its gain over flat and its 1% band, named as the columns of `optimum_angles`."""

    tilt_deg: Ints
    azimuth_deg: Ints
    irradiation_kwh_m2: Floats
    gain_pct: Floats
    tilt_low_deg: Ints
    tilt_high_deg: Ints


def by_period(monthly: Floats) -> Floats:
    """Sum months into `PERIODS`: [model, 12, ...] to [model, period, ...]. A period that lacks a month is NaN."""
    return np.stack([monthly[:, list(months)].sum(axis=1) for months in PERIODS.values()], axis=1)


def best_facing(equator: Floats, pole: Floats, latitude: float) -> Optimum:
    """Find the best tilt facing the equator or the pole.

    `equator` and `pole` are kWh/m² facing each way, with `TILTS` on the last axis. The result drops that axis.
    """
    faces_pole = pole[..., 1:].max(axis=-1) > equator.max(axis=-1)
    curve = np.where(faces_pole[..., None], pole, equator)
    best = curve.max(axis=-1)
    tilt = curve.argmax(axis=-1)
    outside = curve < _BAND * best[..., None]
    tilts = np.array(TILTS)
    with np.errstate(invalid="ignore", divide="ignore"):  # a dark month's flat plane may get nothing
        gain = 100 * (best / equator[..., 0] - 1)
    return Optimum(
        tilt,
        np.where(faces_pole, pole_azimuth(latitude), equator_azimuth(latitude)),
        best,
        gain,
        np.where(outside & (tilts < tilt[..., None]), tilts + 1, 0).max(axis=-1),
        np.where(outside & (tilts > tilt[..., None]), tilts - 1, 90).min(axis=-1),
    )


def best_orientation(climate: Climate, annual: Floats, latitude: float) -> tuple[Ints, Ints, Floats]:
    """Find each model's best tilt and azimuth to 1°, and the annual kWh/m² there.

    The search refines `annual`, which is [model, tilt, azimuth] on `TILTS` × `AZIMUTHS`.
    """
    ridge, ridge_tilt = annual.max(axis=1), annual.argmax(axis=1)
    peaks = (ridge >= np.roll(ridge, 1, axis=1)) & (ridge >= np.roll(ridge, -1, axis=1)) & (ridge_tilt > 0)
    peaks &= ridge >= _RIVAL_PEAK * ridge.max(axis=1, keepdims=True)
    around = np.array(AZIMUTHS)[peaks.any(axis=0), None] + np.arange(-9, 10)
    azimuths = np.union1d(around % 360, [equator_azimuth(latitude)])
    tilts = np.union1d(np.clip(ridge_tilt[peaks, None] + np.arange(-2, 3), 0, 90), [0])

    fine = climate.annual(tilts.tolist(), azimuths.tolist())
    row, column = np.unravel_index(fine.reshape(len(fine), -1).argmax(axis=1), fine.shape[1:])
    azimuth = np.where(tilts[row] == 0, equator_azimuth(latitude), azimuths[column])
    return tilts[row], azimuth, fine.max(axis=(1, 2))

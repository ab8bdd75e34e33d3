"""What a horizon hides of the sun and of the sky. Angles are in degrees."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from solarcore.arrays import Floats
from solarcore.energy.horizon import Horizon

_AROUND = np.arange(0.5, 360)


def elevation_at(horizon: Horizon, azimuth: Floats) -> Floats:
    return np.asarray(np.interp(azimuth, horizon.azimuths, horizon.elevations, period=360))


def sky_share(horizon: Horizon, tilt: ArrayLike, azimuth: ArrayLike) -> Floats:
    """Compute the share of an even sky's light on a plane that the horizon leaves, for one plane or one a time."""
    if not horizon:
        return np.ones(())
    if np.ndim(tilt):
        return np.asarray(_shares_by_plane(horizon)(np.column_stack([tilt, np.mod(azimuth, 360)])))
    return _integrated(horizon, tilt, azimuth)


@lru_cache(maxsize=1)
def _shares_by_plane(horizon: Horizon) -> RegularGridInterpolator[np.float64]:
    tilts, azimuths = np.linspace(0, 90, 19), np.linspace(0, 360, 37)
    return RegularGridInterpolator((tilts, azimuths), _integrated(horizon, tilts[:, None], azimuths))


def _integrated(horizon: Horizon, tilt: ArrayLike, azimuth: ArrayLike) -> Floats:
    """Integrate cos θ over the hidden sky in front of the plane: exactly in elevation, and by degrees around."""
    beta = np.radians(np.asarray(tilt))[..., None]
    up, forward = np.cos(beta), np.sin(beta) * np.cos(np.radians(_AROUND - np.asarray(azimuth)[..., None]))

    def from_ground_to(elevation: Floats) -> Floats:
        return np.asarray(up * np.sin(elevation) ** 2 + forward * (elevation + np.sin(2 * elevation) / 2))

    behind = np.maximum(np.arctan2(-forward, up), 0)  # up to here the plane's own back hides the sky
    skyline = np.maximum(np.radians(elevation_at(horizon, _AROUND)), behind)
    hidden = (from_ground_to(skyline) - from_ground_to(behind)).mean(axis=-1)
    return np.asarray(np.clip(1 - hidden / ((1 + up[..., 0]) / 2), 0, 1))

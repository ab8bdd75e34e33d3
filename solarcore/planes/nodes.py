"""The few planes on which a smooth lobe is evaluated, and the interpolation from them to all. Angles are in radians."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from solarcore.arrays import Floats

_TILTS = 14
_NARROW = np.radians(60)  # the widest range of azimuths that is interpolated
_LEAST_AZIMUTHS, _ONE_MORE_AZIMUTH_FOR = 4, np.radians(6)


class LobeGrid(NamedTuple):
    """The angles to evaluate, each with the matrix that takes values there to the angles that are wanted."""

    tilts: Floats
    to_tilts: Floats
    azimuths: Floats
    to_azimuths: Floats | None

    def spread(self, values: Floats) -> Floats:
        """Take a value for each pair of `tilts` and `azimuths` to the wanted planes, as [tilt, azimuth]."""
        by_tilt = self.to_tilts @ values.reshape(self.tilts.size, -1)
        return by_tilt if self.to_azimuths is None else by_tilt @ self.to_azimuths.T


def lobe_grid(tilts: Floats, azimuths: Floats, smooth: bool) -> LobeGrid:
    """Choose where to evaluate a lobe that is wanted at these angles. Flat and upright are among the tilts."""
    by_tilt = _nodes(tilts, 0, np.pi / 2, _TILTS) if smooth and tilts.size > _TILTS else (tilts, np.eye(tilts.size))
    around = np.unwrap(azimuths)  # a range may reach across north
    count = _LEAST_AZIMUTHS + round(np.ptp(around) / _ONE_MORE_AZIMUTH_FOR)
    if smooth and 0 < np.ptp(around) <= _NARROW and azimuths.size > count:
        return LobeGrid(*by_tilt, *_nodes(around, around.min(), around.max(), count))
    return LobeGrid(*by_tilt, azimuths, None)


def _nodes(angles: Floats, low: float, high: float, count: int) -> tuple[Floats, Floats]:
    """Place Chebyshev's nodes from `low` to `high`, and give the matrix from them to the angles."""
    nodes, wanted = chebyshev.chebpts2(count), 2 * (angles - low) / (high - low) - 1
    at_nodes, at_angles = (chebyshev.chebvander(x, count - 1) for x in (nodes, wanted))
    return np.asarray(low + (nodes + 1) / 2 * (high - low)), np.asarray(at_angles @ np.linalg.inv(at_nodes))

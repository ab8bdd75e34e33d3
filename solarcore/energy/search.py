"""The best angles of an installation, to 1°.

Yield is smooth in the angles. So a scan of a sample of the intervals finds every peak roughly, and a few steps on
all the intervals then settle it.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from solarcore.arrays import Floats
from solarcore.energy.installation import Installation
from solarcore.energy.plant import Plant

Objective = Callable[[Floats], float]  # of the twelve months' yields

_TILTS = range(91)
_BAND = 0.99
_RIVAL = 0.95  # a peak of the sample that is this close to its best may be the true one
_AZIMUTH_SCAN = range(0, 360, 15)


class BestTilt(NamedTuple):
    """The best tilt, and the least and the greatest that stay within 1% of it."""

    tilt: int
    low: int
    high: int


def total(monthly: Floats) -> float:
    return float(monthly.sum())


def best_tilt(plant: Plant, installation: Installation, objective: Objective = total) -> BestTilt:
    """Find the best tilt at the installation's azimuth."""
    score, rough = _by_tilt(plant, installation, objective), _rough(plant, installation, objective)
    tilt = _peak(score, rough)
    near = np.flatnonzero(rough >= _BAND * rough[tilt])

    def edge(guess: int, outward: int) -> int:
        while score(guess) < _BAND * score(tilt):
            guess -= outward
        while guess + outward in _TILTS and score(guess + outward) >= _BAND * score(tilt):
            guess += outward
        return guess

    return BestTilt(tilt, edge(int(near.min(initial=tilt)), -1), edge(int(near.max(initial=tilt)), 1))


def best_azimuth(plant: Plant, installation: Installation, objective: Objective, tilt_is_free: bool) -> int:
    """Find the best azimuth, at the installation's tilt or at each azimuth's best."""

    def score(among: Plant, azimuth: int) -> float:
        turned = installation._replace(azimuth=azimuth % 360)
        if not tilt_is_free:
            return objective(among.output(turned).delivered)
        by_tilt = _by_tilt(among, turned, objective)
        # Flat scores the same every way, and would hide which way a slight tilt gains.
        return by_tilt(max(_peak(by_tilt, _rough(plant, turned, objective)), 1))

    exact = cache(lambda azimuth: score(plant, azimuth))
    rough = np.array([score(plant.sample, azimuth) for azimuth in _AZIMUTH_SCAN])
    peaks = (rough >= np.roll(rough, 1)) & (rough >= np.roll(rough, -1)) & (rough >= _RIVAL * rough.max())
    # Whole degrees of tilt leave ripples along the ridge, so look past the next azimuth.
    found = (_climb(exact, _AZIMUTH_SCAN[at], range(-360, 720), reach=3) for at in np.flatnonzero(peaks))
    return max(found, key=exact, default=round(installation.azimuth)) % 360


def _by_tilt(plant: Plant, installation: Installation, objective: Objective) -> Callable[[int], float]:
    return lambda tilt: objective(plant.output(installation._replace(tilt=tilt)).delivered)


def _rough(plant: Plant, installation: Installation, objective: Objective) -> Floats:
    """Estimate the score at every tilt, up to a factor."""
    score, scan = _by_tilt(plant.sample, installation, objective), _TILTS[::10]
    return np.asarray(CubicSpline(scan, [score(tilt) for tilt in scan])(_TILTS))


def _peak(score: Callable[[int], float], rough: Floats) -> int:
    padded = np.pad(rough, 1, constant_values=-np.inf)
    peaks = (rough > padded[:-2]) & (rough >= padded[2:]) & (rough >= _RIVAL * rough.max())
    return max((_climb(score, int(start), _TILTS) for start in np.flatnonzero(peaks)), key=score, default=0)


def _climb(score: Callable[[int], float], at: int, allowed: range, reach: int = 1) -> int:
    """Step to a higher score for as long as there is one within reach."""
    while True:
        around = (at + step for step in sorted(range(-reach, reach + 1), key=abs))
        if (higher := max((each for each in around if each in allowed), key=score)) == at:
            return at
        at = higher

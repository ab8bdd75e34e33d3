"""Models that brighten the horizon by a factor 1 + F·H, H = sin³(β/2)."""

import numpy as np

from solarcore.arrays import Floats
from solarcore.models.circumsolar import hay_1979
from solarcore.models.conditions import Conditions
from solarcore.models.model import model
from solarcore.models.terms import Shape, Term, Terms, horizon_view, sky_view


def _brightened(sky: Conditions, clear: Floats | float) -> Terms:
    near_sun = sky.dhi * clear * sky.sin_zenith**3
    return [
        Term(sky.dhi, sky_view),
        Term(sky.dhi * clear, horizon_view),
        Term(near_sun, sky_view, Shape.COS_SQUARED),
        Term(near_sun * clear, horizon_view, Shape.COS_SQUARED),
    ]


@model(
    "Temps-Coulson",
    1977,
    equation="Rd = V (1 + H)(1 + c² sin³z)",
    reference="Temps and Coulson 1977, Solar Energy 19, 179-184.",
    status="confirmed",
    notes="For clear skies; a flat plane gets up to 1.186 DHI. The printed form does not clip cos θ.",
)
def temps_coulson(sky: Conditions) -> Terms:
    return _brightened(sky, 1.0)


@model(
    "Klucher",
    1979,
    equation="Rd = V (1 + F H)(1 + F c² sin³z), F = 1 − kd²",
    reference="Klucher 1979, Solar Energy 23, 111-114.",
    status="confirmed",
    notes="A flat plane gets up to 1.186 DHI. The printed form does not clip cos θ.",
)
def klucher(sky: Conditions) -> Terms:
    return _brightened(sky, 1 - sky.diffuse_fraction**2)


@model(
    "HDKR (Reindl)",
    1990,
    equation="Rd = A Rb + (1 − A) V (1 + √kb H)",
    reference="Reindl, Beckman and Duffie 1990, Solar Energy 45, 9-17.",
    status="confirmed",
)
def hdkr(sky: Conditions) -> Terms:
    return [*hay_1979.definition(sky), Term(sky.dhi * (1 - sky.anisotropy) * np.sqrt(sky.beam_fraction), horizon_view)]

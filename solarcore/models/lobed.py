"""The two models whose shape around the sun changes with time."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from solarcore.arrays import Floats
from solarcore.models.conditions import Conditions, fraction
from solarcore.models.model import model
from solarcore.models.terms import Lobe, Term, Terms, gradient_share, gradient_view, sky_view

# a0 to a3, each a polynomial in h
_GUEYMARD = (
    (-0.897, -3.364, 3.960, -1.909),
    (4.448, -12.962, 34.601, -48.784, 27.511),
    (-2.770, 9.164, -18.876, 23.776, -13.014),
    (0.312, -0.217, -0.805, 0.318),
)


@model(
    "Gueymard",
    1987,
    equation=(
        "Rd = (1 − N)(exp(a0 + a1 cos θ + a2 cos²θ + a3 cos³θ) + F G) + N (V + n(0.5 + N) g)\n"
        "N = clip(6.6667 kd − 1.4167 if kd ≤ 0.227, else 1.2121 kd − 0.1758, 0, 1)\n"
        "F = (1 − 0.2249 sin²β + 0.1231 sin 2β − 0.0342 sin 4β)/0.7751\n"
        "a0 to a3 and G are polynomials in h = 0.01 (90 − z°)"
    ),
    reference="Gueymard 1987, Solar Energy 38, 367-386.",
    status="confirmed",
    notes="The printed form has four wrong signs, one wrong digit and a fixed b. cos θ is not clipped.",
)
def gueymard(sky: Conditions) -> Terms:
    height = 0.01 * (90 - sky.zenith_deg)
    kd = sky.diffuse_fraction
    cloud = fraction(np.where(kd <= 0.227, 6.6667 * kd - 1.4167, 1.2121 * kd - 0.1758))
    clear = sky.dhi * (1 - cloud)
    a0, a1, a2, a3 = (np.asarray(polyval(height, coefficients), dtype=float) for coefficients in _GUEYMARD)
    return [
        Lobe(clear * np.exp(a0), _exp_cubic, (a1, a2, a3)),
        Term(clear * polyval(height, (0.408, -0.323, 0.384, -0.170)), _clear_view),
        Term(sky.dhi * cloud, sky_view),
        Term(sky.dhi * cloud * gradient_share(0.5 + cloud), gradient_view),
    ]


def _exp_cubic(cos: Floats, a1: Floats, a2: Floats, a3: Floats) -> Floats:
    return np.exp(((a3 * cos + a2) * cos + a1) * cos)


def _clear_view(tilt: Floats) -> Floats:
    return np.asarray((1 - 0.2249 * np.sin(tilt) ** 2 + 0.1231 * np.sin(2 * tilt) - 0.0342 * np.sin(4 * tilt)) / 0.7751)


@model(
    "Modified Olmo",
    2009,
    equation=("Rd = exp(−kt (θ² − z²)) fc\nfc = 1 − ρ cos³(θ/2) if kt < 0.35; 1 − ρ sin(θ/2) if kt ≤ 0.65; else 1"),
    reference="Olmo et al. 1999, Energy 24, 689-704, as revised by Evseev and Kudish 2009.",
    status="confirmed",
    notes="The revision multiplies DHI, not GHI. The printed bins overlap. θ is not capped at 90°.",
)
def modified_olmo(sky: Conditions) -> Terms:
    kt = sky.clearness
    weight = sky.dhi * np.exp(kt * sky.zenith**2)
    mixed = weight * ((kt >= 0.35) & (kt <= 0.65))
    return [
        Lobe(weight * (kt < 0.35), _olmo_cloudy, (kt, sky.albedo)),
        # sin(θ/2) comes to a point at the sun. With that point as a lobe of its own, the rest is smooth.
        Lobe(mixed, _olmo_mixed, (kt, sky.albedo)),
        Lobe(-mixed * sky.albedo, _half_angle_sine, smooth=False),
        Lobe(weight * (kt > 0.65), _olmo_clear, (kt,)),
    ]


def _olmo_clear(cos: Floats, kt: Floats) -> Floats:
    return np.asarray(np.exp(-kt * np.arccos(cos) ** 2))


def _olmo_mixed(cos: Floats, kt: Floats, albedo: Floats) -> Floats:
    point = albedo * _half_angle_sine(cos)
    return _olmo_clear(cos, kt) * (1 - point) + point


def _half_angle_sine(cos: Floats) -> Floats:
    return np.sqrt(0.5 - 0.5 * cos)


def _olmo_cloudy(cos: Floats, kt: Floats, albedo: Floats) -> Floats:
    half_angle_squared = 0.5 + 0.5 * cos
    return _olmo_clear(cos, kt) * (1 - albedo * half_angle_squared * np.sqrt(half_angle_squared))

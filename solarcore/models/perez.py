"""Perez's models: an even sky, a circumsolar disc and a horizon band."""

import numpy as np
import pvlib

from solarcore.arrays import Floats
from solarcore.models.conditions import Conditions, ratio
from solarcore.models.model import model
from solarcore.models.terms import Term, Terms, circumsolar, sky_view

_CLEARNESS_EDGES = (1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2)

# f11 f12 f13 f21 f22 f23, from overcast to clear
_ALL_SITES_1990 = np.array(
    [
        [-0.008, 0.588, -0.062, -0.060, 0.072, -0.022],
        [0.130, 0.683, -0.151, -0.019, 0.066, -0.029],
        [0.330, 0.487, -0.221, 0.055, -0.064, -0.026],
        [0.568, 0.187, -0.295, 0.109, -0.152, -0.014],
        [0.873, -0.392, -0.362, 0.226, -0.462, 0.001],
        [1.132, -1.237, -0.412, 0.288, -0.823, 0.056],
        [1.060, -1.600, -0.359, 0.264, -1.127, 0.131],
        [0.678, -0.327, -0.250, 0.156, -1.377, 0.251],
    ]
)
_SANDIA_1988 = np.array(
    [
        [-0.196, 1.084, -0.006, -0.114, 0.180, -0.019],
        [0.236, 0.519, -0.180, -0.011, 0.020, -0.038],
        [0.454, 0.321, -0.255, 0.072, -0.098, -0.046],
        [0.866, -0.381, -0.375, 0.203, -0.403, -0.049],
        [1.026, -0.711, -0.426, 0.273, -0.602, -0.061],
        [0.978, -0.986, -0.350, 0.280, -0.915, -0.024],
        [0.748, -0.913, -0.236, 0.173, -1.045, 0.065],
        [0.318, -0.757, 0.103, 0.062, -1.698, 0.236],
    ]
)


def _three_parts(sky: Conditions, disc: Floats, band: Floats) -> Terms:
    """Build the terms of the even sky, the disc and the band. `disc` is DHI·F1 and `band` is DHI·F2."""
    return [Term(sky.dhi - disc, sky_view), circumsolar(disc * sky.rb85), Term(band, np.sin)]


def _tabulated(sky: Conditions, table: Floats) -> Terms:
    air_mass = pvlib.atmosphere.get_relative_airmass(sky.zenith_deg, "kastenyoung1989")
    brightness = ratio(sky.dhi * air_mass, sky.dni_extra, 0)
    low_sun = 1.041 * sky.zenith**3
    clearness = (ratio(sky.dhi + sky.dni, sky.dhi, 1) + low_sun) / (1 + low_sun)
    f11, f12, f13, f21, f22, f23 = table[np.digitize(clearness, _CLEARNESS_EDGES)].T
    f1 = np.maximum(f11 + f12 * brightness + f13 * sky.zenith, 0)
    f2 = f21 + f22 * brightness + f23 * sky.zenith
    return _three_parts(sky, sky.dhi * f1, sky.dhi * f2)


@model(
    "Perez 1990",
    1990,
    equation=(
        "Rd = (1 − F1) V + F1 Rb85 + F2 sin β\n"
        "F1 = max(f11 + f12 Δ + f13 z, 0), F2 = f21 + f22 Δ + f23 z, Δ = DHI M/E0\n"
        "with f from eight bins of ε = ((DHI + DNI)/DHI + 1.041 z³)/(1 + 1.041 z³)"
    ),
    reference="Perez et al. 1990, Solar Energy 44, 271-289.",
    status="confirmed",
    notes=(
        "The printed form has F1 sin β, garbles ε and Δ, and omits the floor on F1. The table in the MENA "
        "capitals paper has three wrong entries. Only the total is floored at zero, not the horizon term."
    ),
)
def perez_1990(sky: Conditions) -> Terms:
    return _tabulated(sky, _ALL_SITES_1990)


@model(
    "Perez 1988",
    1988,
    equation="Rd = (1 − F1) V + F1 Rb85 + F2 sin β, as `perez_1990` with the Sandia coefficients",
    reference="Perez et al. 1988, Sandia report SAND88-7030.",
    status="confirmed",
    notes="Nassar et al. print no table. That they meant pvlib's `sandiacomposite1988` is an inference.",
)
def perez_1988(sky: Conditions) -> Terms:
    return _tabulated(sky, _SANDIA_1988)


@model(
    "Perez-Driesse",
    2024,
    equation="Rd = (1 − F1) V + F1 Rb85 + F2 sin β, with F1 and F2 continuous in the sky's clearness",
    reference="Driesse, Jensen and Perez 2024, as implemented in pvlib.",
    status="confirmed",
)
def perez_driesse(sky: Conditions) -> Terms:
    # On a wall V is 1/2 and sin β is 1, so pvlib's components give away F1 and F2.
    wall = pvlib.irradiance.perez_driesse(
        90, 0, sky.dhi, sky.dni, sky.dni_extra, sky.zenith_deg, 0, return_components=True
    )
    return _three_parts(sky, np.maximum(sky.dhi - 2 * wall["poa_isotropic"], 0), wall["poa_horizon"])

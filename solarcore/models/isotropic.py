"""Models that depend on the tilt alone. Rd is sky diffuse over DHI."""

import numpy as np

from solarcore.models.conditions import Conditions
from solarcore.models.model import model
from solarcore.models.terms import Term, Terms, gradient_view, sky_view


@model(
    "Liu-Jordan (isotropic)",
    1963,
    equation="Rd = V",
    reference="Liu and Jordan 1963, Solar Energy 7, 53-74.",
    status="confirmed",
    needs_sun=False,
)
def liu_jordan(sky: Conditions) -> Terms:
    return [Term(sky.dhi, sky_view)]


@model(
    "Koronakis",
    1986,
    equation="Rd = (2 + cos β)/3",
    reference="Koronakis 1986, Solar Energy 36, 217-225.",
    status="confirmed",
    needs_sun=False,
)
def koronakis(sky: Conditions) -> Terms:
    return [Term(sky.dhi, lambda tilt: (2 + np.cos(tilt)) / 3)]


@model(
    "Jiménez-Castro",
    1986,
    equation="Rd = (1 + cos β)/5, and the plane's beam is scaled by 0.8",
    reference="Jiménez and Castro 1986, National Assembly of Geophysics and Geodesy II, 805.",
    status="unconfirmed",
    notes="Kept as Nassar et al. print it, which is probably garbled: a flat plane loses 60% of the diffuse light.",
    needs_sun=False,
    beam_factor=0.8,
)
def jimenez_castro(sky: Conditions) -> Terms:
    return [Term(sky.dhi, lambda tilt: (1 + np.cos(tilt)) / 5)]


@model(
    "Tian",
    2001,
    equation="Rd = 1 − β/π",
    reference="Tian et al. 2001, Agricultural and Forest Meteorology 109, 67-74.",
    status="confirmed",
    needs_sun=False,
)
def tian(sky: Conditions) -> Terms:
    return [Term(sky.dhi, lambda tilt: 1 - tilt / np.pi)]


@model(
    "Badescu",
    2002,
    equation="Rd = (3 + cos 2β)/4",
    reference="Badescu 2002, Renewable Energy 26, 221-223.",
    status="confirmed",
    needs_sun=False,
)
def badescu(sky: Conditions) -> Terms:
    return [Term(sky.dhi, lambda tilt: (3 + np.cos(2 * tilt)) / 4)]


@model(
    "Steven-Unsworth (overcast)",
    1980,
    equation="Rd = V + 0.143 g",
    reference="Steven and Unsworth 1980, Quarterly Journal of the Royal Meteorological Society 106, 57-61.",
    status="confirmed",
    notes="For overcast skies. Nassar et al. swap its year with that of the clear-sky model.",
    needs_sun=False,
)
def steven_unsworth(sky: Conditions) -> Terms:
    return [Term(sky.dhi, lambda tilt: sky_view(tilt) + 0.143 * gradient_view(tilt))]

"""Models that depend on the tilt alone. Rd is sky diffuse over DHI."""

import numpy as np

from solarcore.models.conditions import Conditions
from solarcore.models.terms import Term, Terms, gradient_view, sky_view


def liu_jordan(sky: Conditions) -> Terms:
    """Rd = V

    Liu and Jordan 1963, Solar Energy 7, 53-74. Confirmed.
    """
    return [Term(sky.dhi, sky_view)]


def koronakis(sky: Conditions) -> Terms:
    """Rd = (2 + cos β)/3

    Koronakis 1986, Solar Energy 36, 217-225. Confirmed.
    """
    return [Term(sky.dhi, lambda tilt: (2 + np.cos(tilt)) / 3)]


def jimenez_castro(sky: Conditions) -> Terms:
    """Rd = (1 + cos β)/5, and the plane's beam is scaled by 0.8

    Jiménez and Castro 1986, National Assembly of Geophysics and Geodesy II, 805. Unconfirmed.

    Kept as Nassar et al. print it, which is probably garbled: a flat plane loses 60% of the diffuse light.
    """
    return [Term(sky.dhi, lambda tilt: (1 + np.cos(tilt)) / 5)]


def tian(sky: Conditions) -> Terms:
    """Rd = 1 − β/π

    Tian et al. 2001, Agricultural and Forest Meteorology 109, 67-74. Confirmed.
    """
    return [Term(sky.dhi, lambda tilt: 1 - tilt / np.pi)]


def badescu(sky: Conditions) -> Terms:
    """Rd = (3 + cos 2β)/4

    Badescu 2002, Renewable Energy 26, 221-223. Confirmed.
    """
    return [Term(sky.dhi, lambda tilt: (3 + np.cos(2 * tilt)) / 4)]


def steven_unsworth(sky: Conditions) -> Terms:
    """Rd = V + 0.143 g

    Steven and Unsworth 1980, Quarterly Journal of the Royal Meteorological Society 106, 57-61. Confirmed.

    For overcast skies. Nassar et al. swap its year with that of the clear-sky model.
    """
    return [Term(sky.dhi, lambda tilt: sky_view(tilt) + 0.143 * gradient_view(tilt))]

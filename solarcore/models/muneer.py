"""Models that treat shaded, overcast and sunlit planes apart. Rd jumps where the sun leaves the plane."""

import numpy as np

from solarcore.arrays import Floats
from solarcore.models.conditions import Conditions, ratio
from solarcore.models.model import model
from solarcore.models.terms import (
    Factor,
    Shape,
    Term,
    Terms,
    circumsolar,
    gradient_share,
    gradient_view,
    sky_view,
)


def _branches(
    sky: Conditions, shaded: Floats, overcast: Floats, sunlit: Floats, sunlit_view: Factor = sky_view
) -> Terms:
    """Build the terms: the shaded formula everywhere, plus the difference to the other two on the sunlit side."""
    bright = sky.beam_fraction >= 0.05
    background = sky.dhi * bright * (1 - sky.anisotropy)
    from_sun = sky.dhi * bright * sky.anisotropy
    elevation = np.pi / 2 - sky.zenith
    low = elevation < 0.1
    # For a low sun R = sin β cos Δφ/(0.1 − 0.008 α), and sin β cos Δφ = (cos θ − cos z cos β)/sin z.
    rb = np.where(low, ratio(1 / (0.1 - 0.008 * elevation), sky.sin_zenith, 0), sky.rb)
    gradient = np.where(bright, background * sunlit, sky.dhi * overcast) - sky.dhi * shaded
    return [
        Term(sky.dhi, lambda tilt: sky_view(tilt) + shaded * gradient_view(tilt)),
        Term(-sky.dhi * bright, sky_view, Shape.SUNLIT),
        Term(background, sunlit_view, Shape.SUNLIT),
        Term(gradient, gradient_view, Shape.SUNLIT),
        Term(-from_sun * low * rb * sky.cos_zenith, np.cos, Shape.SUNLIT),
        circumsolar(from_sun * rb),
    ]


def _world_fit(sky: Conditions, sunlit_view: Factor) -> Terms:
    dull = gradient_share(2.5)
    return _branches(sky, dull, dull, 0.04 - 0.82 * sky.anisotropy - 2.026 * sky.anisotropy**2, sunlit_view)


@model(
    "Muneer",
    1990,
    equation=(
        "shaded, or overcast (kb < 0.05): Rd = V + n(2.5) g\n"
        "sunlit: Rd = (1 − A)(V + (0.04 − 0.82 A − 2.026 A²) g) + A R\n"
        "R = Rb, or sin β cos Δφ/(0.1 − 0.008 α) with the sun under 0.1 rad"
    ),
    reference="Muneer 1990, Building Services Engineering Research and Technology 11, 153-163.",
    status="confirmed",
    notes=(
        "The printed world fit is inverted. Nassar et al. define neither overcast nor low sun: the threshold is "
        "that of Yang's SolMod, and the low-sun branch that of GRASS r.sun."
    ),
)
def muneer(sky: Conditions) -> Terms:
    return _world_fit(sky, sky_view)


@model(
    "CIBSE",
    2008,
    equation=(
        "shaded: Rd = V + n(5.73) g; overcast (kb < 0.05): Rd = V + n(1.68) g\n"
        "sunlit: Rd = (1 − A)(V + n(−0.62) g) + A R, with R as in `muneer`"
    ),
    reference="CIBSE Guide J, with the constants of Muneer 1990.",
    status="confirmed",
    notes="The printed brackets are garbled. The low-sun branch is taken from `muneer` by analogy.",
)
def cibse(sky: Conditions) -> Terms:
    return _branches(sky, gradient_share(5.73), gradient_share(1.68), gradient_share(-0.62))


@model(
    "Nassar clear sky",
    2020,
    equation=(
        "As `muneer`, with V in the sunlit branch replaced by\n"
        "P = −16.7362 + 17.5317/(1 + exp((β − 0.97)/0.1689))^0.008"
    ),
    reference="Nassar, Hafez and Alsadi 2020, Frontiers in Energy Research, eqs. 57-58.",
    status="experimental",
    notes=(
        "As printed P is about 34; this reading guesses two signs. It was fitted at 30° south and kt > 0.78 only, "
        "and no such gate is applied here. It is never used for a recommendation."
    ),
)
def nassar_clear_sky(sky: Conditions) -> Terms:
    return _world_fit(sky, lambda tilt: -16.7362 + 17.5317 / (1 + np.exp((tilt - 0.97) / 0.1689)) ** 0.008)

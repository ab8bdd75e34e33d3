"""Models that take part of the diffuse light to come from the sun's direction."""

import numpy as np

from solarcore.arrays import Floats
from solarcore.models.conditions import SOLAR_CONSTANT, Conditions, fraction
from solarcore.models.model import model
from solarcore.models.terms import Factor, Term, Terms, circumsolar, gradient_view, sky_view


def split(sky: Conditions, share: Floats | float, rb: Floats, rest: Factor = sky_view) -> Terms:
    """Split the diffuse light between the sun's direction and the rest: Rd = share·Rb + (1 − share)·rest(β)."""
    return [circumsolar(sky.dhi * share * rb), Term(sky.dhi * (1 - share), rest)]


@model(
    "Bugler",
    1977,
    equation="Rd = V + 0.05 DNI c/DHI",
    reference="Bugler 1977, Solar Energy 19, 477-491.",
    status="confirmed",
    notes="Counts the circumsolar light twice, so a flat plane gets more than DHI. The printed I_d is DHI.",
)
def bugler(sky: Conditions) -> Terms:
    return [Term(sky.dhi, sky_view), circumsolar(0.05 * sky.dni)]


@model(
    "Modified Bugler",
    1988,
    equation="Rd = (1 − 0.05 Bh/DHI) V + 0.05 DNI c/DHI",
    reference="Hay and McKay 1988, final report of IEA Solar Heating and Cooling Task IX.",
    status="confirmed",
    notes="The printed I_d is DHI.",
)
def modified_bugler(sky: Conditions) -> Terms:
    return [Term(sky.dhi - 0.05 * sky.beam, sky_view), circumsolar(0.05 * sky.dni)]


@model(
    "Hay 1979",
    1979,
    equation="Rd = A Rb + (1 − A) V",
    reference="Hay 1979, Study of shortwave radiation on non-horizontal surfaces, Canadian Climate Centre.",
    status="confirmed",
    notes="The printed equation lacks its plus sign.",
)
def hay_1979(sky: Conditions) -> Terms:
    return split(sky, sky.anisotropy, sky.rb)


@model(
    "Hay 1993",
    1993,
    equation="Rd = K Rb + (1 − K) V, K = DNI/1367",
    reference="Hay 1993, Renewable Energy 3, 373-380.",
    status="confirmed",
    notes="Nassar et al. print Bh for DNI: that form is `hay_1993_horizontal`.",
)
def hay_1993(sky: Conditions) -> Terms:
    return split(sky, fraction(sky.dni / SOLAR_CONSTANT), sky.rb)


@model(
    "Hay 1993 (horizontal beam)",
    1993,
    equation="Rd = K Rb + (1 − K) V, K = Bh/1367",
    reference="Hay 1993 as applied by Nassar, Hafez and Alsadi 2020.",
    status="confirmed",
    notes="Bh shrinks Hay's index by about cos z. Use this form to reproduce either Nassar paper.",
)
def hay_1993_horizontal(sky: Conditions) -> Terms:
    return split(sky, fraction(sky.beam / SOLAR_CONSTANT), sky.rb)


@model(
    "Steven-Unsworth (clear)",
    1979,
    equation="Rd = 0.51 Rb85 + 0.49 (V − 1.74 g/(1.26 π))",
    reference="Steven and Unsworth 1979, Quarterly Journal of the Royal Meteorological Society 105, 593-602.",
    status="confirmed",
    notes="For clear skies. The printed form lacks the 0.49, and gives a flat plane 1.51 DHI.",
)
def modified_steven_unsworth(sky: Conditions) -> Terms:
    gradient = 1.74 / (1.26 * np.pi)
    return split(sky, 0.51, sky.rb85, lambda tilt: sky_view(tilt) - gradient * gradient_view(tilt))


@model(
    "Willmott",
    1982,
    equation="Rd = K Rb + (1 − K) C, K = DNI/1367, C = clip(1.0115 − 0.20293 β − 0.080823 β², 0.5, 1)",
    reference="Willmott 1982, Solar Energy 28, 205-216.",
    status="confirmed",
    notes="The printed form has 1 + K for 1 − K, and the wrong sign on β².",
)
def willmott(sky: Conditions) -> Terms:

    def view(tilt: Floats) -> Floats:
        return np.clip(1.0115 - 0.20293 * tilt - 0.080823 * tilt**2, 0.5, 1)

    return split(sky, fraction(sky.dni / SOLAR_CONSTANT), sky.rb, view)


@model(
    "Ma-Iqbal",
    1983,
    equation="Rd = kt Rb85 + (1 − kt) V",
    reference="Ma and Iqbal 1983, Solar Energy 31, 313-317.",
    status="confirmed",
    notes="The printed equation lacks its plus sign.",
)
def ma_iqbal(sky: Conditions) -> Terms:
    return split(sky, sky.clearness, sky.rb85)


@model(
    "Modified Ma-Iqbal",
    1966,
    equation=(
        "Rd = K Rb85 + (1 − K) V, K = kt/(1.031 exp(−1.4/(0.9 + 9.4/M)) + 0.1)\n"
        "M = 1/(cos z + 0.15 (93.885 − z°)^−1.253)"
    ),
    reference="Nassar, Hafez and Alsadi 2020, with the air mass of Kasten 1966.",
    status="unconfirmed",
    notes="Ma and Iqbal's model with Perez's zenith-independent clearness index. No other source was found.",
)
def modified_ma_iqbal(sky: Conditions) -> Terms:
    inverse_air_mass = sky.cos_zenith + 0.15 * (93.885 - sky.zenith_deg) ** -1.253
    index = sky.clearness / (1.031 * np.exp(-1.4 / (0.9 + 9.4 * inverse_air_mass)) + 0.1)
    return split(sky, fraction(index), sky.rb85)


@model(
    "Skartveit-Olseth",
    1986,
    equation="Rd = A Rb + Z cos β + (1 − A − Z) V, Z = max(0.3 − 2A, 0)",
    reference="Skartveit and Olseth 1986, Solar Energy 36, 333-344.",
    status="confirmed",
)
def skartveit_olseth(sky: Conditions) -> Terms:
    zenith_share = np.maximum(0.3 - 2 * sky.anisotropy, 0)
    return [
        circumsolar(sky.dhi * sky.anisotropy * sky.rb),
        Term(sky.dhi * zenith_share, np.cos),
        Term(sky.dhi * (1 - sky.anisotropy - zenith_share), sky_view),
    ]

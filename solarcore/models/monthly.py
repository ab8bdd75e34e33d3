"""Tilted irradiation from monthly means, each month standing on its mean day.

Arrays have the twelve months first, and a month that is NaN stays NaN. Arguments are in degrees. In the
equations φ is the latitude, δ the declination, β the tilt, ω the hour angle and ωs its value at sunset.

References
----------
Teyabeen and Mohamed (2024), Energies 17, 5891, doi:10.3390/en17235891: Liu-Jordan, and 1 − 1.13 KT.
Abed (2023), doi:10.55007/dufed.1111097: Klein-Theilacker, and Erbs's monthly correlation.
Alrwashdeh (2017), "Determining the Optimum Tilt Solar Angle of a PV Applications at Different Sites in
Jordan": El-Kassaby's formula.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval

from solarcore.arrays import Bools, Floats, Ints
from solarcore.errors import InputError

DAYS: Ints = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MEAN_DAYS: Ints = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])
_SOLAR_CONSTANT_KW_M2 = 1.367


def _declination_deg(days: Ints) -> Floats:
    return 23.45 * np.sin(2 * np.pi * (284 + days) / 365)


DECLINATION_DEG = _declination_deg(_MEAN_DAYS)
_DECLINATION = np.radians(DECLINATION_DEG)


@dataclass(frozen=True)
class MonthlyModel:
    """The record of a model that works from monthly means."""

    id: str
    title: str
    year: int
    reference: str
    description: str
    status: str = "confirmed"


MONTHLY_MODELS: dict[str, MonthlyModel] = {
    model.id: model
    for model in (
        MonthlyModel(
            id="liu_jordan_monthly",
            title="Liu and Jordan, monthly means",
            year=1963,
            reference="Liu and Jordan (1963), from Teyabeen and Mohamed (2024), doi:10.3390/en17235891",
            description=(
                "H_T/H = D + fd (1 + cos β)/2 + ρ (1 − cos β)/2, with fd = Hd/H and "
                "D = (1 − fd) ∫ max(cos θ, 0) dω / ∫ cos z dω from sunrise to sunset of the mean day. "
                "The published closed form is for planes that face the equator; the integral equals it "
                "there, and holds for every azimuth and latitude."
            ),
        ),
        MonthlyModel(
            id="klein_theilacker",
            title="Klein and Theilacker",
            year=1981,
            reference="Klein and Theilacker (1981), from Abed (2023), doi:10.55007/dufed.1111097",
            description=(
                "H_T/H = D + fd (1 + cos β)/2 + ρ (1 − cos β)/2, with fd = Hd/H and "
                "D = max(0, ∫ (a − fd + b cos ω) max(cos θ, 0) dω / ∫ cos z dω) from sunrise to sunset of "
                "the mean day, a = 0.409 + 0.5016 sin(ωs − 60°), b = 0.6609 − 0.4767 sin(ωs − 60°). "
                "Corrected: Abed prints, and computed with, ωs − β for ωs − 60°."
            ),
        ),
    )
}


def extraterrestrial_daily(latitude: float, days: Ints = _MEAN_DAYS) -> Floats:
    """Compute the extraterrestrial irradiation H0 on a horizontal plane, in kWh/m²/day.

    `days` are the days n of the year, by default the mean day of each month.

    H0 = (24 · 1.367/π)(1 + 0.033 cos(2πn/365))(cos φ cos δ sin ωs + ωs sin φ sin δ)
    """
    normal = _SOLAR_CONSTANT_KW_M2 * (1 + 0.033 * np.cos(2 * np.pi * days / 365))
    return np.asarray(12 / np.pi * normal * _daily_cos_zenith(latitude, np.radians(_declination_deg(days))))


def diffuse_fraction(ghi: Floats, dhi: Floats, latitude: float, method: Literal["erbs", "page"], dark: Bools) -> Floats:
    """Compute Hd/H from daily means in kWh/m²/day: as given, or where `dhi` is NaN from the clearness KT = H/H0.

    page:              1 − 1.13 KT
    erbs, ωs ≤ 81.4°:  1.391 − 3.560 KT + 4.189 KT² − 2.137 KT³
    erbs, ωs > 81.4°:  1.311 − 3.022 KT + 3.427 KT² − 1.821 KT³     (both fitted for KT 0.3 to 0.8)

    The result is clipped to [0, 1], and is 1 in a month that is dark or has no light.
    """
    extraterrestrial = extraterrestrial_daily(latitude)
    unlit = dark | (extraterrestrial == 0) | (ghi == 0)
    clearness = ghi / np.where(unlit, 1, extraterrestrial)
    if method == "page":
        estimate = 1 - 1.13 * clearness
    elif method == "erbs":
        estimate = np.where(
            _sunset(latitude, _DECLINATION) <= np.radians(81.4),
            polyval(clearness, [1.391, -3.560, 4.189, -2.137]),
            polyval(clearness, [1.311, -3.022, 3.427, -1.821]),
        )
    else:
        raise InputError(f"{method!r} is no diffuse method for monthly means: choose erbs or page.")
    fraction = np.where(np.isnan(dhi), estimate, dhi / np.where(unlit, 1, ghi))
    return np.where(unlit, 1.0, np.clip(fraction, 0, 1))


def tilted_ratio(
    model: str, fraction: Floats, latitude: float, tilts: Floats, azimuths: Floats, albedo: float
) -> Floats:
    """Compute the ratio of tilted to horizontal irradiation, H_T/H, as [..., 12, tilt, azimuth].

    `fraction` is each month's diffuse fraction, as [..., 12]. The equations are in `MONTHLY_MODELS`.
    """
    if model not in MONTHLY_MODELS:
        raise InputError(f"{model!r} is no monthly model: choose {' or '.join(MONTHLY_MODELS)}.")
    tilt = np.radians(tilts)[:, None]
    diffuse = fraction[..., None, None]
    plain, noon_weighted = _daily_cos_incidence(latitude, tilt, np.radians(azimuths))
    if model == "klein_theilacker":
        a, b = hourly_coefficients(_sunset(latitude, _DECLINATION)[:, None, None])
        beam = (a - diffuse) * plain + b * noon_weighted
    else:
        beam = (1 - diffuse) * plain
    horizontal = _daily_cos_zenith(latitude)[:, None, None]
    direct = np.maximum(beam, 0) / np.where(horizontal > 0, horizontal, np.inf)
    return np.asarray(direct + diffuse * (1 + np.cos(tilt)) / 2 + albedo * (1 - np.cos(tilt)) / 2)


def hourly_coefficients(sunset: Floats) -> tuple[Floats, Floats]:
    """Compute Collares-Pereira and Rabl's a and b from ωs in radians. Clearness follows a + b cos ω through a day."""
    day_length = np.sin(sunset - np.radians(60))
    return 0.409 + 0.5016 * day_length, 0.6609 - 0.4767 * day_length


def el_kassaby_tilt(latitude: float, days: Ints) -> float:
    """Find the tilt that gathers most light above the atmosphere on these days of the year (El-Kassaby, 1988).

    β = φ − atan(Σ e sin δ ωs / Σ e cos δ sin ωs)
    e = 1 + 0.034 cos(2πn/365), δ = −23.45° cos(2π (n + 10.5)/365)

    Positive towards the equator in both hemispheres, and NaN where the sun never rises. The formula takes
    the plane to be lit from sunrise to sunset, so under the midnight sun it leans towards the pole.
    """
    declination = np.radians(-23.45) * np.cos(2 * np.pi * (days + 10.5) / 365)
    sunset = _sunset(latitude, declination)
    if not sunset.any():
        return np.nan
    nearness = 1 + 0.034 * np.cos(2 * np.pi * days / 365)
    along_axis = nearness @ (np.sin(declination) * sunset)
    across_axis = nearness @ (np.cos(declination) * np.sin(sunset))
    southward = latitude - float(np.degrees(np.arctan2(along_axis, across_axis)))
    return southward if latitude >= 0 else -southward


def el_kassaby_monthly(latitude: float) -> Floats:
    """Compute `el_kassaby_tilt` for each month of a common year."""
    months = np.split(np.arange(1, 366), np.cumsum(DAYS)[:-1])
    return np.array([el_kassaby_tilt(latitude, days) for days in months])


def _sunset(latitude: float, declination: Floats) -> Floats:
    """Compute the sunset hour angle ωs in radians: 0 in the polar night, π under the midnight sun."""
    return np.asarray(np.arccos(np.clip(-np.tan(np.radians(latitude)) * np.tan(declination), -1, 1)))


def _daily_cos_zenith(latitude: float, declination: Floats = _DECLINATION) -> Floats:
    """Integrate cos z dω from sunrise to sunset."""
    phi, sunset = np.radians(latitude), _sunset(latitude, declination)
    half = np.cos(phi) * np.cos(declination) * np.sin(sunset) + sunset * np.sin(phi) * np.sin(declination)
    return np.asarray(2 * np.maximum(half, 0))


def _daily_cos_incidence(latitude: float, tilt: Floats, azimuth: Floats) -> tuple[Floats, Floats]:
    """Integrate max(cos θ, 0) dω and cos ω max(cos θ, 0) dω over each mean day; the planes are in radians.

    cos θ = p + q cos ω + r sin ω is positive on one arc of the 24-hour circle. Daylight is another arc,
    and the two overlap in at most two spells, each of which integrates in closed form.
    """
    phi, declination = np.radians(latitude), _DECLINATION[:, None, None]
    up, north, east = np.cos(tilt), np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth)
    p = np.sin(declination) * (up * np.sin(phi) + north * np.cos(phi))
    # The mean day is symmetric about noon, so every plane may be taken to face its afternoon.
    to_noon, to_west = up * np.cos(phi) - north * np.sin(phi), np.abs(east)
    q, r = np.cos(declination) * to_noon, np.cos(declination) * to_west

    middle = np.arctan2(to_west, to_noon)
    swing = np.cos(declination) * np.maximum(np.hypot(to_noon, to_west), 1e-12)  # 0 along the Earth's axis
    reach = np.arccos(np.clip(-p / swing, -1, 1))
    sunset = _sunset(latitude, declination)

    plain, noon_weighted = np.zeros_like(p), np.zeros_like(p)
    # What the plane's arc holds beyond midnight comes round again as a spell in the early morning.
    limits = (1, middle + reach), (-1, middle - reach), (1, middle + reach - 2 * np.pi), (-1, -sunset)
    for sign, limit in limits:
        omega = np.clip(limit, -sunset, sunset)
        sin, cos = np.sin(omega), np.cos(omega)
        plain += sign * (p * omega + q * sin - r * cos)
        noon_weighted += sign * (p * sin + q * (omega + sin * cos) / 2 + r * sin**2 / 2)
    return plain, noon_weighted

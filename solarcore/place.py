"""Checks and conventions that depend on where a site is."""

from numbers import Real

from solarcore.errors import InputError

DEFAULT_ALBEDO = 0.2


def check_coordinates(latitude: float, longitude: float) -> None:
    """Refuse a latitude outside ±90° or a longitude outside ±180°."""
    check_number("latitude", latitude)
    check_number("longitude", longitude)
    if not -90 <= latitude <= 90:
        raise InputError(f"Latitude {latitude:g} is out of range: give -90 to 90, north positive.")
    if not -180 <= longitude <= 180:
        raise InputError(f"Longitude {longitude:g} is out of range: give -180 to 180, east positive.")


def check_albedo(albedo: float) -> None:
    """Refuse an albedo that is not one number from 0 to 1."""
    check_number("albedo", albedo)
    if not 0 <= albedo <= 1:
        raise InputError(f"Albedo {albedo:g} is out of range: give a fraction from 0 to 1.")


def check_number(name: str, value: object) -> None:
    """Refuse what is not one number."""
    if not isinstance(value, Real) and getattr(value, "ndim", None) != 0:
        raise InputError(f"The {name} is of type {type(value).__name__}: give one number for the whole series.")


def equator_azimuth(latitude: float) -> int:
    """Give the azimuth that faces the equator: 180° from latitude 0 northwards, else 0°."""
    return 180 if latitude >= 0 else 0


def pole_azimuth(latitude: float) -> int:
    """Give the azimuth that faces the nearer pole: 0° from latitude 0 northwards, else 180°."""
    return 180 - equator_azimuth(latitude)

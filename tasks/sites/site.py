"""A named place, its key, and the distance between two places."""

import math
from dataclasses import dataclass, field

from slugify import slugify

from solarcore.energy.horizon import Horizon
from solarcore.errors import InputError
from solarcore.place import check_albedo, check_coordinates

SAME_SITE_KM = 30.0
MAX_SITES_PER_CALL = 10_000
_EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True)
class Site:
    """A named place, with its coordinates in degrees (north and east positive) and its own settings."""

    name: str
    latitude: float
    longitude: float
    country: str | None = None  # ISO 3166 code in upper case
    elevation_m: float | None = None
    albedo: float | None = None  # None follows the ALBEDO setting
    model: str | None = None  # None follows the MODEL setting
    paused: bool = False
    fill_gaps: bool | None = None  # None is no, and leaves a stored site's choice as it is
    horizon: Horizon = field(default_factory=Horizon)

    def __post_init__(self) -> None:
        check_coordinates(self.latitude, self.longitude)
        if self.albedo is not None:
            check_albedo(self.albedo)
        if not slug(self.name):
            raise InputError(f"The name {self.name!r} has no letter or digit: give another with --name.")

    @property
    def key(self) -> str:
        """Make the value of the `site` column: safe in paths and URLs, whatever the name contains."""
        return slug(self.name) + (f"-{self.country.lower()}" if self.country else "")


def slug(text: str) -> str:
    """Reduce text to at most 80 lower-case ASCII letters, digits and hyphens."""
    return slugify(text, max_length=80, entities=False, decimal=False, hexadecimal=False)


def coordinate_slip(latitude: float, longitude: float) -> str | None:
    """Name the one slip that explains coordinates out of range, with the options that mend it."""
    if 90 < abs(latitude) <= 180 and abs(longitude) <= 90:
        cause = f"latitude {latitude:g} is out of range, and looks exchanged with the longitude"
        return f"{cause}: give --lat {longitude:g} --lon {latitude:g}"
    if abs(latitude) <= 90 and 180 < longitude <= 360:
        cause = f"longitude {longitude:g} is out of range, and looks counted from 0 to 360"
        return f"{cause}: give --lat {latitude:g} --lon {round(longitude - 360, 6):.10g}"
    return None


def distance_km(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    """Compute the great-circle distance between coordinates in degrees, by the haversine formula."""
    north, east = math.radians(lat_b - lat_a), math.radians(lon_b - lon_a)
    scale = math.cos(math.radians(lat_a)) * math.cos(math.radians(lat_b))
    haversine = math.sin(north / 2) ** 2 + scale * math.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(haversine, 1.0)))

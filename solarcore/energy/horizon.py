"""The skyline around a site."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from solarcore.errors import InputError


@dataclass(frozen=True)
class Horizon:
    """Elevation against azimuth in degrees, linear between the points. Azimuths rise from north, clockwise."""

    azimuths: tuple[float, ...]
    elevations: tuple[float, ...]
    from_pvgis: bool = False  # the terrain whose shade is already in the beam of PVGIS's files

    @classmethod
    def through(cls, azimuths: Iterable[float], elevations: Iterable[float], from_pvgis: bool = False) -> Self:
        """Check points in any order, and sort them. An elevation below 0, as from a summit, hides nothing."""
        points = [(float(azimuth), float(elevation)) for azimuth, elevation in zip(azimuths, elevations, strict=True)]
        if not points:
            raise InputError("The horizon has no points: give elevations in degrees.")
        for azimuth, elevation in points:
            if not -360 <= azimuth <= 360:
                raise InputError(f"The horizon has an azimuth of {azimuth:g}: give degrees from 0 to 360.")
            if not -90 <= elevation <= 90:
                raise InputError(f"The horizon has an elevation of {elevation:g}: give degrees from 0 to 90.")
        around, heights = zip(*sorted((a % 360, max(e, 0.0)) for a, e in points), strict=True)
        return cls(around, heights, from_pvgis)

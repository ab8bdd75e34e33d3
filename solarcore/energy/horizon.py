"""The skyline around a site."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from solarcore.errors import InputError


@dataclass(frozen=True)
class Horizon:
    """Elevation against azimuth in degrees, linear between the points. Azimuths rise from north, clockwise.

    Without points it is false, and hides nothing.
    """

    azimuths: tuple[float, ...] = ()
    elevations: tuple[float, ...] = ()
    from_pvgis: bool = False  # the terrain whose shade is already in the beam of PVGIS's files

    def __bool__(self) -> bool:
        return bool(self.azimuths)

    @classmethod
    def through(cls, azimuths: Iterable[float], elevations: Iterable[float], from_pvgis: bool = False) -> Self:
        """Check points in any order, and sort them. An elevation below 0, as from a summit, hides nothing."""
        points = [(float(azimuth), float(elevation)) for azimuth, elevation in zip(azimuths, elevations, strict=True)]
        if not points:
            raise InputError("The horizon has no points: give elevations in degrees.")
        heights: dict[float, float] = {}
        for azimuth, elevation in points:
            if not -360 <= azimuth <= 360:
                raise InputError(f"The horizon has an azimuth of {azimuth:g}: give degrees from 0 to 360.")
            if not -90 <= elevation <= 90:
                raise InputError(f"The horizon has an elevation of {elevation:g}: give degrees from 0 to 90.")
            if heights.setdefault(azimuth % 360, max(elevation, 0.0)) != max(elevation, 0.0):
                raise InputError(f"The horizon has two elevations at the azimuth {azimuth:g}: move or drop one.")
        if min(heights.values()) == 90:
            raise InputError("The horizon hides the whole sky: give its height above the level, not zenith angles.")
        around, high = zip(*sorted(heights.items()), strict=True)
        return cls(around, high, from_pvgis)


def as_horizon(given: Any) -> Horizon:
    """Take elevations by azimuth (a Series or a mapping), or in equal steps from north. None is no horizon."""
    if given is None or isinstance(given, Horizon):
        return given or Horizon()
    try:
        if hasattr(given, "items"):
            pairs = [(float(azimuth), float(elevation)) for azimuth, elevation in given.items()]
        else:
            values = [float(each) for each in ([given] if isinstance(given, str) else given)]
            pairs = [(360 * index / len(values), elevation) for index, elevation in enumerate(values)]
    except (TypeError, ValueError):
        raise InputError(
            "The horizon must be elevations in degrees: a Series indexed by azimuth, or a list in equal steps."
        ) from None
    azimuths = [azimuth for azimuth, _ in pairs]
    if 1 < len(pairs) < 360 and azimuths == list(range(len(pairs))):
        raise InputError("The horizon's index counts its rows: index it by azimuth, or give a list in equal steps.")
    if min(azimuths, default=0) < 0:
        raise InputError("The horizon has negative azimuths, as if 0 were south: give 0 to 360, clockwise from north.")
    return Horizon.through(azimuths, (elevation for _, elevation in pairs))

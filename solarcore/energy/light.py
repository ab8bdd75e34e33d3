"""A site's lit intervals as an installation sees them: three kinds of light by Perez 1990, and the weather."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from solarcore.arrays import Bools, Floats, Ints
from solarcore.energy.horizon import Horizon
from solarcore.energy.shading import elevation_at, sky_share
from solarcore.energy.weather import gaps_filled, possible_readings
from solarcore.models.perez import perez_1990
from solarcore.planes.sweeping import lit_rows
from solarcore.planes.transposition import conditions_of
from solarcore.sky.prepare import Sky
from solarcore.variables import ASSUMED_TEMP_AIR, ASSUMED_WIND_SPEED, TEMP_AIR, WIND_SPEED

_CHUNK = 1 << 14  # intervals worked on at once, which then stay in the processor's cache
_GOLDEN = (5**0.5 - 1) / 2  # its multiples fall evenly between 0 and 1, and keep no step with the days
_WORTH_MENTION = 0.01  # of the light


@dataclass(frozen=True)
class Light:
    """Arrays with a value for each interval. Irradiance is in W/m², and angles are in degrees."""

    month: Ints  # of the calendar, from 0
    kilohours: Floats  # what the interval counts for in a mean year, so that W/m² times it is kWh/m²
    zenith: Floats
    azimuth: Floats
    up: Floats  # with `east` and `north`, the unit vector towards the sun
    east: Floats
    north: Floats
    beam: Floats  # DNI
    normal: Floats  # N: the beam and the circumsolar light, normal to the sun
    dome: Floats  # D: the even sky, on the horizontal
    band: Floats  # B: the horizon band, on a wall
    ground: Floats  # all the light on level ground
    dome_on_ground: Floats  # D, less what a horizon hides
    albedo: Floats
    temp_air: Floats  # °C
    wind_speed: Floats  # m/s
    temp_air_assumed: Bools
    wind_assumed: Bools

    @cached_property
    def temperature_assumed(self) -> bool:
        return self.much_of_it(self.temp_air_assumed)

    def much_of_it(self, rows: Bools) -> bool:
        """Tell whether these intervals have enough of the light to be worth a mention."""
        light = self.ground * self.kilohours
        return bool(light[rows].sum() > _WORTH_MENTION * light.sum())

    def by_month(self, w_m2: Floats) -> Floats:
        """Sum an irradiance to each of the 12 calendar months' kWh/m²."""
        starts = self._month_starts
        return np.bincount(self.month[starts], np.add.reduceat(w_m2 * self.kilohours, starts), 12).astype(float)

    @cached_property
    def _month_starts(self) -> Ints:
        return np.flatnonzero(np.diff(self.month, prepend=-1))

    def take(self, rows: Ints | Bools | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def chunks(self) -> Iterator[Self]:
        return (self.take(slice(first, first + _CHUNK)) for first in range(0, self.month.size, _CHUNK))

    def thinned(self, count: int) -> Self:
        """Take an even sample, whose sums have about the shape of the whole's, but not their size."""
        if self.month.size <= count:
            return self
        return self.take(np.sort(np.arange(count) * _GOLDEN % 1 * self.month.size).astype(np.int64))

    def under(self, horizon: Horizon, beam_is_shaded: bool) -> Self:
        """Hide the sun while it is below the horizon, and light the ground with what is left."""
        if not horizon:
            return self
        hidden = 90 - self.zenith < elevation_at(horizon, self.azimuth)
        normal = np.where(hidden, self.beam * beam_is_shaded, self.normal)
        dome = self.dome * sky_share(horizon, 0, 0)
        return replace(self, normal=normal, ground=normal * self.up + dome, dome_on_ground=dome)


def light_of(skies: Sequence[tuple[Sky, Floats]]) -> Light:
    """Gather the lit intervals of skies, each with a weight for every row of its `months`."""
    parts = [_light_of(sky, weight) for sky, weight in skies]
    if len(parts) == 1:
        return parts[0]
    return Light(**{field.name: np.concatenate([vars(part)[field.name] for part in parts]) for field in fields(Light)})


def _light_of(sky: Sky, weight: Floats) -> Light:
    rows, month_row, kilohours = lit_rows(sky, weight)
    month = sky.months["month"].to_numpy(dtype=np.int64)[month_row] - 1
    hour = (sky.intervals["start"].to_numpy()[rows] // 3600 % 24).astype(np.int64)
    temp_air, wind_speed = (
        gaps_filled(possible_readings(sky.intervals, each)[rows], month, hour) for each in (TEMP_AIR, WIND_SPEED)
    )
    here, azimuth = conditions_of(sky.intervals).take(rows), sky.intervals["solar_azimuth"].to_numpy()[rows]
    dome, disc, band = (term.weight * here.daylight for term in perez_1990.definition(here))
    dome = np.where(here.daylight, np.maximum(dome, 0), here.dhi)
    return Light(
        month,
        kilohours,
        here.solar_zenith,
        azimuth,
        up=here.cos_zenith,
        east=here.sin_zenith * np.sin(np.radians(azimuth)),
        north=here.sin_zenith * np.cos(np.radians(azimuth)),
        beam=here.dni,
        normal=here.dni + disc,
        dome=dome,
        band=band,
        ground=here.ghi,
        dome_on_ground=dome,
        albedo=here.albedo,
        temp_air=np.nan_to_num(temp_air, nan=ASSUMED_TEMP_AIR),
        wind_speed=np.nan_to_num(wind_speed, nan=ASSUMED_WIND_SPEED),
        temp_air_assumed=np.isnan(temp_air),
        wind_assumed=np.isnan(wind_speed),
    )

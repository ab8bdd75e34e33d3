"""From the light on the modules to electricity, by pvlib: reflection, module temperature and PVWatts's power."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
import pvlib

from solarcore.arrays import Floats
from solarcore.energy.horizon import Horizon
from solarcore.energy.installation import Installation, System
from solarcore.energy.layouts import Face, faces_of
from solarcore.energy.light import Light

_FAIMAN = {"u0": 26.9, "u1": 6.2}  # PVGIS's, for crystalline modules on an open rack
_SAMPLE, _THINNING = 2000, 100  # at least this many intervals, or one in this many, place the best tilt to about 1°
_FLAT_DEG = 1e-4  # pvlib divides by 1 − cos β, which is 0 for a hair over flat
_diffuse_at_one_tilt = lru_cache(256)(pvlib.iam.martin_ruiz_diffuse)


class Output(NamedTuple):
    """Each of the 12 calendar months' sums, from the light to the meter."""

    irradiation: Floats  # kWh/m² on the modules
    absorbed: Floats  # the same after reflection, which is the kWh/kWp of a module at 25 °C
    direct_current: Floats  # kWh/kWp
    delivered: Floats  # kWh/kWp


@dataclass(frozen=True)
class Plant:
    """A site's light and horizon with a system's constants: all that a yield needs but the installation."""

    light: Light
    horizon: Horizon
    system: System
    beam_is_shaded: bool = False  # by the horizon, before the data reached us

    @cached_property
    def sample(self) -> Self:
        """The same on a few of the intervals, to guess from."""
        return replace(self, light=self.light.thinned(max(_SAMPLE, self.light.month.size // _THINNING)))

    @cached_property
    def unshaded(self) -> Self:
        return replace(self, horizon=Horizon()) if self.horizon else self

    def output(self, installation: Installation, alone: bool = False) -> Output:
        """Sum an installation's light and power by month; with `alone`, at the same angles with no rows."""
        if (installation, alone) not in self._outputs:
            self._outputs[installation, alone] = self._summed(installation, alone)
        return self._outputs[installation, alone]

    @cached_property
    def _outputs(self) -> dict[tuple[Installation, bool], Output]:
        return {}

    def _summed(self, installation: Installation, alone: bool) -> Output:
        sums = np.zeros((3, 12))
        for light in self._chunks:
            faces = faces_of(installation, light, self.horizon, alone)
            for face in faces:
                sums += [light.by_month(each) / len(faces) for each in face_power(face, light, self.system)]
        irradiation, absorbed, direct_current = sums
        return Output(irradiation, absorbed, direct_current, direct_current * (1 - self.system.losses / 100))

    @cached_property
    def _chunks(self) -> list[Light]:
        return [chunk.under(self.horizon, self.beam_is_shaded) for chunk in self.light.chunks()]


def face_power(face: Face, light: Light, system: System) -> tuple[Floats, Floats, Floats]:
    """Compute the incident and the absorbed light in W/m², and the direct current in W/kWp."""
    incident = face.sun + face.sky + face.ground
    tilt = np.maximum(face.tilt, _FLAT_DEG)
    diffuse = pvlib.iam.martin_ruiz_diffuse(tilt) if isinstance(tilt, np.ndarray) else _diffuse_at_one_tilt(tilt)
    # In single precision, which is good to a millionth here and several times as fast.
    incidence = np.degrees(np.arccos(np.clip(face.cos_incidence.astype(np.float32), 0, 1)))
    direct = pvlib.iam.martin_ruiz(incidence, np.float32(0.16))
    absorbed = face.sun * direct + face.sky * diffuse["sky"] + face.ground * diffuse["ground"]
    module = pvlib.temperature.faiman(incident, light.temp_air, light.wind_speed, **_FAIMAN)
    power = pvlib.pvsystem.pvwatts_dc(absorbed, module, 1000, system.temperature_coefficient / 100)
    return incident, absorbed, power

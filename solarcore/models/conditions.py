"""The sky at each time, and the indices that models draw from it."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from solarcore.arrays import Bools, Floats, Ints

SOLAR_CONSTANT = 1367.0


def ratio(numerator: Floats, denominator: Floats, otherwise: float) -> Floats:
    """Divide where the denominator is positive, and give `otherwise` elsewhere."""
    result = np.full(np.broadcast(numerator, denominator).shape, otherwise, dtype=float)
    with np.errstate(over="ignore"):
        np.divide(numerator, denominator, out=result, where=denominator > 0)
    return result


def fraction(values: Floats) -> Floats:
    return np.clip(values, 0, 1)


@dataclass(frozen=True)
class Conditions:
    """The sky at each time, as arrays of equal length. Irradiance is in W/m² and not negative."""

    solar_zenith: Floats  # degrees
    ghi: Floats
    dhi: Floats
    dni: Floats
    dni_extra: Floats
    albedo: Floats

    def take(self, rows: Ints) -> "Conditions":
        return Conditions(*(getattr(self, field.name)[rows] for field in fields(self)))

    @cached_property
    def daylight(self) -> Bools:
        return self.solar_zenith < 90

    @cached_property
    def zenith_deg(self) -> Floats:
        """Cap the zenith at the horizon, so that every formula stays finite by night."""
        return np.minimum(self.solar_zenith, 90)

    @cached_property
    def zenith(self) -> Floats:
        return np.radians(self.zenith_deg)

    @cached_property
    def cos_zenith(self) -> Floats:
        return np.cos(self.zenith)

    @cached_property
    def sin_zenith(self) -> Floats:
        return np.sin(self.zenith)

    @cached_property
    def beam(self) -> Floats:
        """Compute Bh, the beam on a horizontal plane."""
        return self.dni * self.cos_zenith

    @cached_property
    def rb(self) -> Floats:
        """Compute the beam ratio per unit of c = max(cos θ, 0): Rb/c, with pvlib's floor at a zenith of 89°."""
        return 1 / np.maximum(self.cos_zenith, 0.01745)

    @cached_property
    def rb85(self) -> Floats:
        """Compute Rb85/c, which is `rb` floored at 85°, for circumsolar weights that do not vanish at sunrise."""
        return 1 / np.maximum(self.cos_zenith, float(np.cos(np.radians(85))))

    @cached_property
    def anisotropy(self) -> Floats:
        """Compute the anisotropy index, A = DNI/E0."""
        return fraction(ratio(self.dni, self.dni_extra, 0))

    @cached_property
    def clearness(self) -> Floats:
        """Compute the clearness index, kt = GHI/(E0 max(cos z, 0.065))."""
        return fraction(ratio(self.ghi, self.dni_extra * np.maximum(self.cos_zenith, 0.065), 0))

    @cached_property
    def diffuse_fraction(self) -> Floats:
        """Compute the diffuse fraction, kd = DHI/GHI."""
        return fraction(ratio(self.dhi, self.ghi, 1))

    @cached_property
    def beam_fraction(self) -> Floats:
        """Compute the beam fraction, kb = Bh/GHI."""
        return fraction(ratio(self.beam, self.ghi, 0))

"""The vocabulary that models are written in.

A model is a sum of terms, each weight(time) × factor(tilt) × shape(incidence). The same terms give a time
series (`evaluate`) and a sweep over planes, which sums each weight against each shape only once.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from solarcore.arrays import Floats, Ints

Factor = Callable[[Floats], Floats]


class Shape(Enum):
    """A term's dependence on the angle of incidence θ. The value is the power of cos θ on the sunlit side."""

    ANY = None  # 1, wherever the sun is
    SUNLIT = 0  # S: 1 if cos θ > 0, else 0
    COS = 1  # c = max(cos θ, 0)
    COS_SQUARED = 2  # c²


class Term(NamedTuple):
    """A separable part of a model: weight × factor(tilt in radians) × shape, in W/m².

    A term in c or c² is never negative.
    """

    weight: Floats
    factor: Factor
    shape: Shape = Shape.ANY

    def at(self, tilt: Floats, cos_incidence: Floats) -> Floats:
        value = self.weight * self.factor(tilt)
        if self.shape is Shape.ANY:
            return value
        if self.shape is Shape.SUNLIT:
            return value * (cos_incidence > 0)
        return np.asarray(value * np.maximum(cos_incidence, 0) ** int(self.shape.value))

    def take(self, rows: Ints) -> "Term":
        return self._replace(weight=self.weight[rows])


class Lobe(NamedTuple):
    """A part of a model whose shape changes with time: weight × profile(cos θ, *parameters).

    A model's lobes together are never negative. A sweep interpolates a `smooth` one between tilts.
    """

    weight: Floats
    profile: Callable[..., Floats]
    parameters: tuple[Floats, ...] = ()
    smooth: bool = True

    def at(self, tilt: Floats, cos_incidence: Floats) -> Floats:
        return self.weight * self.profile(cos_incidence, *self.parameters)

    def take(self, rows: Ints) -> "Lobe":
        return self._replace(weight=self.weight[rows], parameters=tuple(values[rows] for values in self.parameters))


Terms = Sequence[Term | Lobe]


def evaluate(terms: Terms, tilt: Floats, cos_incidence: Floats) -> Floats:
    """Sum the terms, in W/m², before the floor at zero. The tilt is in radians."""
    return sum((term.at(tilt, cos_incidence) for term in terms), np.zeros_like(cos_incidence))


def one(tilt: Floats) -> Floats:
    return np.ones_like(tilt)


def sky_view(tilt: Floats) -> Floats:
    """Compute the share of an even sky that the plane sees: V = (1 + cos β)/2."""
    return np.asarray((1 + np.cos(tilt)) / 2)


def ground_view(tilt: Floats) -> Floats:
    """Compute the share of the ground that the plane sees: 1 − V."""
    return 1 - sky_view(tilt)


def horizon_view(tilt: Floats) -> Floats:
    """Compute the horizon's factor V·H, where H = sin³(β/2) brightens the horizon."""
    return np.asarray(sky_view(tilt) * np.sin(tilt / 2) ** 3)


def gradient_view(tilt: Floats) -> Floats:
    """Compute the gradient's factor g: a sky of radiance 1 + b·cos(zenith) gives exactly V + n(b)·g."""
    return np.asarray(np.sin(tilt) - tilt * np.cos(tilt) - np.pi * np.sin(tilt / 2) ** 2)


def gradient_share(b: Floats | float) -> Floats:
    """Compute the weight of `gradient_view`: n(b) = 2b/(π(3 + 2b))."""
    return np.asarray(2 * b / (np.pi * (3 + 2 * b)))


def circumsolar(weight: Floats) -> Term:
    """Make the term for light that comes from the sun's own direction; `weight` is its normal irradiance."""
    return Term(weight, one, Shape.COS)

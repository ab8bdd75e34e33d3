"""What a sky-diffuse model declares about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from solarcore.models.conditions import Conditions
from solarcore.models.terms import Term, Terms, sky_view

Definition = Callable[[Conditions], Terms]
Status = Literal["confirmed", "unconfirmed", "experimental"]


@dataclass(frozen=True)
class Model:
    """An hourly sky-diffuse model, with its record."""

    definition: Definition
    title: str
    year: int
    equation: str
    reference: str
    status: Status  # confirmed means by an independent implementation
    notes: str  # misprints in the source, and our own guards
    needs_sun: bool  # False if it depends on the tilt alone
    beam_factor: float

    @property
    def id(self) -> str:
        return self.definition.__name__

    def terms(self, sky: Conditions) -> Terms:
        """Give the model's terms. While the sun is down, one that needs its position falls back on an even sky."""
        terms = self.definition(sky)
        if not self.needs_sun or sky.daylight.all():
            return terms
        by_day = [term._replace(weight=term.weight * sky.daylight) for term in terms]
        return [*by_day, Term(sky.dhi * ~sky.daylight, sky_view)]


def model(
    title: str,
    year: int,
    *,
    equation: str,
    reference: str,
    status: Status,
    notes: str = "",
    needs_sun: bool = True,
    beam_factor: float = 1.0,
) -> Callable[[Definition], Model]:
    """Make a `Model` of a function. The function's name is the model's id."""
    return lambda definition: Model(definition, title, year, equation, reference, status, notes, needs_sun, beam_factor)

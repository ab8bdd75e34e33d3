"""The record of a sky-diffuse model, and the decorator that declares one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from solarcore.models.conditions import Conditions
from solarcore.models.terms import Term, Terms, sky_view

Definition = Callable[[Conditions], Terms]
Status = Literal["confirmed", "unconfirmed", "experimental"]


@dataclass(frozen=True)
class Model:
    """An hourly sky-diffuse model, with its record.

    Attributes
    ----------
    id : str
        The key in `MODELS`, which is the name of `definition`.
    definition : callable
        The function from the sky's `Conditions` to the terms that add up to the sky diffuse in W/m².
    title : str
        The name shown to readers.
    year : int
        The year that the model is cited by.
    equation : str
        Rd, the plane's sky diffuse over DHI, in the symbols of `docs/models.md`.
    reference : str
        The publication that the model comes from.
    status : {"confirmed", "unconfirmed", "experimental"}
        Confirmed means by an independent implementation, or by the source paper's own results. An experimental
        model gives no recommendation.
    notes : str
        Misprints in the source, and our own guards. May be empty.
    needs_sun : bool
        False if the model depends on the tilt alone.
    beam_factor : float
        The factor on the plane's beam irradiance: 1 for all but `jimenez_castro`.
    """

    definition: Definition
    title: str
    year: int
    equation: str
    reference: str
    status: Status
    notes: str
    needs_sun: bool
    beam_factor: float

    def __repr__(self) -> str:
        return f"<Model {self.id}: {self.title}, {self.year}, {self.status}>"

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

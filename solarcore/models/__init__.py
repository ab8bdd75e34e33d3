"""The registry of hourly sky-diffuse models. A new model is one function and one line here."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from solarcore.errors import InputError
from solarcore.models import brightening, circumsolar, isotropic, lobed, muneer, perez
from solarcore.models.conditions import Conditions
from solarcore.models.terms import Term, Terms, sky_view


@dataclass(frozen=True)
class Model:
    """The definition's docstring is the model's record: equation, then "Reference. Status.", then notes."""

    definition: Callable[[Conditions], Terms]
    title: str
    year: int
    beam_factor: float = 1.0

    @property
    def id(self) -> str:
        return self.definition.__name__

    @property
    def equation(self) -> str:
        return self._paragraphs[0]

    @property
    def reference(self) -> str:
        return self._paragraphs[1].rpartition(" ")[0]

    @property
    def status(self) -> str:
        """`confirmed` by an independent implementation, `unconfirmed`, or `experimental`."""
        return self._paragraphs[1].rpartition(" ")[2].rstrip(".").lower()

    @property
    def notes(self) -> str:
        return " ".join(" ".join(self._paragraphs[2:]).split())

    @property
    def _paragraphs(self) -> list[str]:
        return (inspect.getdoc(self.definition) or "").split("\n\n")

    def terms(self, sky: Conditions) -> Terms:
        """With the sun below the horizon, a model that needs its position falls back on an even sky."""
        terms = self.definition(sky)
        if self.definition.__module__ == isotropic.__name__ or sky.daylight.all():
            return terms
        by_day = [term._replace(weight=term.weight * sky.daylight) for term in terms]
        return [*by_day, Term(sky.dhi * ~sky.daylight, sky_view)]


_MODELS = (
    Model(isotropic.liu_jordan, "Liu-Jordan (isotropic)", 1963),
    Model(isotropic.koronakis, "Koronakis", 1986),
    Model(isotropic.jimenez_castro, "Jiménez-Castro", 1986, beam_factor=0.8),
    Model(isotropic.tian, "Tian", 2001),
    Model(isotropic.badescu, "Badescu", 2002),
    Model(circumsolar.bugler, "Bugler", 1977),
    Model(brightening.temps_coulson, "Temps-Coulson", 1977),
    Model(isotropic.steven_unsworth, "Steven-Unsworth (overcast)", 1980),
    Model(circumsolar.hay_1979, "Hay 1979", 1979),
    Model(brightening.klucher, "Klucher", 1979),
    Model(circumsolar.modified_steven_unsworth, "Steven-Unsworth (clear)", 1979),
    Model(circumsolar.willmott, "Willmott", 1982),
    Model(circumsolar.ma_iqbal, "Ma-Iqbal", 1983),
    Model(circumsolar.skartveit_olseth, "Skartveit-Olseth", 1986),
    Model(lobed.gueymard, "Gueymard", 1987),
    Model(circumsolar.modified_bugler, "Modified Bugler", 1988),
    Model(perez.perez_1988, "Perez 1988", 1988),
    Model(perez.perez_1990, "Perez 1990", 1990),
    Model(circumsolar.modified_ma_iqbal, "Modified Ma-Iqbal", 1966),
    Model(muneer.muneer, "Muneer", 1990),
    Model(brightening.hdkr, "HDKR (Reindl)", 1990),
    Model(circumsolar.hay_1993, "Hay 1993", 1993),
    Model(lobed.modified_olmo, "Modified Olmo", 2009),
    Model(muneer.cibse, "CIBSE", 2008),
    Model(muneer.nassar_clear_sky, "Nassar clear sky", 2020),
    Model(circumsolar.hay_1993_horizontal, "Hay 1993 (horizontal beam)", 1993),
    Model(perez.perez_driesse, "Perez-Driesse", 2024),
)

MODELS: Mapping[str, Model] = MappingProxyType({model.id: model for model in _MODELS})


def select(names: str | Iterable[str] | None) -> list[Model]:
    """The named models in the order given, or all of them."""
    wanted = list(MODELS) if names is None else [names] if isinstance(names, str) else list(names)
    for name in wanted:
        if name not in MODELS:
            raise InputError(f"There is no hourly model {name!r}: `solarcore models` lists them.")
    return [MODELS[name] for name in wanted]

"""The registry of hourly sky-diffuse models. A new model is one function and one line here."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from solarcore.errors import InputError
from solarcore.models import brightening, circumsolar, isotropic, lobed, muneer, perez
from solarcore.models.model import Model

__all__ = ["MODELS", "Model", "select"]


_MODELS = (
    isotropic.liu_jordan,
    isotropic.koronakis,
    isotropic.jimenez_castro,
    isotropic.tian,
    isotropic.badescu,
    circumsolar.bugler,
    brightening.temps_coulson,
    isotropic.steven_unsworth,
    circumsolar.hay_1979,
    brightening.klucher,
    circumsolar.modified_steven_unsworth,
    circumsolar.willmott,
    circumsolar.ma_iqbal,
    circumsolar.skartveit_olseth,
    lobed.gueymard,
    circumsolar.modified_bugler,
    perez.perez_1988,
    perez.perez_1990,
    circumsolar.modified_ma_iqbal,
    muneer.muneer,
    brightening.hdkr,
    circumsolar.hay_1993,
    lobed.modified_olmo,
    muneer.cibse,
    muneer.nassar_clear_sky,
    circumsolar.hay_1993_horizontal,
    perez.perez_driesse,
)

MODELS: Mapping[str, Model] = MappingProxyType({model.id: model for model in _MODELS})


def select(names: str | Iterable[str] | None) -> list[Model]:
    """Look up the named hourly models in the order given, or all of them for None. An unknown id is an InputError."""
    wanted = list(MODELS) if names is None else [names] if isinstance(names, str) else list(names)
    for name in wanted:
        if name not in MODELS:
            raise InputError(f"There is no hourly model {name!r}: `solarcore models` lists them.")
    return [MODELS[name] for name in wanted]

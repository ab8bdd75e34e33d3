"""The best angle for a solar panel, what it gains, and how sure that is.

The names in `__all__` are the public Python interface. They load on first use, so that commands which
only read the store never pay for importing pvlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from solarcore.errors import InputError

if TYPE_CHECKING:
    from solarcore.models import MODELS
    from solarcore.planes.sweeping import sweep
    from solarcore.planes.transposition import sky_diffuse
    from solarcore.sky.prepare import prepare_sky
    from solarcore.sky.synthetic import synthesize_hours
    from solarcore.studies.analysis import analyze
    from solarcore.studies.designs import design

__all__ = ["MODELS", "InputError", "analyze", "design", "prepare_sky", "sky_diffuse", "sweep", "synthesize_hours"]

_MODULES = {
    "MODELS": "models",
    "analyze": "studies.analysis",
    "design": "studies.designs",
    "prepare_sky": "sky.prepare",
    "sky_diffuse": "planes.transposition",
    "sweep": "planes.sweeping",
    "synthesize_hours": "sky.synthetic",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'solarcore' has no attribute {name!r}")
    return getattr(import_module(f"solarcore.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

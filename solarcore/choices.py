"""The choices that a result depends on, besides the data."""

from dataclasses import dataclass, field

from solarcore.energy.horizon import Horizon
from solarcore.energy.installation import System
from solarcore.errors import InputError
from solarcore.models import MODELS
from solarcore.models.monthly import MONTHLY_MODELS
from solarcore.place import DEFAULT_ALBEDO, check_albedo
from solarcore.sky.means import MONTHLY_DECOMPOSITIONS
from solarcore.sky.prepare import DECOMPOSITIONS
from solarcore.variables import Kind

DEFAULT_MODEL = "perez_1990"


@dataclass(frozen=True)
class Choices:
    model: str
    albedo: float  # 0 to 1
    diffuse: str
    fill_gaps: bool = False  # whether missing months may be estimated
    horizon: Horizon = field(default_factory=Horizon)
    beam_is_shaded: bool = False  # by that horizon, before the data reached us
    system: System = field(default_factory=System)


def choose(
    kind: Kind,
    model: str | None = None,
    albedo: float | None = None,
    diffuse: str | None = None,
    fill_gaps: bool = False,
) -> Choices:
    """Check the choices for hourly data or monthly means, and supply the defaults."""
    model = model or DEFAULT_MODEL
    albedo = DEFAULT_ALBEDO if albedo is None else albedo
    diffuse = diffuse or "erbs"
    check_model(model)
    check_albedo(albedo)
    methods = MONTHLY_DECOMPOSITIONS if kind is Kind.MONTHLY_MEANS else DECOMPOSITIONS
    if diffuse not in methods:
        raise InputError(f"{diffuse!r} is no diffuse method for {kind.value} data: use {' or '.join(methods)}.")
    return Choices(model, albedo, diffuse, fill_gaps)


def check_exists(model: str) -> None:
    """Refuse an id that names neither an hourly nor a monthly model."""
    if model not in MODELS and model not in MONTHLY_MODELS:
        raise InputError(f"There is no model {model!r}: `solarcore models` lists them.")


def check_model(model: str) -> None:
    """Refuse a model that no recommendation may rest on: an unknown or an experimental one."""
    check_exists(model)
    if model in MODELS and MODELS[model].status == "experimental":
        raise InputError(f"The model {model} is experimental and gives no recommendation: choose another.")


def registry() -> list[dict[str, str | int]]:
    """List the hourly and the monthly models, as the rows of the `models` table."""
    return [
        {"model": name} | {field: getattr(model, field) for field in ("title", "year", "status", "reference")}
        for name, model in (*MODELS.items(), *MONTHLY_MODELS.items())
    ]

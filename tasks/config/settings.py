"""Settings: `SOLARCORE_*` variables, then `solarcore.toml` in the home. Options override both."""

from typing import Annotated, Any

from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, PydanticBaseSettingsSource, SettingsConfigDict

from solarcore.choices import DEFAULT_MODEL, check_model
from solarcore.energy.installation import System
from solarcore.errors import InputError
from solarcore.place import DEFAULT_ALBEDO
from tasks.config.home import Home
from tasks.config.settings_file import DEFAULT_OVERDUE_DAYS, read_settings_file

_URL = r"^https?://[^/\s]+"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="SOLARCORE_", env_ignore_empty=True, extra="forbid")

    model: str = Field(DEFAULT_MODEL, description="The model behind the recommendation")
    albedo: float = Field(DEFAULT_ALBEDO, ge=0, le=1, description="Ground reflectance")
    losses_pct: float = Field(System.losses, description="From the modules to the meter, the inverter included")
    temperature_coefficient_pct: float = Field(
        System.temperature_coefficient, description="Of the modules' power, for each kelvin"
    )
    efficiency_pct: float = Field(System.efficiency, description="Of the modules, for the yield of the land")
    power_url: str = Field(
        "https://power.larc.nasa.gov/api/temporal", pattern=_URL, description="NASA POWER's base address"
    )
    power_requests_per_minute: int = Field(30, ge=0, description="For the whole run; 0 is no limit")
    cams_url: str = Field("https://api.soda-solardata.com/service/wps", pattern=_URL, description="SoDa's CAMS address")
    cams_email: SecretStr | None = Field(None, description="An address registered at SoDa")
    cams_requests_per_day: int = Field(100, ge=1, description="SoDa's quota, counted across runs by UTC day")
    pvgis_url: str = Field("https://re.jrc.ec.europa.eu/api/v5_3", pattern=_URL, description="PVGIS's base address")
    http_timeout_seconds: float = Field(60, gt=0, description="How long a source may stay silent")
    http_backoff_seconds: float = Field(1, ge=0, description="The first wait before a retry; it then doubles")
    dask_address: str | None = Field(None, description="A Dask scheduler to validate and compute on")
    notify: Annotated[SecretStr | list[SecretStr] | None, NoDecode] = Field(None, description="Apprise addresses")
    nightly_overdue_days: float = Field(DEFAULT_OVERDUE_DAYS, gt=0, description="Without a night, before an alarm")

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings  # the arguments are the file's values

    @field_validator("losses_pct", "temperature_coefficient_pct", "efficiency_pct")
    @classmethod
    def _in_range(cls, value: float, info: ValidationInfo) -> float:
        System(**{str(info.field_name).removesuffix("_pct"): value})
        return value

    @property
    def system(self) -> System:
        return System(self.losses_pct, self.temperature_coefficient_pct, self.efficiency_pct)

    @property
    def urls(self) -> list[str]:
        """The addresses that a run may contact."""
        return [value for name, value in self if name.endswith("_url")]

    def record(self) -> dict[str, Any]:
        """Give the settings that a run stores: all but the secrets."""
        return self.model_dump(exclude={"cams_email", "notify"})


def load_settings(home: Home) -> Settings:
    """Read and check the settings in force for a home."""
    try:
        settings = Settings(**read_settings_file(home))
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        name = str(first["loc"][0]).upper()
        cause = first["msg"].removeprefix("Value error, ").rstrip(".").lower()
        fault = "does not exist" if first["type"] == "extra_forbidden" else f"is wrong ({cause})"
        raise InputError(f"The setting {name} {fault}: check SOLARCORE_{name} and {home.settings}.") from None
    check_model(settings.model)
    return settings

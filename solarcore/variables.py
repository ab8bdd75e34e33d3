"""The input variables, each declared once. The readers, the checks and the store take theirs from here."""

from enum import Enum, StrEnum
from typing import NamedTuple


class Kind(Enum):
    """What the rows of a series are."""

    INTERVALS = "hourly"  # means over 1 to 60 minutes
    MONTHLY_MEANS = "monthly"


class Basis(StrEnum):
    """What a recommendation was computed from."""

    HOURS = "hours"
    SYNTHETIC_HOURS = "synthetic-hours"  # made from monthly means
    MONTHLY_MEANS = "monthly-means"  # by a monthly model


class Variable(NamedTuple):
    name: str  # pvlib's, and the column of every frame
    title: str
    unit: str  # of an interval's mean
    column: str  # in the `irradiance` table
    monthly_column: str | None = None  # in `monthly_means`, if monthly means have it
    low: float | None = None  # what is physically possible, wherever the sun is
    high: float | None = None
    required: bool = False  # an interval without it is a gap
    note: str = ""  # for the data dictionary


GHI = Variable("ghi", "global horizontal irradiance", "W/m²", "ghi_w_m2", "ghi_kwh_m2_day", low=-4, required=True)
DHI = Variable("dhi", "diffuse horizontal irradiance", "W/m²", "dhi_w_m2", "dhi_kwh_m2_day", low=-4)
DNI = Variable("dni", "direct normal irradiance", "W/m²", "dni_w_m2", note="results use a DNI derived from GHI and DHI")

# A little beyond the world's records for the air, and for the wind that a station has averaged.
TEMP_AIR = Variable("temp_air", "air temperature", "°C", "temp_air_c", low=-90, high=60)
WIND_SPEED = Variable("wind_speed", "wind speed", "m/s", "wind_speed_m_s", low=0, high=75)

ASSUMED_TEMP_AIR, ASSUMED_WIND_SPEED = 20.0, 1.0  # where there is no reading

VARIABLES = (GHI, DHI, DNI, TEMP_AIR, WIND_SPEED)
IRRADIANCE = (GHI.name, DHI.name, DNI.name)
WEATHER = (TEMP_AIR.name, WIND_SPEED.name)


def stored_columns(kind: Kind) -> dict[str, str]:
    """Map each variable that this kind of series holds to its column in the store."""
    columns = {each.name: each.column if kind is Kind.INTERVALS else each.monthly_column for each in VARIABLES}
    return {name: column for name, column in columns.items() if column}

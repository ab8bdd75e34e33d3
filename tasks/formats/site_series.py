"""SiteSeries, which every file format and online source is turned into, and the options for reading a file."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from solarcore.arrays import Bools
from solarcore.variables import Kind

Label = Literal["start", "middle", "end"]
DateOrder = Literal["day-first", "month-first"]


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file, for the things that it may not say itself."""

    latitude: float | None = None
    longitude: float | None = None
    timezone: str | None = None  # a zone name or an offset
    label: Label | None = None
    units: str | None = None
    planes: tuple[str, ...] = ()  # each COLUMN=TILT,AZIMUTH
    date_order: DateOrder | None = None  # for dates such as 01/02/2020, where the file does not resolve it
    shift: float | None = None  # minutes to add to every stamp
    fill_gaps: bool = False  # long-term monthly means may lack a few months
    columns: tuple[str, ...] = ()  # each ROLE=NAME
    sheet: str | None = None


@dataclass(frozen=True)
class SiteSeries:
    """One site's irradiance, with units, clocks and fill values already converted. Missing is NaN.

    Intervals are indexed by their sorted UTC starts (`time_utc`, zone-aware). Columns: `minutes`, and
    `ghi`, `dhi`, `dni` in W/m². Where the file has them: `temp_air` in °C, `wind_speed` in m/s, `albedo`, and measured
    planes named `poa_<tilt>_<azimuth>`. A file in true solar time adds `stamp`, the naive start in its own clock,
    since its UTC starts lie on no grid.

    Monthly means have the columns `year` (Int64, missing for a long-term mean), `month`, `ghi` and `dhi`
    in kWh/m²/day, and `coverage`, the share of the month's days behind the mean.
    """

    kind: Kind
    frame: pd.DataFrame
    source: str  # nasa-power, cams, helioclim-3, typical-year or file
    latitude: float
    longitude: float
    name: str | None = None
    country: str | None = None
    elevation_m: float | None = None
    typical: bool = False  # a typical year, moved onto one calendar year; it replaces its source whole
    how: dict[str, str] = field(default_factory=dict)  # format, step, zone, label, shift, units, rows, notes
    terrain_shade: bool = False  # the provider has taken the terrain's shade out of the beam


def has_value(frame: pd.DataFrame) -> Bools:
    """Tell which rows have a GHI, or the two components that give one."""
    from_components = frame["dhi"].notna() & frame["dni"].notna() if "dni" in frame else False
    return (frame["ghi"].notna() | from_components).to_numpy()

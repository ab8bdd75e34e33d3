"""Every result table for one site."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from solarcore.choices import Choices, choose
from solarcore.energy.horizon import as_horizon
from solarcore.energy.installation import System
from solarcore.errors import InputError
from solarcore.models.monthly import MONTHLY_MODELS
from solarcore.periods import MONTHS
from solarcore.place import DEFAULT_ALBEDO, check_coordinates
from solarcore.planes.series import tilted_daily
from solarcore.sky.intervals import with_datetime_index
from solarcore.sky.means import complete_years
from solarcore.sky.record import Record, kind_of_frame
from solarcore.studies.climates import Climate, FilledClimate, HourlyClimate, MonthlyClimate, SyntheticClimate
from solarcore.studies.installations import installations, plant_of
from solarcore.studies.result_columns import COLUMNS, empty_table
from solarcore.studies.scoring import measured_planes, model_scores
from solarcore.studies.study import Study
from solarcore.tabulate import NamedTables, rounded
from solarcore.variables import Basis, Kind

Tables = dict[str, pd.DataFrame]

_DEFAULT_MONTHLY_MODEL = "klein_theilacker"  # the library's; the commands always name a model


def analyze(
    frame: pd.DataFrame,
    latitude: float,
    longitude: float,
    *,
    model: str | None = None,
    albedo: float = DEFAULT_ALBEDO,
    diffuse: str = "erbs",
    fill_gaps: bool = False,
    horizon: Any = None,
    beam_is_shaded: bool = False,
    losses: float = System.losses,
    temperature_coefficient: float = System.temperature_coefficient,
    efficiency: float = System.efficiency,
) -> Tables:
    """Find a site's best tilts and orientations by every model, and return all the result tables.

    No quality check is applied: the `analyze` command adds those.

    Parameters
    ----------
    frame : pandas.DataFrame
        Either intervals, as for `prepare_sky` [W/m²], or monthly means: `month` (1 to 12) and `ghi`, with `dhi`
        and `year` if known [kWh/m²/day]. It is read as monthly means if it has `month` and no DatetimeIndex.
        With intervals, columns of measured irradiance named `poa_<tilt>_<azimuth>` [W/m²] give `model_scores`, and
        `temp_air` [°C] and `wind_speed` [m/s] are used for `installations`.
    latitude : float
        −90 to 90, north positive. [degrees]
    longitude : float
        −180 to 180, east positive. [degrees]
    model : str, optional
        The model behind the recommendation: an id from `MODELS`, "klein_theilacker" or "liu_jordan_monthly". The
        default is "perez_1990" for intervals and "klein_theilacker" for monthly means. With monthly means, an id from
        `MODELS` runs all the hourly models on `synthesize_hours`, which is the more accurate way.
    albedo : float, default 0.2
        Ground reflectance, 0 to 1.
    diffuse : str, default "erbs"
        The decomposition model that estimates a missing DHI: "erbs", "dirint" or "disc" for intervals, and "erbs"
        or "page" for monthly means.
    fill_gaps : bool, default False
        Whether to estimate up to three calendar months that have no used data, from the clearness of their
        neighbours. The recommendation's `estimated_months` names them. With more missing, none is estimated.
    horizon, beam_is_shaded, losses, temperature_coefficient, efficiency
        As for `design`. They act on `installations` alone.

    Returns
    -------
    dict of str to pandas.DataFrame
        The result tables by name, shaped like the store's without `site`, `source` and `run_id`; `docs/tables.md`
        describes them. A column's name ends in its unit, such as `_deg`, `_kwh_m2` or `_pct`. A table that the data
        cannot give has its columns and no rows; `coverage` shows which months are missing.

    Raises
    ------
    InputError
        If a coordinate or the albedo is not one number in its range, the model is unknown or experimental, or
        `diffuse` does not suit the data; if `prepare_sky` refuses the intervals, or a measured plane's tilt is above
        90°; if monthly means are empty or negative, lack `ghi`, or have a month that repeats or is not 1 to 12; or
        if `synthesize_hours` refuses them; or if the horizon or a constant of the system is out of range.
    """
    check_coordinates(latitude, longitude)
    frame = with_datetime_index(frame)
    kind = kind_of_frame(frame)
    model = model or (_DEFAULT_MONTHLY_MODEL if kind is Kind.MONTHLY_MEANS else None)
    choices = replace(
        choose(kind, model, albedo, diffuse, fill_gaps),
        horizon=as_horizon(horizon),
        beam_is_shaded=beam_is_shaded,
        system=System(losses, temperature_coefficient, efficiency),
    )
    return NamedTables(result_tables(frame, latitude, longitude, choices))


def result_tables(frame: pd.DataFrame, latitude: float, longitude: float, choices: Choices) -> Tables:
    """Compute the tables of `analyze`, with choices that have been checked."""
    record = Record.of(frame, latitude, longitude, choices)
    tables = _tables_of_light(record)
    if "recommendations" in tables:
        with suppress(InputError):  # the monthly models answer even for means that no hours can add up to
            tables["installations"] = installations(plant_of(record), latitude)
    if record.sky and measured_planes(frame):
        tables["model_scores"] = model_scores(record.sky, frame)
    return {name: rounded(tables[name]) if len(tables.get(name, ())) else empty_table(name) for name in COLUMNS}


def _tables_of_light(record: Record) -> Tables:
    """Compute the tables of light on an unshaded plane."""
    sky, means, choices = record.sky, record.means, record.choices
    study = Study(_climates(record), record.latitude, complete_years(means, record.latitude))
    tables = study.period_tables()
    tables["coverage"] = (sky.months if sky else means)[["year", "month", "coverage", "used"]]
    if study.has_annual:
        tables |= study.annual_tables()
        best = study.recommendation(choices.model)
        best |= {
            "years": len(study.years) if means["year"].notna().any() else np.nan,
            "diffuse_estimated_pct": 100 * (sky.estimated_share if sky else float(record.used["dhi"].isna().mean())),
            "basis": (Basis.MONTHLY_MEANS if choices.model in MONTHLY_MODELS else record.basis).value,
            "estimated_months": ",".join(MONTHS[month - 1] for month in record.estimates["month"]) or None,
        }
        tables["recommendations"] = pd.DataFrame([best])
        if sky:
            tables["tilted_daily"] = tilted_daily(sky, best["tilt_deg"], best["azimuth_deg"])
    return tables


def _climates(record: Record) -> list[Climate]:
    """Give the hourly models' climate, if there are hours or the model needs synthetic ones, and the monthly two's."""
    monthly = MonthlyClimate(record.filled, record.latitude, record.choices.albedo, record.monthly_diffuse)
    if record.sky:
        hourly = HourlyClimate(record.sky)
        return [FilledClimate(hourly, SyntheticClimate(record.synthetic)) if record.synthetic else hourly, monthly]
    if record.choices.model in MONTHLY_MODELS or not record.synthetic:
        return [monthly]
    return [SyntheticClimate(record.synthetic), monthly]

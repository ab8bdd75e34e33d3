"""Every result table for one site."""

from typing import Literal

import numpy as np
import pandas as pd

from solarcore.choices import Choices, choose
from solarcore.models.monthly import MONTHLY_MODELS
from solarcore.periods import MONTHS
from solarcore.place import DEFAULT_ALBEDO, check_coordinates
from solarcore.planes.series import tilted_daily
from solarcore.sky.filling import estimate_missing
from solarcore.sky.intervals import with_datetime_index
from solarcore.sky.means import complete_years, monthly_means_of, prepare_means, used_means
from solarcore.sky.prepare import Sky, prepare_sky
from solarcore.sky.synthetic import synthesize_hours
from solarcore.studies.climates import Climate, FilledClimate, HourlyClimate, MonthlyClimate, SyntheticClimate
from solarcore.studies.scoring import measured_planes, model_scores
from solarcore.studies.study import Study
from solarcore.variables import Basis, Kind

Tables = dict[str, pd.DataFrame]

TABLES = (
    "recommendations",
    "optimum_angles",
    "optimum_by_azimuth",
    "optimum_orientation",
    "optimum_by_year",
    "tilted_irradiation",
    "tilted_daily",
    "schedules",
    "schedule_gains",
    "model_deviation",
    "tilt_fits",
    "model_scores",
    "coverage",
)
_DEFAULT_MONTHLY_MODEL = "klein_theilacker"  # the library's; the commands always name a model
_DECIMALS = 4  # far below any real accuracy, and it lets the store compress the values


def analyze(
    frame: pd.DataFrame,
    latitude: float,
    longitude: float,
    *,
    model: str | None = None,
    albedo: float = DEFAULT_ALBEDO,
    diffuse: str = "erbs",
    fill_gaps: bool = False,
) -> Tables:
    """Find a site's best tilts and orientations by every model, and return all the result tables.

    No quality check is applied: the `analyze` command adds those.

    Parameters
    ----------
    frame : pandas.DataFrame
        Either intervals, as for `prepare_sky` [W/m²], or monthly means: `month` (1 to 12) and `ghi`, with `dhi`
        and `year` if known [kWh/m²/day]. It is read as monthly means if it has `month` and no DatetimeIndex.
        With intervals, columns of measured irradiance named `poa_<tilt>_<azimuth>` [W/m²] give `model_scores`.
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

    Returns
    -------
    dict of str to pandas.DataFrame
        The result tables by name, shaped like the store's without `site`, `source` and `run_id`; `docs/tables.md`
        describes them. A column's name ends in its unit, such as `_deg`, `_kwh_m2` or `_pct`. A table that the data
        cannot give is empty; `coverage` shows which months are missing.

    Raises
    ------
    InputError
        If a coordinate or the albedo is not one number in its range, the model is unknown or experimental, or
        `diffuse` does not suit the data; if `prepare_sky` refuses the intervals, or a measured plane's tilt is above
        90°; if monthly means are empty or negative, lack `ghi`, or have a month that repeats or is not 1 to 12; or
        if `synthesize_hours` refuses them.
    """
    check_coordinates(latitude, longitude)
    frame = with_datetime_index(frame)
    if "month" in frame and not isinstance(frame.index, pd.DatetimeIndex):
        choices = choose(Kind.MONTHLY_MEANS, model or _DEFAULT_MONTHLY_MODEL, albedo, diffuse)
        sky, means = None, prepare_means(frame, latitude)
    else:
        choices = choose(Kind.INTERVALS, model, albedo, diffuse)
        sky = prepare_sky(frame, latitude, longitude, albedo=choices.albedo, diffuse=choices.diffuse)
        means = monthly_means_of(sky)
    used = used_means(means)
    estimates = estimate_missing(used, latitude) if fill_gaps else used.iloc[:0]

    climates = _climates(sky, used, estimates, latitude, longitude, choices)
    study = Study(climates, latitude, complete_years(means, latitude))
    tables = study.period_tables()
    tables["coverage"] = (sky.months if sky else means)[["year", "month", "coverage", "used"]]
    if study.has_annual:
        tables |= study.annual_tables()
        best = study.recommendation(choices.model)
        best |= {
            "years": len(study.years) if means["year"].notna().any() else np.nan,
            "diffuse_estimated_pct": 100 * (sky.estimated_share if sky else float(used["dhi"].isna().mean())),
            "basis": _basis(sky, choices.model).value,
            "estimated_months": ",".join(MONTHS[month - 1] for month in estimates["month"]) or None,
        }
        tables["recommendations"] = pd.DataFrame([best])
        if sky:
            tables["tilted_daily"] = tilted_daily(sky, best["tilt_deg"], best["azimuth_deg"])
    if sky and measured_planes(frame):
        tables["model_scores"] = model_scores(sky, frame)
    return {name: _rounded(tables.get(name, pd.DataFrame())) for name in TABLES}


def _basis(sky: Sky | None, model: str) -> Basis:
    if model in MONTHLY_MODELS:
        return Basis.MONTHLY_MEANS
    return Basis.HOURS if sky else Basis.SYNTHETIC_HOURS


def _climates(
    sky: Sky | None, used: pd.DataFrame, estimates: pd.DataFrame, latitude: float, longitude: float, choices: Choices
) -> list[Climate]:
    """Give the hourly models' climate, if there are hours or the model needs synthetic ones, and the monthly two's."""
    means = used if estimates.empty else pd.concat([used, estimates])
    diffuse: Literal["erbs", "page"] = "page" if choices.diffuse == "page" else "erbs"
    monthly = MonthlyClimate(means, latitude, choices.albedo, diffuse)

    def synthetic(months: pd.DataFrame) -> SyntheticClimate:
        hours = synthesize_hours(months, latitude, longitude, diffuse=diffuse)
        return SyntheticClimate(prepare_sky(hours, latitude, longitude, albedo=choices.albedo))

    if sky:
        hourly = HourlyClimate(sky)
        return [hourly if estimates.empty else FilledClimate(hourly, synthetic(estimates)), monthly]
    return [monthly] if choices.model in MONTHLY_MODELS or means.empty else [synthetic(means), monthly]


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    floats = {name: table[name].round(_DECIMALS) for name in table.select_dtypes(float).columns}
    return table.assign(**floats).reset_index(drop=True)

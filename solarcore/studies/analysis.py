"""Every result table for one site."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.choices import choose
from solarcore.models.monthly import DECLINATION_DEG
from solarcore.periods import PERIODS
from solarcore.place import DEFAULT_ALBEDO, check_coordinates, equator_azimuth, pole_azimuth
from solarcore.planes.series import tilted_daily
from solarcore.sky.coverage import dark_months
from solarcore.sky.means import complete_years, monthly_means_of, prepare_means
from solarcore.sky.prepare import prepare_sky
from solarcore.studies.climates import Climate, HourlyClimate, MonthlyClimate
from solarcore.studies.ensemble import ENSEMBLE, ensemble_verdict, model_deviation
from solarcore.studies.fits import AZIMUTH_FORMS, DECLINATION_FORMS, fit_forms
from solarcore.studies.optima import AZIMUTHS, TILTS, best_facing, best_orientation, by_period
from solarcore.studies.schedules import schedule_tables
from solarcore.studies.scoring import measured_planes, model_scores
from solarcore.tabulate import long_table
from solarcore.variables import Kind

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
_P90_SIGMAS, _P90_LEAST_YEARS = 1.282, 5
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
        default is "perez_1990". Monthly means take "klein_theilacker" in place of any hourly model.
    albedo : float, default 0.2
        Ground reflectance, 0 to 1.
    diffuse : str, default "erbs"
        The decomposition model that estimates a missing DHI: "erbs", "dirint" or "disc" for intervals, and "erbs"
        or "page" for monthly means.

    Returns
    -------
    dict of str to pandas.DataFrame
        The result tables by name, shaped like the store's without `site`, `source` and `run_id`; `docs/tables.md`
        describes them. A column's name ends in its unit, such as `_deg`, `_kwh_m2` or `_pct`. A table that the data
        cannot give is empty; `coverage` shows which months are missing.

    Raises
    ------
    InputError
        If a coordinate or the albedo is out of range, the model is unknown or experimental, or `diffuse` does not
        suit the data; if `prepare_sky` refuses the intervals, or a measured plane's tilt is above 90°; or if monthly
        means are empty or negative, lack `ghi`, or have a month that repeats or is not 1 to 12.
    """
    check_coordinates(latitude, longitude)
    monthly = "month" in frame and not isinstance(frame.index, pd.DatetimeIndex)
    choices = choose(Kind.MONTHLY_MEANS if monthly else Kind.INTERVALS, model, albedo, diffuse)
    climates: list[Climate] = []
    if monthly:
        sky, means = None, prepare_means(frame, latitude)
        coverage = means
    else:
        sky = prepare_sky(frame, latitude, longitude, albedo=albedo, diffuse=diffuse)
        means, coverage = monthly_means_of(sky), sky.months
        climates.append(HourlyClimate(sky))
    used = means[means["used"] & means["ghi"].notna()]
    climates.append(MonthlyClimate(used, latitude, albedo, "page" if diffuse == "page" else "erbs"))

    study = _Study(climates, latitude, complete_years(means, latitude))
    tables = study.period_tables()
    tables["coverage"] = coverage[["year", "month", "coverage", "used"]]
    if study.has_annual:
        tables |= study.annual_tables()
        best = study.recommendation(choices.model)
        estimated = sky.estimated_share if sky else float(used["dhi"].isna().mean())
        dated = means["year"].notna().any()
        best |= {"years": len(study.years) if dated else np.nan, "diffuse_estimated_pct": 100 * estimated}
        tables["recommendations"] = pd.DataFrame([best])
        if sky:
            tables["tilted_daily"] = tilted_daily(sky, best["tilt_deg"], best["azimuth_deg"])
    if sky and measured_planes(frame):
        tables["model_scores"] = model_scores(sky, frame)
    return {name: _rounded(tables.get(name, pd.DataFrame())) for name in TABLES}


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    floats = {name: table[name].round(_DECIMALS) for name in table.select_dtypes(float).columns}
    return table.assign(**floats).reset_index(drop=True)


class _Study:
    """One sweep of all models over tilt and azimuth, and the tables that are read from it."""

    def __init__(self, climates: list[Climate], latitude: float, years: list[int]) -> None:
        self.years = years
        self._climates, self._latitude = climates, latitude
        self._models = [model for climate in climates for model in climate.models]
        self._axes = {"model": self._models, "period": list(PERIODS)}
        self._facings = [equator_azimuth(latitude), pole_azimuth(latitude)]
        self._dark = dark_months(latitude)
        self._grid = by_period(np.concatenate([climate.monthly(TILTS, AZIMUTHS) for climate in climates]))
        self._equator, self._pole = (self._grid[..., AZIMUTHS.index(facing)] for facing in self._facings)
        self._optimum = best_facing(self._equator, self._pole, latitude)
        self.has_annual = bool((self._equator[:, -1, 0] > 0).all())

    def period_tables(self) -> Tables:
        """Build the tables of each period that has data, whether or not the year is whole."""
        lit = [name for name, months in PERIODS.items() if not self._dark[list(months)].all()]
        optima = long_table(self._axes, **self._optimum._asdict())
        by_azimuth = long_table(
            self._axes | {"azimuth_deg": AZIMUTHS},
            tilt_deg=self._grid.argmax(axis=2),
            irradiation_kwh_m2=self._grid.max(axis=2),
        )
        meridian = long_table(
            self._axes | {"tilt_deg": TILTS, "azimuth_deg": self._facings},
            irradiation_kwh_m2=np.stack([self._equator, self._pole], axis=-1),
        )
        annual_map = long_table(
            self._axes | {"period": ["annual"], "tilt_deg": TILTS[::5], "azimuth_deg": AZIMUTHS},
            irradiation_kwh_m2=self._grid[:, -1:, ::5],
        )
        off_meridian = annual_map[~annual_map["azimuth_deg"].isin(self._facings)]

        def with_optimum(table: pd.DataFrame) -> pd.DataFrame:
            return table[table["period"].isin(lit) & (table["irradiation_kwh_m2"] > 0)]

        return {
            "optimum_angles": with_optimum(optima),
            "optimum_by_azimuth": with_optimum(by_azimuth),
            "tilted_irradiation": pd.concat([meridian, off_meridian]).dropna(),
        }

    def annual_tables(self) -> Tables:
        """Build the tables that need all twelve months."""
        schedules, gains = schedule_tables(
            self._models, self._equator[:, :12], self._pole[:, :12], self._latitude, self._dark
        )
        tables = {
            "schedules": schedules,
            "schedule_gains": gains,
            "optimum_orientation": pd.concat([self._orientation(climate) for climate in self._climates]),
            "tilt_fits": self._fits(),
        }
        if self.years:
            best = best_facing(self._yearly[..., 0], self._yearly[..., 1], self._latitude)._asdict()
            columns = {name: best[name] for name in ("tilt_deg", "azimuth_deg", "irradiation_kwh_m2")}
            tables["optimum_by_year"] = long_table({"model": self._models, "year": self.years}, **columns)
        if self._ensemble:
            tables["model_deviation"] = self._deviation
        return tables

    def recommendation(self, model: str) -> dict[str, Any]:
        """Build the row of `recommendations`: the model's annual optimum, the ensemble's verdict on it, and P90."""
        index = self._models.index(model)
        best = {name: values[index, -1].item() for name, values in self._optimum._asdict().items()}
        tilt, side = best["tilt_deg"], self._facings.index(best["azimuth_deg"])
        row: dict[str, Any] = {"model": model, **best}
        row |= dict.fromkeys(("panel_min_tilt_deg", "panel_max_tilt_deg", "worst_loss_pct"), np.nan)
        row |= {"least_risk_model": None, "years": np.nan, "p90_interannual_kwh_m2": np.nan}
        if self._ensemble:
            sides = (self._equator[self._ensemble, -1], self._pole[self._ensemble, -1])
            safest = self._deviation[self._deviation["least_risk"]].set_index("tilt_deg")["model"]
            row |= {**ensemble_verdict(sides[side], sides[1 - side], tilt), "least_risk_model": safest[tilt]}
        if len(self.years) >= _P90_LEAST_YEARS:
            years = self._yearly[index, :, tilt, side]
            row["p90_interannual_kwh_m2"] = years.mean() - _P90_SIGMAS * years.std(ddof=1)
        return row

    @cached_property
    def _yearly(self) -> Floats:
        return np.concatenate([climate.yearly(self.years, TILTS, self._facings) for climate in self._climates])

    @cached_property
    def _ensemble(self) -> list[int]:
        return [self._models.index(model) for model in ENSEMBLE if model in self._models]

    @cached_property
    def _deviation(self) -> pd.DataFrame:
        return model_deviation(self._equator[self._ensemble, -1])

    def _orientation(self, climate: Climate) -> pd.DataFrame:
        annual = self._grid[[self._models.index(model) for model in climate.models], -1]
        tilt, azimuth, irradiation = best_orientation(climate, annual, self._latitude)
        axes = {"model": climate.models}
        return long_table(axes, tilt_deg=tilt, azimuth_deg=azimuth, irradiation_kwh_m2=irradiation)

    def _fits(self) -> pd.DataFrame:
        """Fit each model's optimum tilt against declination and against azimuth offset.

        Azimuth offsets run from the equator towards the west, as in the Istanbul paper.
        """
        offsets = np.arange(0, 91, 10)
        westward = 180 + offsets if self._facings[0] == 180 else -offsets % 360
        by_month = self._equator[:, :12][:, ~self._dark].argmax(axis=2)
        by_offset = self._grid[:, -1][:, :, westward // 10].argmax(axis=1)
        predictors = (
            ("declination", DECLINATION_DEG[~self._dark], by_month, DECLINATION_FORMS),
            ("azimuth_offset", offsets, by_offset, AZIMUTH_FORMS),
        )
        fits = {
            (model, predictor): fit_forms(x.astype(float), y.astype(float), forms)
            for predictor, x, tilts, forms in predictors
            for model, y in zip(self._models, tilts, strict=True)
        }
        return pd.concat(fits, names=["model", "predictor"]).reset_index(["model", "predictor"])

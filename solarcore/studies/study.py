"""One sweep of a site's climates over tilt and azimuth, and the tables that are read from it."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.models.monthly import DECLINATION_DEG
from solarcore.periods import PERIODS
from solarcore.place import equator_azimuth, pole_azimuth
from solarcore.sky.coverage import dark_months
from solarcore.studies.climates import Climate, SyntheticClimate
from solarcore.studies.ensemble import ENSEMBLE, ensemble_verdict, model_deviation
from solarcore.studies.fits import AZIMUTH_FORMS, DECLINATION_FORMS, FIT_COLUMNS, fit_rows
from solarcore.studies.optima import AZIMUTHS, TILTS, best_facing, best_orientation, by_period
from solarcore.studies.schedules import schedule_tables
from solarcore.tabulate import long_table

_P90_SIGMAS, _P90_LEAST_YEARS = 1.282, 5


class Study:
    """The irradiation by every model, period and plane. `years` are the complete calendar years."""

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

    def period_tables(self) -> dict[str, pd.DataFrame]:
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
        others = np.setdiff1d(AZIMUTHS, self._facings)
        off_meridian = long_table(
            self._axes | {"period": ["annual"], "tilt_deg": TILTS[::5], "azimuth_deg": others},
            irradiation_kwh_m2=self._grid[:, -1:, ::5, others // 10],
        )

        def with_optimum(table: pd.DataFrame) -> pd.DataFrame:
            return table[table["period"].isin(lit) & (table["irradiation_kwh_m2"] > 0)]

        return {
            "optimum_angles": with_optimum(optima),
            "optimum_by_azimuth": with_optimum(by_azimuth),
            "tilted_irradiation": pd.concat([meridian, off_meridian]).dropna(),
        }

    def annual_tables(self) -> dict[str, pd.DataFrame]:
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
        """Find each model's best plane with both angles free; on synthetic hours, the best facing south or north."""
        own = [self._models.index(model) for model in climate.models]
        if isinstance(climate, SyntheticClimate):
            best = self._optimum
            tilt, azimuth = best.tilt_deg[own, -1], best.azimuth_deg[own, -1]
            irradiation = best.irradiation_kwh_m2[own, -1]
        else:
            tilt, azimuth, irradiation = best_orientation(climate, self._grid[own, -1], self._latitude)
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
        rows = [
            (model, predictor, *row)
            for predictor, x, tilts, forms in predictors
            for model, y in zip(self._models, tilts, strict=True)
            for row in fit_rows(x, y, forms)
        ]
        return pd.DataFrame(rows, columns=["model", "predictor", *FIT_COLUMNS])

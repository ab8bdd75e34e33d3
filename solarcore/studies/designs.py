"""One installation: its angles and yield, where the losses go, and what the choice costs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.choices import choose
from solarcore.energy.brief import Brief
from solarcore.energy.horizon import as_horizon
from solarcore.energy.installation import RIDGE_AZIMUTH, Installation, Layout, System
from solarcore.energy.plant import Output
from solarcore.energy.search import BestTilt, best_azimuth, best_tilt
from solarcore.errors import InputError
from solarcore.place import DEFAULT_ALBEDO, check_coordinates, equator_azimuth, pole_azimuth
from solarcore.sky.intervals import with_datetime_index
from solarcore.sky.record import Record, kind_of_frame
from solarcore.sky.seasons import season_of
from solarcore.studies.installations import installation_row, plant_of
from solarcore.tabulate import rounded

_WORTH_TURNING = 5e-4  # a smaller gain leaves a plane facing the equator, as a flat one always does


def design(
    frame: pd.DataFrame,
    latitude: float,
    longitude: float,
    *,
    layout: str | None = None,
    gcr: float | None = None,
    tilt: float | None = None,
    azimuth: float | str | None = None,
    horizon: Any = None,
    months: str | Iterable[int] | None = None,
    objective: str = "total",
    start: str | date | None = None,
    end: str | date | None = None,
    losses: float = System.losses,
    temperature_coefficient: float = System.temperature_coefficient,
    efficiency: float = System.efficiency,
    beam_is_shaded: bool = False,
    albedo: float = DEFAULT_ALBEDO,
    diffuse: str = "erbs",
    fill_gaps: bool = False,
) -> dict[str, pd.DataFrame]:
    """Find the electricity of one installation, and its best angles where they are not given.

    The sky is Perez 1990, and monthly means become synthetic hours. No quality check is applied to the irradiance.

    Parameters
    ----------
    frame : pandas.DataFrame
        Intervals or monthly means, as for `analyze`. Intervals may have `temp_air` [°C] and `wind_speed` [m/s];
        without them 20 °C and 1 m/s are assumed.
    latitude, longitude : float
        North and east positive. [degrees]
    layout : {"single", "rows", "east-west", "one-axis", "two-axis"}, optional
        By default "single", or "rows" if `gcr` is given.
    gcr : float, optional
        The panels' width over the rows' pitch, above 0 and at most 1. By default 0.4 for rows and 0.35 for one axis.
    tilt : float, optional
        0 to 90. By default the best, or 10 for east-west. A tracker takes none. [degrees]
    azimuth : float or "best", optional
        Clockwise from north; by default towards the equator. Only for "single" and "rows". [degrees]
    horizon : pandas.Series or sequence of float, optional
        Elevations indexed by azimuth clockwise from north, as pvlib gives them, or in equal steps from north. [degrees]
    months : str or iterable of int, optional
        The season, such as "nov-feb" or [6, 7, 8]; by default the year.
    objective : {"total", "worst-month"}, default "total"
        What the best angles maximise: the season's yield, or the mean daily yield of its weakest lit month.
    start, end : str or datetime.date, optional
        Use only these days of the data, both included. Days of several years give their mean year.
    losses : float, default 14
        From the modules to the meter, the inverter included. [%]
    temperature_coefficient : float, default −0.37
        Of the modules' power. [%/K]
    efficiency : float, default 21
        Of the modules, for the yield of the land. [%]
    beam_is_shaded : bool, default False
        Whether the beam already has the horizon's shade, as PVGIS's has. Then only the diffuse light is shaded.
    albedo, diffuse, fill_gaps
        As for `analyze`.

    Returns
    -------
    dict of str to pandas.DataFrame
        `design`, one row with the columns of `installations`, summed over the season; and `design_months`, with the
        `month`, `yield_kwh_kwp` and `irradiation_kwh_m2` of each of its months.

    Raises
    ------
    InputError
        If an argument is out of range or does not suit the layout, if `analyze` would refuse the frame, or if the
        season has no light or a month without data.
    """
    check_coordinates(latitude, longitude)
    brief = Brief.checked(layout, gcr, tilt, azimuth, months, objective, start, end)
    frame = with_datetime_index(frame)
    choices = replace(
        choose(kind_of_frame(frame), None, albedo, diffuse, fill_gaps),
        horizon=as_horizon(horizon),
        beam_is_shaded=beam_is_shaded,
        system=System(losses, temperature_coefficient, efficiency),
    )
    return Design(Record.of(frame, latitude, longitude, choices), brief).tables()


@dataclass(frozen=True)
class Option:
    """An installation with what it yields, and its `score` by the brief's objective."""

    installation: Installation
    output: Output
    score: float


class Design:
    """The installation that a brief asks for, and the options to hold it against."""

    def __init__(self, record: Record, brief: Brief) -> None:
        self.record, self.brief = record, brief
        self.season = season_of(record, brief.months, brief.start, brief.end)
        self.plant = plant_of(record, self.season.skies)
        facing = Installation(brief.layout, brief.gcr, brief.tilt or 0, self._azimuth())
        self.band: BestTilt | None = self._best_tilt(facing) if brief.layout.has_best_tilt else None
        self.chosen = self._option(facing._replace(tilt=self.band.tilt) if self.band and brief.tilt is None else facing)
        if not self.chosen.output.delivered.sum() > 0:
            raise InputError("The season has no light in these data: choose other months or days.")

    def tables(self) -> dict[str, pd.DataFrame]:
        months, output = self.season.months, self.chosen.output
        by_month = {
            "month": np.add(months, 1),
            "yield_kwh_kwp": output.delivered[months],
            "irradiation_kwh_m2": output.irradiation[months],
        }
        row = installation_row(self.plant, self.chosen.installation, self.band)
        return {"design": rounded(pd.DataFrame([row])), "design_months": rounded(pd.DataFrame(by_month))}

    def daily(self, monthly: Floats) -> Floats:
        """Give each month's mean for a day; NaN for one that is dark or outside the season."""
        return monthly / np.where(self.season.days > 0, self.season.days, np.nan)

    def losses_pct(self) -> tuple[float, dict[str, float]]:
        """Give the kWh/m² on these angles in the open, and what each step to the meter takes of what reaches it."""
        installation, output = self.chosen.installation, self.chosen.output
        in_the_open = self.plant.unshaded.output(installation, alone=True).irradiation.sum()
        after = {
            "horizon": self.plant.output(installation, alone=True).irradiation,
            "rows": output.irradiation,
            "reflection": output.absorbed,
            "temperature": output.direct_current,
            "system": output.delivered,
        }
        sums = np.array([in_the_open, *(each.sum() for each in after.values())])
        return in_the_open, dict(zip(after, 100 * (1 - sums[1:] / sums[:-1]), strict=True))

    @cached_property
    def best_this_way(self) -> Option:
        """The best tilt at the chosen azimuth."""
        return self._option(self.chosen.installation._replace(tilt=self.band.tilt)) if self.band else self.chosen

    @cached_property
    def best(self) -> Option:
        """The best of this layout: facing south or north, or any way if a horizon makes the two sides differ."""
        return self._best_of(self.brief.layout, self.brief.gcr) if self.band else self.chosen

    @cached_property
    def best_single(self) -> Option:
        return self._best_of(Layout.SINGLE, 0)

    def _azimuth(self) -> float:
        brief = self.brief
        if brief.layout is Layout.EAST_WEST:
            return RIDGE_AZIMUTH
        if brief.azimuth != "best":
            return equator_azimuth(self.record.latitude) if brief.azimuth is None else brief.azimuth
        # Monthly means cannot tell east from west, but a horizon can.
        any_way = bool(self.record.sky or self.plant.horizon)
        return self._best_of(brief.layout, brief.gcr, brief.tilt, any_way).installation.azimuth

    def _best_of(self, layout: Layout, gcr: float, tilt: float | None = None, any_way: bool = False) -> Option:
        towards = Installation(layout, gcr, tilt or 0, equator_azimuth(self.record.latitude))
        ways = [towards, towards._replace(azimuth=pole_azimuth(self.record.latitude))]
        if any_way or self.plant.horizon:
            ways.append(towards._replace(azimuth=best_azimuth(self.plant, towards, self._score, tilt is None)))
        if tilt is None:
            ways = [way._replace(tilt=self._best_tilt(way).tilt) for way in ways]
        best = self._option(ways[0])
        for option in map(self._option, ways[1:]):
            if option.score > best.score * (1 + _WORTH_TURNING):
                best = option
        return best

    def _best_tilt(self, installation: Installation) -> BestTilt:
        return best_tilt(self.plant, installation, self._score)

    def _option(self, installation: Installation) -> Option:
        output = self.plant.output(installation)
        return Option(installation, output, self._score(output.delivered))

    def _score(self, monthly: Floats) -> float:
        return float(np.nanmin(self.daily(monthly)) if self.brief.worst_month else monthly.sum())

"""The charts of a site's installations and horizon."""

import numpy as np

from solarcore.energy.horizon import Horizon
from solarcore.energy.installation import Layout
from solarcore.energy.shading import elevation_at
from solarcore.place import equator_azimuth
from solarcore.sky.sun import DAY, sun_over
from solarcore.variables import ASSUMED_TEMP_AIR
from tasks.report.html.chart import Chart, columns
from tasks.report.html.evidence import Evidence

_DAYS = {"21 June": "2021-06-21", "Equinox": "2021-03-20", "21 December": "2021-12-21"}
_STEP_MINUTES = 10


def density_chart(evidence: Evidence) -> Chart | None:
    layouts = evidence.facts["installations"]
    if not (rows := [row for row in layouts if row["layout"] in (Layout.SINGLE, Layout.ROWS)]):
        return None
    caption = "Denser rows yield less for each kWp, and more for the land. 0 is a lone plane; bars are within 1%."
    if rows[0]["temperature_assumed"]:
        caption += f" {ASSUMED_TEMP_AIR:g}\N{NO-BREAK SPACE}°C is assumed."
    names = ("gcr", "tilt_deg", "tilt_low_deg", "tilt_high_deg", "yield_kwh_kwp", "land_kwh_m2")
    return Chart("density", "Electricity against row density", caption, columns(rows, *names))


def horizon_chart(evidence: Evidence) -> Chart | None:
    """Draw the skyline and three days' paths against the offset from the equator's azimuth."""
    if not (points := evidence.facts["horizon"]):
        return None
    latitude, equator = evidence.feed["latitude"], equator_azimuth(evidence.feed["latitude"])
    horizon = Horizon.through((row["azimuth_deg"] for row in points), (row["elevation_deg"] for row in points))
    offsets = np.arange(-180.0, 181)
    paths = {}
    for name, day in _DAYS.items():
        # At Greenwich the day is cut at solar midnight, and the path is that of any longitude.
        start = np.datetime64(day, "s").astype(float) + np.arange(0, DAY, 60 * _STEP_MINUTES)
        sun = sun_over(start, np.ones_like(start), latitude, 0)
        if (risen := sun.zenith < 91).any():
            offset = (sun.azimuth[risen] - equator + 180) % 360 - 180
            paths[name] = {"x": offset.round(1).tolist(), "y": (90 - sun.zenith[risen]).round(1).tolist()}
    return Chart(
        "horizon",
        "The horizon and the sun's paths",
        "The sun is hidden where its path runs through the grey. Only the figures for electricity allow for it.",
        {"skyline": elevation_at(horizon, offsets + equator).round(1).tolist(), "paths": paths},
    )

"""The sites compared: latitude, least risk, and the pooled tilt formulas."""

from dataclasses import dataclass

import numpy as np

from solarcore.errors import InputError
from solarcore.studies.fits import FORMULAS, predict
from tasks.report.html.chart import Chart, columns, towards_equator
from tasks.report.html.evidence import Evidence
from tasks.report.regional import Regional, regional_fits
from tasks.store.migrations import Connection
from tasks.store.select import Row

_CURVE_POINTS = 48


@dataclass(frozen=True)
class Across:
    """The content of the report's section that compares the sites."""

    latitude: Chart | None
    with_ensemble: list[Evidence]  # the rows of the least-risk grid
    fits: list[Row]
    fit_charts: list[Chart]

    def __bool__(self) -> bool:
        return bool(self.latitude or self.with_ensemble or self.fits)


def compare(connection: Connection, found: list[Evidence]) -> Across:
    """Build the section that compares the sites: best tilt by latitude, least risk, and pooled tilt formulas."""
    # A formula for the year should not rest on a site that has only some of its months.
    whole = list(dict.fromkeys(each.feed["site"] for each in found if each.best and not each.estimated_months))
    fits, fit_charts = _formulas(connection, whole)
    with_ensemble = [evidence for evidence in found if evidence.facts["deviation"]]
    return Across(_latitude(found), with_ensemble, fits, fit_charts)


def _latitude(found: list[Evidence]) -> Chart | None:
    points = [
        evidence.feed | best | {"tilt": towards_equator(best, evidence.feed["latitude"]), "monthly": evidence.monthly}
        for evidence in found
        if (best := evidence.best)
    ]
    if len(points) < 2:
        return None
    caption = "Under the line the best tilt is less than the latitude, as is usual where winters are cloudy."
    if any(point["tilt"] < 0 for point in points):
        caption += " Below zero the panel faces the pole."
    names = ("name", "source", "monthly", "latitude", "tilt", "tilt_deg", "azimuth_deg")
    return Chart("latitude", "Best tilt against latitude", caption, columns(points, *names))


def _formulas(connection: Connection, sites: list[str]) -> tuple[list[Row], list[Chart]]:
    try:
        regional = regional_fits(connection, sites)
    except InputError:
        return [], []
    fits = [
        {str(name): value for name, value in row.items()} | {"formula": FORMULAS[row["form"]]}
        for row in regional.fits.sort_values("rmse_deg").replace({np.nan: None}).to_dict("records")
    ]
    converged = [fit for fit in fits if fit["converged"]]
    charts = (_fitted_curves(regional, converged), _taylor(converged))
    return fits, [chart for chart in charts if chart]


def _fitted_curves(regional: Regional, fits: list[Row]) -> Chart:
    points = regional.points
    x = np.linspace(points["declination_deg"].min(), points["declination_deg"].max(), _CURVE_POINTS).round(2)
    low, high = points["latitude"].min(), points["latitude"].max()
    caption = "Each dot is a month at a site"
    if points["site"].nunique() > 1:
        caption += f", from latitude {low:.0f}° to {high:.0f}°; a narrow region fits best"
    return Chart(
        "formulas",
        "Best tilt against the sun's declination",
        f"{caption}.",
        {
            "points": points[["site", "period", "declination_deg", "tilt_deg"]].round(2).to_dict("list"),
            "x": x.tolist(),
            "curves": {fit["form"]: predict(fit["form"], fit["coefficients"], x).round(2).tolist() for fit in fits},
            "mirrored": bool(low < 0 <= high),
        },
    )


def _taylor(fits: list[Row]) -> Chart | None:
    if not (fits := [fit for fit in fits if fit["r"] is not None]):
        return None
    names = ("form", "r", "std_fitted_deg", "rmse_deg")
    return Chart(
        "taylor",
        "Taylor diagram of the formulas",
        "The nearer to the star, the better the fit; dotted arcs mark equal centred RMS error.",
        {name: [fit[name] for fit in fits] for name in names} | {"observed": fits[0]["std_observed_deg"]},
    )

"""The charts of one source of one site. Each is left out where the data for it are missing."""

from solarcore.models.monthly import MONTHLY_MODELS
from solarcore.place import equator_azimuth
from solarcore.variables import Basis
from tasks.report.answers import facing, plane
from tasks.report.html.chart import Chart, columns
from tasks.report.html.electricity_charts import density_chart, horizon_chart
from tasks.report.html.evidence import Evidence
from tasks.store.select import Row

_DRAWN_SCHEDULES = ("fixed", "two_tilts", "four_tilts")
_PLANE = ("tilt_deg", "azimuth_deg", "irradiation_kwh_m2")
_OPTIMUM = (*_PLANE, "tilt_low_deg", "tilt_high_deg")


def charts_of(evidence: Evidence, models: dict[str, Row]) -> list[Chart]:
    """Build the charts that this source has data for, in the order of the page."""
    best = evidence.best
    charts = (
        best and _tilt_curves(evidence, best),
        best and _orientation_map(evidence, best, models),
        _monthly_optima(evidence),
        _schedule_gains(evidence),
        density_chart(evidence),
        horizon_chart(evidence),
        best and _model_optima(evidence, best),
        best and _deviation(evidence, best, models),
        best and _years(evidence, best),
        _scores(evidence),
        _coverage(evidence),
    )
    shared = {"equator": equator_azimuth(evidence.feed["latitude"]), "chosen": evidence.feed["model"]}
    return [chart._replace(data=chart.data | shared) for chart in charts if isinstance(chart, Chart)]


def _tilt_curves(evidence: Evidence, best: Row) -> Chart:
    return Chart(
        "curves",
        "Irradiation against tilt",
        f"Best is {plane(best)}; any tilt in the shaded band is within 1% of it.",
        {
            "curves": {row["model"]: row["irradiation"] for row in evidence.facts["curves"]},
            "best": {name: best[name] for name in _OPTIMUM},
        },
    )


def _orientation_map(evidence: Evidence, best: Row, models: dict[str, Row]) -> Chart:
    grid, doubtful = evidence.facts["map"], evidence.clock_is_doubtful
    free = evidence.facts["orientation"][0]
    caption = f"The lines give a roof's share of the best plane's light, by {models[best['model']]['title']}."
    if best["basis"] != Basis.HOURS:
        free, caption = best, f"{caption} Monthly means cannot tell east from west, so the two are drawn alike."
    return Chart(
        "map",
        "Tilt and direction",
        caption,
        {
            **columns(grid, "tilt_deg", "irradiation"),
            "best": {name: free[name] for name in _PLANE},
            "doubtful": doubtful,
        },
        "East and west results are unreliable, because the clock is in doubt." if doubtful else "",
    )


def _monthly_optima(evidence: Evidence) -> Chart | None:
    optima = [row | {"month": month} for month, row in enumerate(evidence.monthly_optima(), 1) if row]
    if not optima:
        return None
    drawn = {name: [row for row in evidence.facts["schedules"] if row["schedule"] == name] for name in _DRAWN_SCHEDULES}
    caption = "Dots are each month's best, with its 1% range"
    if evidence.best:
        caption += "; lines are schedules"
    if len(optima) < 12:
        caption += "; dark months have none" if evidence.best else "; dark months and gaps have none"
    equator = equator_azimuth(evidence.feed["latitude"])
    if poleward := [row for row in optima if row["azimuth_deg"] != equator]:
        caption += f". Below zero the panel faces {facing(poleward[0]['azimuth_deg'])}"
    if evidence.estimated_months:
        caption += f". Estimated: {', '.join(evidence.estimated_months)}"
    schedules = {name: columns(rows, *_PLANE) for name, rows in drawn.items() if rows}
    data = {"optima": columns(optima, "month", *_OPTIMUM), "schedules": schedules}
    return Chart("months", "Best tilt by month", f"{caption}.", data)


def _schedule_gains(evidence: Evidence) -> Chart | None:
    gains = sorted(evidence.facts["gains"], key=lambda row: (-row["gain_pct"], row["schedule"]))
    if not gains:
        return None
    return Chart(
        "gains",
        "What adjusting gains",
        "Compare each with Fixed. Dark bars are optimised; pale ones are rules of thumb.",
        columns(gains, "schedule", "gain_pct", "irradiation_kwh_m2"),
    )


def _model_optima(evidence: Evidence, best: Row) -> Chart | None:
    if not evidence.facts["deviation"]:  # only the monthly models ran
        return None
    optima = [
        row for row in evidence.facts["annual"] if row["model"] not in MONTHLY_MODELS or row["model"] == best["model"]
    ]
    return Chart(
        "optima",
        f"Best tilt by all {len(optima)} models",
        "A model agrees with the recommended tilt if its 1% range reaches the amber line.",
        {"optima": columns(optima, "model", *_OPTIMUM), "best": {name: best[name] for name in _PLANE}},
    )


def _deviation(evidence: Evidence, best: Row, models: dict[str, Row]) -> Chart | None:
    if not (ensemble := evidence.facts["deviation"]):
        return None
    safest = models[best["least_risk_model"]]["title"]
    return Chart(
        "deviation",
        "How far the models disagree",
        f"The lowest line, lettered in the strip, has least risk: at {best['tilt_deg']}°, {safest}.",
        {
            "deviation": {row["model"]: row["deviation"] for row in ensemble},
            "least_risk": {row["model"]: _true_at(row["least_risk"]) for row in ensemble},
            "tilt_deg": best["tilt_deg"],
        },
    )


def _years(evidence: Evidence, best: Row) -> Chart | None:
    years = sorted(evidence.facts["by_year"], key=lambda row: row["year"])
    if len(years) < 2:
        return None
    p90 = best["p90_interannual_kwh_m2"]
    caption = "Each complete year's best tilt, and what it gathered."
    if p90 is not None:
        caption += " P90 covers weather alone, not data or model error."
    return Chart("years", "From year to year", caption, {"years": columns(years, "year", *_PLANE), "p90": p90})


def _scores(evidence: Evidence) -> Chart | None:
    if not (scores := evidence.facts["scores"]):
        return None
    return Chart(
        "scores",
        "Models against measurements",
        f"Shorter bars fit the {scores[0]['n']:,} measured records better. †Unconfirmed, ‡experimental.",
        columns(scores, "model", "rmse_w_m2", "mbe_w_m2"),
    )


def _coverage(evidence: Evidence) -> Chart | None:
    if not (months := evidence.facts["coverage"]):
        return None
    undated = "Means" if months[0]["year"] is None else "Typical" if evidence.feed["typical"] else None
    if undated and len(months) <= 12:
        months = [row | {"year": undated} for row in months]
    return Chart(
        "coverage",
        "Coverage",
        "The % of each month's sunlight that has usable data; a cross is a month not used.",
        columns(months, "year", "month", "coverage", "used"),
    )


def _true_at(flags: list[bool]) -> list[int]:
    return [index for index, flag in enumerate(flags) if flag]

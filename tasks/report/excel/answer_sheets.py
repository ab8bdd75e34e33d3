"""The sheets that a recipient reads first: each source's answer in a row, by month, and in words."""

from collections.abc import Iterable
from typing import Any

from solarcore.energy.installation import Layout
from solarcore.periods import month_name
from solarcore.variables import Basis
from tasks.report.answers import Answer, facing
from tasks.report.electricity import weather_note
from tasks.report.excel.sheet import Book, Heading

CONTENTS = {
    "Answers": "The best fixed plane for each site and source, what it gains, and what to bear in mind",
    "Months": "The best tilt for each month",
    "Details": "Each answer in words: direction, models, years, adjusting, rows, trackers and the data",
}

_WHOSE = (Heading("Site", wrap_at=28), Heading("Source"))
_FIGURES = (
    Heading("Best tilt (°)"),
    Heading("Facing"),
    Heading("Irradiation (kWh/m² a year)", "#,##0"),
    Heading("Gain over flat (%)", "0.0"),
    Heading("Within 1% from (°)"),
    Heading("Within 1% to (°)"),
    Heading("Electricity (kWh/kWp a year)", "#,##0"),
    Heading("Tilt for electricity (°)"),
)
_CONTEXT = (
    Heading("Caveats", wrap_at=64),
    Heading("Model"),
    Heading("Complete years"),
    Heading("Latitude (°N)", "0.00"),
    Heading("Longitude (°E)", "0.00"),
    Heading("Key"),
)
_MONTHS = (
    Heading("Month"),
    Heading("Best tilt (°)"),
    Heading("Facing"),
    Heading("Irradiation (kWh/m²)", "0.0"),
    Heading("Gain over flat (%)", "0.0"),
    Heading("Caveats", wrap_at=30),
    Heading("Key"),
)
_DETAILS = (Heading("Topic"), Heading("Finding", wrap_at=110), Heading("Key"))
_CAVEATS = ("Estimated", "Basis", "Terrain", "Warning", "Last error")  # among the labels of an answer's lines


def add_answers(book: Book, answers: Iterable[Answer]) -> None:
    """Add the sheets of `CONTENTS`, taking one answer at a time."""
    overview, months, details = (
        book.add_sheet(name, (*_WHOSE, *headings), frozen_columns=1)
        for name, headings in zip(CONTENTS, ((*_FIGURES, *_CONTEXT), _MONTHS, _DETAILS), strict=True)
    )
    for answer in answers:
        feed, lines = answer.feed, answer.lines()
        whose, years = (feed["name"], feed["source"]), answer.best and answer.best["years"]
        context = (_caveats(answer, lines), feed["model"], years, feed["latitude"], feed["longitude"], feed["site"])
        overview.extend([(*whose, *_figures(answer), *context)])
        months.extend((*whose, *row, feed["site"]) for row in _months(answer))
        details.extend((*whose, label, text, feed["site"]) for label, text in lines)


def _figures(answer: Answer) -> tuple[Any, ...]:
    if not (best := answer.best):
        return (None,) * len(_FIGURES)
    single = _single_plane(answer)
    light = (best[name] for name in ("irradiation_kwh_m2", "gain_pct", "tilt_low_deg", "tilt_high_deg"))
    return best["tilt_deg"], _facing(best), *light, single.get("yield_kwh_kwp"), single.get("tilt_deg")


def _caveats(answer: Answer, lines: list[tuple[str, str]]) -> str:
    wanted = _CAVEATS if answer.best else ("Angle", *_CAVEATS)
    caveats = [(label, text) for label, text in lines if label in wanted]
    if single := _single_plane(answer):
        caveats.append(("Electricity", weather_note(answer.feed, single, bool(answer.estimated_months))))
        if answer.feed["horizon_source"]:
            caveats.append(("Horizon", "it shades the electricity, but not the best tilt or its irradiation"))
    elif answer.best:
        caveats.append(("Electricity", dict(lines)["Yield"]))
    return "\n".join(f"{label}: {text}" for label, text in caveats if text)


def _months(answer: Answer) -> Iterable[tuple[Any, ...]]:
    basis = "synthetic hours" if answer.best and answer.best["basis"] == Basis.SYNTHETIC_HOURS else None
    for name, row in zip(map(month_name, range(1, 13)), answer.monthly_optima(), strict=True):
        if row:
            caveat = "estimated" if name in answer.estimated_months else basis
            yield name, row["tilt_deg"], _facing(row), row["irradiation_kwh_m2"], row["gain_pct"], caveat
        else:
            yield name, None, None, None, None, "dark, or too little data"


def _single_plane(answer: Answer) -> dict[str, Any]:
    return next((row for row in answer.facts["installations"] if row["layout"] == Layout.SINGLE), {})


def _facing(row: dict[str, Any]) -> str:
    return facing(row["azimuth_deg"]) if row["tilt_deg"] else "flat"

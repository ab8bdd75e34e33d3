"""What a design is asked for, checked before any data are read."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

from solarcore.energy.installation import RIDGE_TILT, USUAL_GCR, Layout
from solarcore.errors import InputError
from solarcore.place import check_number
from solarcore.sky.seasons import parse_day, parse_months


@dataclass(frozen=True)
class Brief:
    layout: Layout
    gcr: float
    tilt: float | None  # None is the best
    azimuth: float | Literal["best"] | None  # None is the equator's
    months: list[int] | None  # from 0
    worst_month: bool  # whether the weakest month counts, instead of the total
    start: date | None
    end: date | None

    @classmethod
    def checked(
        cls,
        layout: str | None,
        gcr: float | None,
        tilt: float | None,
        azimuth: float | str | None,
        months: str | int | Iterable[int | str] | None,
        objective: str,
        start: str | int | date | None,
        end: str | int | date | None,
    ) -> Self:
        """Check the arguments of `design`, and supply the defaults that need no data."""
        chosen = _layout(layout, gcr)
        if objective not in ("total", "worst-month", "worst_month"):
            raise InputError(f"There is no objective {objective!r}: use total or worst-month.")
        season = parse_months(months), objective != "total", parse_day(start, False), parse_day(end, True)
        return cls(chosen, _gcr(chosen, gcr), _tilt(chosen, tilt), _azimuth(chosen, azimuth), *season)


def _layout(name: str | None, gcr: float | None) -> Layout:
    if name is None:
        return Layout.SINGLE if gcr is None else Layout.ROWS
    try:
        return Layout(str(name).replace("-", "_"))
    except ValueError:
        known = ", ".join(each.replace("_", "-") for each in Layout)
        raise InputError(f"There is no layout {name!r}: use {known}.") from None


def _gcr(layout: Layout, gcr: float | None) -> float:
    if gcr is None:
        return USUAL_GCR[layout]
    check_number("GCR", gcr)
    if not 0 < gcr <= 1:
        hint = f"; rows {gcr:g} panel widths apart have {1 / gcr:.3g}" if 1 < gcr < 10 else ", such as 0.4"
        raise InputError(
            f"A GCR of {gcr:g} is out of range: give the panels' width over the rows' pitch, "
            f"above 0 and at most 1{hint}."
        )
    if layout not in (Layout.ROWS, Layout.ONE_AXIS) and gcr != USUAL_GCR[layout]:
        how = "is ridges that touch" if layout is Layout.EAST_WEST else "stands alone"
        raise InputError(f"The layout {layout.replace('_', '-')} {how}: leave out the GCR, or use rows or one-axis.")
    return float(gcr)


def _tilt(layout: Layout, tilt: float | None) -> float | None:
    if tilt is None:
        return RIDGE_TILT if layout is Layout.EAST_WEST else None
    if layout.tracks:
        raise InputError("A tracker sets its own tilt: leave out the tilt, or use a fixed layout.")
    check_number("tilt", tilt)
    if not 0 <= tilt <= 90:
        raise InputError(f"A tilt of {tilt:g}° is out of range: give 0 (flat) to 90 (upright).")
    if layout is Layout.EAST_WEST and tilt == 90:
        raise InputError("Upright ridges that touch get no light: give a lower tilt, such as 10.")
    return _plain(tilt)


def _azimuth(layout: Layout, azimuth: float | str | None) -> float | Literal["best"] | None:
    if azimuth is None:
        return None
    if not layout.has_best_tilt:
        why = "A tracker sets its own azimuth" if layout.tracks else "East-west ridges face 90° and 270°"
        raise InputError(f"{why}: leave out the azimuth, or use single or rows.")
    if azimuth == "best":
        return "best"
    try:
        degrees = float(azimuth)
    except (TypeError, ValueError):
        degrees = -1
    if not 0 <= degrees <= 360:
        raise InputError(
            f"The azimuth {azimuth} is not understood: give best, or 0 to 360 degrees clockwise from north, "
            "so that east is 90, south-east 135 and south 180."
        )
    return _plain(degrees % 360)


def _plain(degrees: float) -> float:
    """Keep whole degrees whole, as the tables have them."""
    return int(degrees) if degrees == int(degrees) else float(degrees)

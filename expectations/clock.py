"""The verdict on a series' clock, and the options that mend it."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from expectations.checks import CLOCK_WARNS_MINUTES
from expectations.findings import Finding, finding
from solarcore.quality.slips import Place, on_meridian
from solarcore.quality.time_shift import Shift

_LABEL_STEPS = {"start": 0, "middle": 0.5, "end": 1}  # how far a stamp lies into its interval
_NEAR_MINUTES = 6
_HOURS_OFF_MINUTES = 120


class Clock(NamedTuple):
    """A series' shift, and its half years with the `clock_error_minutes` that the rules judge."""

    whole: Shift
    parts: pd.DataFrame

    @classmethod
    def of(cls, whole: Shift, parts: pd.DataFrame) -> "Clock":
        """Count a part's shift only beyond its margin. One that is near the whole's takes that, which is surer."""
        whole_is_off = abs(whole.minutes) >= max(whole.margin, CLOCK_WARNS_MINUTES)
        near = (parts["minutes"] - whole.minutes).abs() < parts["margin"].clip(lower=CLOCK_WARNS_MINUTES)
        shared = near & (whole_is_off or parts["minutes"].max() - parts["minutes"].min() < CLOCK_WARNS_MINUTES)
        minutes = parts["minutes"].mask(shared, whole.minutes)
        error = minutes.abs().where(minutes.abs() >= parts["margin"].mask(shared, whole.margin), 0)
        return cls(whole, parts.assign(minutes=minutes, shared=shared, clock_error_minutes=error))

    @property
    def is_off_throughout(self) -> bool:
        return len(self.parts) > 0 and bool(self.parts["shared"].all())


def clock_finding(clock: Clock, off: pd.DataFrame, rejects: bool, place: Place, how: Mapping[str, str]) -> Finding:
    """Word the finding on the parts that are `off`. `how` is empty unless a file was just read."""
    if clock.parts.empty:
        return Finding("clock", detail="not judged: too few days with a sunrise and a sunset")
    value = round(clock.whole.minutes, 1) + 0.0
    if off.empty:
        return Finding("clock", value=value)
    shift = off["minutes"].iloc[off["minutes"].abs().argmax()]
    size = f"{abs(shift):.0f} minutes" if abs(shift) < _HOURS_OFF_MINUTES else f"{abs(shift) / 60:.1f} hours"
    detail = f"the times are {size} {'behind' if shift > 0 else 'ahead of'} the sun"
    if clock.is_off_throughout:
        cause, advice = _one_shift(shift, place, how)
    else:
        alike = off[(off["minutes"] - shift).abs() < 2 * CLOCK_WARNS_MINUTES]
        detail += f" in {_when(alike, clock.parts)}"
        cause, advice = _summer_time(clock.parts, place[0], how) or (
            "the clock changed on the way",
            f"give {_shift_option(alike['minutes'].median(), how)} for a file of that time alone",
        )
    return finding("clock", off["year"].nunique(), f"{detail}, likely because {cause}", rejects, advice)._replace(
        value=value
    )


def place_options(place: Place) -> str:
    """Write a place as options. The readers take neither alone."""
    return f"--lat {place[0]:.10g} --lon {place[1]:.10g}"


def _one_shift(shift: float, place: Place, how: Mapping[str, str]) -> tuple[str, str]:
    """Give the likely cause of a shift of the whole series, and every option that would clear it."""
    latitude, longitude = place
    causes, options = [], [_shift_option(shift, how)]
    if "shift" in how and abs(shift + _minutes(how, "shift")) < _NEAR_MINUTES:
        return "they were shifted without need", "leave out --shift"
    if label := _label_that_fits(shift, how):
        causes.append(f"a stamp marks the {label} of its interval")
        options.append(f"--label {label}")
    if zone := _zone_that_fits(shift, how):
        causes.append("the time zone is wrong")
        options.append(f"--timezone {zone}")
    if on_meridian(-longitude, longitude, shift) and abs(longitude) * 8 >= CLOCK_WARNS_MINUTES:
        causes.append("the longitude has the wrong sign")
        options.append(place_options((latitude, -longitude)))
    elif abs(longitude) <= 90 and abs(latitude - longitude) < 15 and on_meridian(latitude, longitude, shift):
        causes.append("latitude and longitude are exchanged")
        options.append(place_options((longitude, latitude)))
    if causes and abs(shift) >= _HOURS_OFF_MINUTES:  # a shift would clear the check, and leave the place wrong
        options.append(options.pop(0))
    usual = "the clock that stamped them was off" if abs(shift) < 50 else "the time zone or the longitude is wrong"
    return ", or ".join(causes) or usual, "give " + ", or ".join(options)


def _shift_option(shift: float, how: Mapping[str, str]) -> str:
    option = f"--shift {round(shift + _minutes(how, 'shift'))}"
    if not how:
        return f"{option} (on top of any shift given before)"
    return f"{option} (in place of the shift given)" if "shift" in how else option


def _minutes(how: Mapping[str, str], key: str) -> float:
    return float(how.get(key, "0").split()[0])


def _label_that_fits(shift: float, how: Mapping[str, str]) -> str | None:
    if (given := _LABEL_STEPS.get(how.get("label", "").partition(" ")[0])) is None:
        return None
    gaps = {label: abs((given - steps) * _minutes(how, "step") - shift) for label, steps in _LABEL_STEPS.items()}
    best = min(gaps, key=gaps.__getitem__)
    # What a provider's format defines is not the user's to doubt. Many tools write SAM's layout, each in its own way.
    return best if gaps[best] < _NEAR_MINUTES and re.search("table|SAM", how.get("format", "")) else None


def _zone_that_fits(shift: float, how: Mapping[str, str]) -> str | None:
    if not (fixed := re.fullmatch(r"UTC(?:([-+])(\d\d):(\d\d))?(?: \(.*)?", how.get("zone", ""))):
        return None
    sign, hours, minutes = fixed.groups("0")
    wanted = (int(hours) * 60 + int(minutes)) * (-1 if sign == "-" else 1) - shift
    offset = round(wanted / 30) * 30
    if abs(shift) < 45 or abs(wanted - offset) >= _NEAR_MINUTES or not -720 <= offset <= 840:
        return None
    return f"{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}" if offset else "UTC"


def _summer_time(parts: pd.DataFrame, latitude: float, how: Mapping[str, str]) -> tuple[str, str] | None:
    """Explain summers that are an hour from their winters."""
    is_summer = parts["april_to_october"] == int(latitude >= 0)
    summers, winters = parts.loc[is_summer, "minutes"], parts.loc[~is_summer, "minutes"]
    if max(each.max() - each.min() for each in (summers, winters)) > 30:
        return None
    ahead = winters.median() - summers.median()
    if abs(ahead - 60) < 15:
        return "the clock changes to summer time", "give --timezone the name of its zone, such as Europe/Athens"
    if abs(ahead + 60) < 15 and "/" in how.get("zone", ""):
        return "the clock keeps standard time all year", "give --timezone as an offset, such as +02:00"
    return None


def _when(off: pd.DataFrame, parts: pd.DataFrame) -> str:
    """Name whole years alone, and half years with their months."""
    names = []
    for year, halves in off.groupby("year"):
        months = "April to October" if halves["april_to_october"].iloc[0] else "the months outside April to October"
        names.append(str(year) if len(halves) == (parts["year"] == year).sum() else f"{months} {year}")
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more years" if len(names) > 3 else "")

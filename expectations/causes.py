"""The likely cause behind checks that have tripped, and the next step. Nothing here mends data."""

from typing import NamedTuple

import pandas as pd

from expectations.clock import place_options
from expectations.findings import Finding
from solarcore.quality import slips
from solarcore.quality.clear_trace import Trace
from solarcore.quality.slips import Place
from solarcore.variables import GHI

# The checks that a slip in a whole series may trip.
_SYMPTOMS = ("place", "components", "clearest_days", "clearness", "clock", "diffuse_ratio")


class Slip(NamedTuple):
    """A mistake that spoils a whole series."""

    check: str  # that reports it
    cause: str
    advice: str


def slip_in_intervals(
    findings: list[Finding], intervals: pd.DataFrame, trace: Trace, place: Place, has_ghi: bool
) -> Slip | None:
    """Look for the one slip that explains the findings on intervals, if a check has tripped."""
    if not (tripped := _tripped(findings)):
        return None
    if slips.are_running_totals(intervals):
        cause = "GHI rises all day, so it is likely a running total"
        return Slip("clearness", cause, "give each interval's own value, the difference from the row before")
    if pair := slips.exchanged_columns(intervals, has_ghi):
        return exchange_slip(*pair)
    if other := slips.place_by_latitude(trace, *place):
        return _wrong_place(place, other)
    if tripped.keys() - {"clock"} and slips.looks_tilted(intervals, place[0]):
        cause = "winter is too bright and summer is not, so the GHI is likely that of a tilted plane"
        return Slip("clearest_days", cause, "give the irradiance on the horizontal, or check --lat")
    return None


def slip_in_means(findings: list[Finding], means: pd.DataFrame, place: Place) -> Slip | None:
    """Look for the one slip that explains the findings on monthly means, if a check has tripped."""
    if not _tripped(findings):
        return None
    mostly_above = ((means["dhi"] / means["ghi"]).dropna() > 1).mean() > 0.75
    if mostly_above and slips.are_plausible_means(means.assign(ghi=means["dhi"]), place[0]):
        return exchange_slip("ghi", "dhi")._replace(check="diffuse_ratio")
    others = slips.places_of_means(means, *place)
    return _wrong_place(place, *others) if others else None


def blaming(slip: Slip, findings: list[Finding]) -> list[Finding]:
    """Reject the data for the slip, once. The other checks that it tripped point to its own."""
    blamed = Finding(slip.check, "fail", max(each.failed_count for each in _tripped(findings).values()), *slip[1:])
    return following(slip.check, [blamed if each.check_name == slip.check else each for each in findings])


def following(check: str, findings: list[Finding]) -> list[Finding]:
    """Leave the checks unjudged that one check's fault has tripped, since their own guesses would mislead."""
    others, detail = _tripped(findings).keys() - {check}, f"not judged: the {check} check failed"
    return [Finding(each.check_name, detail=detail) if each.check_name in others else each for each in findings]


def with_night_offset(found: Finding, intervals: pd.DataFrame) -> Finding:
    """Add a sensor's offset to the finding on impossible readings, if the night shows one."""
    offsets = slips.night_offsets(intervals)
    low = offsets[offsets < (GHI.low or 0) / 2]
    negative = int((intervals[["ghi", "dhi"]] < GHI.low).any(axis=1).sum())
    if low.empty or negative < max(found.failed_count / 2, len(intervals) / 100):
        return found
    sizes = " and ".join(f"{str(name).upper()} {offset:.3g} W/m²" for name, offset in low.items())
    detail = (
        f"{found.detail}; night readings are negative ({sizes}), likely by a sensor's offset, which lowers the day too"
    )
    return found._replace(detail=detail, advice="subtract the offset from every reading")


def with_empty_dhi(found: Finding, intervals: pd.DataFrame) -> Finding:
    """Correct the finding on a stuck sensor, if there never was a sensor of DHI."""
    if intervals["dhi"].abs().max() != 0 or not intervals["ghi"].max() > 0:
        return found
    detail = "DHI is 0 throughout, likely in place of missing values, so its days are not used"
    return found._replace(detail=detail, advice="leave that column out, so that DHI is estimated")


def _tripped(findings: list[Finding]) -> dict[str, Finding]:
    return {each.check_name: each for each in findings if each.check_name in _SYMPTOMS and each.outcome != "pass"}


def exchange_slip(one: str, other: str) -> Slip:
    """Describe two columns that are exchanged."""
    cause = f"the {one.upper()} and {other.upper()} columns are likely exchanged, as they fit only the other way round"
    return Slip("components", cause, "exchange their names")


def _wrong_place(given: Place, *likely: Place) -> Slip:
    def slip(place: Place) -> str:
        if place == (-given[0], given[1]):
            return "the latitude has the wrong sign"
        return "latitude and longitude " + ("are exchanged" if place == given[::-1] else "have the wrong signs")

    cause = f"the seasons do not fit latitude {given[0]:g}, likely because {', or '.join(map(slip, likely))}"
    return Slip("place", cause, f"give {', or '.join(map(place_options, likely))}")

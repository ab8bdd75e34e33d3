"""The verdicts on months and years, and on the slips that spoil a whole series."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from expectations import causes, wording
from expectations.checks import Effect
from expectations.clock import Clock, clock_finding, place_options
from expectations.findings import Finding
from expectations.validator import Failure, Validator, failing_rows
from solarcore.arrays import Bools, Floats
from solarcore.quality.clear_trace import mirror_advantage, trace_of
from solarcore.quality.diagnostics import month_measures, year_clearness
from solarcore.quality.mean_years import mean_year_measures
from solarcore.quality.slips import Place, dhi_is_beam
from solarcore.quality.time_shift import clock_shifts
from solarcore.quality.year_measures import clearest_days, component_measures, day_clearness, seasonal_advantage
from solarcore.sky.sun import months_since_1970

_WHOLE_SERIES = -1  # in place of a year


class Months(NamedTuple):
    """The months' measures and the rules that they broke."""

    measures: pd.DataFrame
    failures: list[Failure]
    whole: bool  # a single bad month rejects them all

    @classmethod
    def judged(cls, validator: Validator, suite: str, measures: pd.DataFrame, whole: bool) -> "Months":
        return cls(measures, validator.failures(suite, measures), whole)

    @property
    def dropped(self) -> Bools:
        return failing_rows(self.failures, len(self.measures), effect=Effect.DROP)

    def failing(self, check: str) -> Bools:
        return failing_rows(self.failures, len(self.measures), check)


class _Years(NamedTuple):
    """Measures indexed by year, which may repeat, and the rules that they broke."""

    measures: pd.DataFrame
    failures: list[Failure]

    @classmethod
    def judged(cls, validator: Validator, suite: str, *parts: pd.DataFrame) -> "_Years":
        measures = pd.concat([part.astype(float) for part in parts])
        return cls(measures, validator.failures(suite, measures))

    def failing(self, check: str | None = None, effect: Effect | None = None) -> Bools:
        return failing_rows(self.failures, len(self.measures), check, effect)

    def odd(self, check: str) -> pd.DataFrame:
        """Give the rows that fail a check, with only the measures that broke a rule."""
        broken = pd.DataFrame(False, self.measures.index, self.measures.columns)
        for failure in self.failures:
            broken[failure.measure] = broken[failure.measure].to_numpy() | failure.rows
        return self.measures.where(broken.to_numpy())[self.failing(check)]


def judge_interval_years(
    validator: Validator,
    intervals: pd.DataFrame,
    ghi: Floats,
    sound: Bools,
    months: Months,
    place: Place,
    how: Mapping[str, str],
    has_ghi: bool,
) -> tuple[list[Finding], tuple[int, ...]]:
    """Word the findings on months and years, and name the years that are rejected.

    `ghi` is without spikes and stuck sensors. `sound` marks the intervals that are neither stuck nor in a period that
    is left out. Without `has_ghi`, the GHI is the sum of its components.
    """
    lit = intervals[["start", "minutes", "day", *(() if has_ghi else ("dhi", "dni"))]].assign(ghi=ghi)[~np.isnan(ghi)]
    clock = Clock.of(*clock_shifts(lit, *place, has_ghi))
    trace = trace_of(lit) if len(lit) else None
    del lit
    mirror = mirror_advantage(trace, *place, np.nan_to_num(clock.whole.minutes)) if trace else np.nan
    clearest = clearest_days(day_clearness(intervals.assign(ghi=ghi), sound))
    years = _Years.judged(
        validator,
        "interval_years",
        clock.parts.set_index("year")[["clock_error_minutes"]],
        component_measures(intervals, sound),
        clearest.to_frame("clearest_days"),
        *_measures_of_any_kind(months, place, mirror),
    )
    if months.failing("clearness").any():  # the rules judged clipped readings, and a message needs the true figure
        true = month_measures(intervals, ghi, sound, *place)["clearness"]
        months = months._replace(measures=months.measures.assign(clearness=true))

    def rejects(check: str) -> bool:
        return bool(years.failing(check, Effect.REJECT).any())

    unrelated = years.odd("components")
    findings = [
        *_findings_of_any_kind(months, years, place),
        clock_finding(clock, clock.parts[years.failing("clock")[: len(clock.parts)]], rejects("clock"), place, how),
        wording.clearest_days_finding(years.odd("clearest_days")["clearest_days"]),
        wording.components_finding(unrelated, rejects("components"), len(unrelated) > 0 and dhi_is_beam(intervals)),
    ]
    rejected = {int(year) for year in years.measures.index[years.failing(effect=Effect.REJECT)]}
    if trace and (slip := causes.slip_in_intervals(findings, intervals, trace, place, has_ghi)):
        findings = causes.blaming(slip, findings)
    elif rejects("clock") and clock.is_off_throughout:
        findings = causes.following("clock", findings)
    elif _WHOLE_SERIES not in rejected:
        return findings, tuple(sorted(rejected))
    return findings, tuple(map(int, np.unique(months_since_1970(np.unique(intervals["day"])) // 12 + 1970)))


def judge_mean_years(validator: Validator, means: pd.DataFrame, months: Months, place: Place) -> list[Finding]:
    """Word the findings on the months and years of monthly means."""
    mirror = seasonal_advantage(means, place[0], -place[0])
    typical = pd.DataFrame(mean_year_measures(means[means["used"] & ~months.dropped], place[0]), [_WHOLE_SERIES])
    years = _Years.judged(validator, "mean_years", typical, *_measures_of_any_kind(months, place, mirror))
    findings = [
        *_findings_of_any_kind(months, years, place),
        wording.diffuse_ratio_finding(months.measures[months.failing("diffuse_ratio")], months.whole),
        wording.clearest_months_finding(years.odd("clearest_days")),
        wording.diffuse_excess_finding(years.odd("components")["diffuse_excess"]),
    ]
    slip = causes.slip_in_means(findings, means, place)
    return causes.blaming(slip, findings) if slip else findings


def _measures_of_any_kind(months: Months, place: Place, mirror: float) -> tuple[pd.DataFrame, ...]:
    clearness = year_clearness(months.measures, place[0]).to_frame("clearness")
    return clearness.set_axis(clearness.index.astype(int)), pd.DataFrame({"mirror_advantage": mirror}, [_WHOLE_SERIES])


def _findings_of_any_kind(months: Months, years: _Years, place: Place) -> list[Finding]:
    odd, dim = months.measures[months.failing("clearness")], years.odd("clearness")["clearness"]
    nothing_left = months.whole or len(odd) == months.measures["clearness"].count()
    return [
        wording.clearness_finding(odd, dim, nothing_left or len(dim) > 0),
        wording.coverage_finding(months.measures[months.failing("coverage")]),
        wording.place_finding(bool(years.failing("place").any()), place_options((-place[0], place[1]))),
    ]

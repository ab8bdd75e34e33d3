"""What the suites' results mean: each row's flags, whether it is used, and a finding for each check."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from expectations import causes, wording
from expectations.checks import Effect, checks_of
from expectations.findings import Finding, worst_of
from expectations.outliers import judge_outliers
from expectations.validator import Validator, failing_rows
from expectations.weather_ranges import judge_weather
from expectations.years import Months, judge_interval_years, judge_mean_years
from solarcore.arrays import Bools
from solarcore.quality.diagnostics import mean_measures, month_measures, row_measures
from solarcore.quality.slips import Place
from solarcore.sky.coverage import dark_months
from solarcore.sky.intervals import place_intervals
from solarcore.sky.means import prepare_means
from solarcore.sky.sun import months_since_1970
from solarcore.variables import Kind

_MOST_SPIKES = 0.005  # of the intervals; more impossible readings than this are the shape of the series


@dataclass(frozen=True)
class Verdict:
    findings: list[Finding]
    flags: "pd.Categorical[str]"  # for each row, the checks that it failed, joined by commas
    usable: Bools
    rejected_years: tuple[int, ...] = ()  # those that a rule on years rejects; the rest may be sound


def judge(
    validator: Validator,
    kind: Kind,
    frame: pd.DataFrame,
    latitude: float,
    longitude: float,
    whole: bool,
    how: Mapping[str, str] | None = None,
) -> Verdict:
    """Run every check but structure and revision.

    Data that stand or fall `whole` are rejected for a single bad month. `how` says how a file was just read.
    """
    if kind is Kind.MONTHLY_MEANS:
        return _judge_means(validator, frame, (latitude, longitude), whole)
    return _judge_intervals(validator, frame, (latitude, longitude), whole, how or {})


def _judge_intervals(
    validator: Validator, frame: pd.DataFrame, place: Place, whole: bool, how: Mapping[str, str]
) -> Verdict:
    intervals = place_intervals(frame, *place)
    measures = row_measures(intervals)
    failures = validator.failures("rows", measures)
    failed = {check: failing_rows(failures, len(frame), check) for check in checks_of("rows")}
    findings = [_row_finding(check, rows, intervals) for check, rows in failed.items()]
    present = intervals["ghi"].notna().to_numpy()
    usable = present & ~failing_rows(failures, len(frame), effect=Effect.DROP)

    # A spike must not make a month look mislabelled, nor a dead sensor make it look dark.
    judged = measures["ghi"].clip(0, measures["ghi_possible"]).mask(failed["stuck_sensor"]).to_numpy()
    only_spikes = (measures["ghi"] > measures["ghi_possible"]).mean() <= _MOST_SPIKES
    del measures
    months = Months.judged(validator, "months", month_measures(intervals, judged, usable, *place), whole)
    outliers, outlying = judge_outliers(validator, months.measures, ~months.dropped)
    if not only_spikes:  # clipped to the sun that was assumed, the light would tell neither its clock nor its scale
        judged = intervals["ghi"].clip(lower=0).mask(failed["stuck_sensor"]).to_numpy()

    month = months_since_1970(intervals["day"].to_numpy())
    numbers = ((months.measures["year"] - 1970) * 12 + months.measures["month"] - 1).to_numpy()
    left_out = np.zeros(len(frame), dtype=bool)
    for check, dropped in ({"clearness": months.dropped} | outlying).items():
        failed[check] = (failed.get(check, False) | np.isin(month, numbers[dropped])) & present
        left_out |= failed[check]
    del month
    sound = present & ~(left_out | failed["stuck_sensor"])
    has_ghi = "ghi" in frame and bool(frame["ghi"].notna().any())
    on_years, rejected_years = judge_interval_years(validator, intervals, judged, sound, months, place, how, has_ghi)
    findings += judge_weather(validator, frame)
    return Verdict(worst_of(on_years, findings, outliers), _flags(failed), usable & ~left_out, rejected_years)


def _judge_means(validator: Validator, frame: pd.DataFrame, place: Place, whole: bool) -> Verdict:
    means = prepare_means(frame, place[0])
    months = Months.judged(validator, "monthly_means", mean_measures(means, dark_months(place[0]), place[0]), whole)
    failed = {
        check: months.failing(check) for check in (*checks_of("monthly_means"), *checks_of("months", Effect.DROP))
    }
    findings = judge_mean_years(validator, means, months, place)
    usable = frame["ghi"].notna().to_numpy() & ~months.dropped
    outliers, outlying = judge_outliers(validator, months.measures, usable)
    return Verdict([*findings, *outliers], _flags(failed | outlying), usable & ~np.any([*outlying.values()], axis=0))


def _row_finding(check: str, rows: Bools, intervals: pd.DataFrame) -> Finding:
    found = wording.row_finding(check, rows, intervals.index)
    explain = {"possible": causes.with_night_offset, "stuck_sensor": causes.with_empty_dhi}.get(check)
    return explain(found, intervals) if explain and found.failed_count else found


def _flags(failed: dict[str, Bools]) -> "pd.Categorical[str]":
    """Name the checks that each row failed."""
    bits = np.zeros(len(next(iter(failed.values()))), dtype=np.int64)
    for bit, rows in enumerate(failed.values()):
        bits[rows] |= 1 << bit
    codes, distinct = pd.factorize(bits)
    names = [",".join(check for bit, check in enumerate(failed) if each >> bit & 1) for each in distinct]
    return pd.Categorical.from_codes(codes, pd.Index(names))

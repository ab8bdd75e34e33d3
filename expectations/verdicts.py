"""What the suites' results mean: each row's flags, whether it is used, and a finding for each check."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from expectations.checks import CHECKS, MONTH_CLEARNESS, YEAR_CLEARNESS, Effect, checks_of
from expectations.findings import Finding, finding, worst_of
from expectations.validator import Failure, Validator, failing_rows
from solarcore.arrays import Bools
from solarcore.periods import MIN_COVERAGE, month_name
from solarcore.quality.changes import year_levels
from solarcore.quality.diagnostics import mean_measures, month_measures, row_measures, year_clearness, year_shifts
from solarcore.sky.coverage import dark_months
from solarcore.sky.intervals import place_intervals
from solarcore.sky.means import prepare_means
from solarcore.sky.sun import months_since_1970
from solarcore.variables import Kind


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
        return _judge_means(validator, frame, latitude, whole)
    intervals = place_intervals(frame, latitude, longitude)
    measures = row_measures(intervals)
    failures = validator.failures("rows", measures)
    failed = {check: failing_rows(failures, len(frame), check) for check in checks_of("rows")}
    findings = [_row_finding(check, rows, intervals.index) for check, rows in failed.items()]
    usable = measures["ghi"].notna().to_numpy() & ~failing_rows(failures, len(frame), effect=Effect.DROP)

    # A spike must not make a month look mislabelled, nor a dead sensor make it look dark.
    judged = measures["ghi"].clip(0, measures["ghi_possible"]).mask(failed["stuck_sensor"]).to_numpy()
    del measures
    months = month_measures(intervals, judged, usable, latitude, longitude)
    shifts = year_shifts(intervals.assign(ghi=judged)[~np.isnan(judged)], latitude, longitude)
    month_failures = validator.failures("months", months)
    period_findings, rejected_years = _period_findings(validator, months, month_failures, shifts, latitude, whole)
    bad_months = failing_rows(month_failures, len(months), effect=Effect.DROP)
    outliers, outlier_years = _outlier_years(validator, months[~bad_months])

    dropped = months[bad_months]
    month = months_since_1970(intervals["day"].to_numpy())
    failed["clearness"] |= np.isin(month, (dropped["year"] - 1970) * 12 + dropped["month"] - 1)
    failed["clearness"] &= intervals["ghi"].notna().to_numpy()
    failed["outlier_year"] = np.isin(month // 12 + 1970, outlier_years) & intervals["ghi"].notna().to_numpy()
    usable &= ~(failed["clearness"] | failed["outlier_year"])
    return Verdict(worst_of(period_findings, findings, [outliers]), _flags(failed), usable, rejected_years)


def _judge_means(validator: Validator, frame: pd.DataFrame, latitude: float, whole: bool) -> Verdict:
    months = mean_measures(prepare_means(frame, latitude), dark_months(latitude), latitude)
    failures = validator.failures("monthly_means", months)
    failed = {
        check: failing_rows(failures, len(months), check)
        for check in (*checks_of("monthly_means"), *checks_of("months", Effect.DROP))
    }
    findings, _ = _period_findings(validator, months, failures, None, latitude, whole)
    odd = months[failed["diffuse_ratio"]]
    if (odd["diffuse_ratio"] > 1).any():
        detail = f"DHI is above GHI in {_names(odd)}"
        advice = "check that the columns are not swapped"
    else:
        detail = f"DHI is next to nothing in {_names(odd)}"
        advice = "check its unit, or leave it blank if it is not known"
    findings.append(finding("diffuse_ratio", len(odd), detail, whole, advice))
    usable = frame["ghi"].notna().to_numpy() & ~failing_rows(failures, len(months), effect=Effect.DROP)
    outliers, outlier_years = _outlier_years(validator, months[usable])
    failed["outlier_year"] = months["year"].isin(outlier_years).to_numpy(dtype=bool)
    return Verdict([*findings, outliers], _flags(failed), usable & ~failed["outlier_year"])


def _outlier_years(validator: Validator, months: pd.DataFrame) -> tuple[Finding, list[int]]:
    """Find the years that are too bright or too dark beside the others."""
    levels = year_levels(months[months["coverage"] >= MIN_COVERAGE]).dropna()
    odd = levels[failing_rows(validator.failures("year_levels", levels.to_frame("level")), len(levels))]
    named = ", ".join(f"{year} has {level:.2f} times" for year, level in odd.items())
    detail = f"{named} the GHI of the other years, likely by a fault of the sensor or the source, and is not used"
    return finding("outlier_year", len(odd), detail), [int(year) for year in odd.index]


def _period_findings(
    validator: Validator,
    months: pd.DataFrame,
    month_failures: list[Failure],
    shifts: pd.Series | None,
    latitude: float,
    whole: bool,
) -> tuple[list[Finding], tuple[int, ...]]:
    """Judge the years, word the findings on months and years, and name the years that are rejected."""
    years = pd.DataFrame({"clearness": year_clearness(months, latitude)})
    years = years.join(pd.Series(shifts, name="clock_shift_minutes", dtype=float), how="outer").astype(float)
    year_failures = validator.failures("years", years.assign(clock_error_minutes=years["clock_shift_minutes"].abs()))
    odd = months[failing_rows(month_failures, len(months), "clearness")]
    dim = years[failing_rows(year_failures, len(years), "clearness")]
    thin = months[failing_rows(month_failures, len(months), "coverage")]

    nothing_left = whole or len(odd) == months["clearness"].count()
    findings = [
        finding(
            "clearness",
            len(odd) or len(dim),
            _clearness_detail(odd, dim),
            nothing_left or len(dim) > 0,
            "see --units and --lat",
        ),
        finding("coverage", len(thin), f"under {MIN_COVERAGE:.0%} covered, so not used: {_names(thin)}"),
    ]
    if shifts is not None:
        off = years.loc[failing_rows(year_failures, len(years), "clock"), "clock_shift_minutes"]
        rejects = failing_rows(year_failures, len(years), "clock", Effect.REJECT).any()
        findings.append(finding("clock", len(off), _clock_detail(off), bool(rejects), _clock_advice(off)))
        if off.empty and shifts.isna().all():
            findings[-1] = Finding("clock", detail="not judged: too few days with a sunrise and a sunset")
    return findings, tuple(map(int, years.index[failing_rows(year_failures, len(years), effect=Effect.REJECT)]))


def _flags(failed: dict[str, Bools]) -> "pd.Categorical[str]":
    """Name the checks that each row failed."""
    bits = np.zeros(len(next(iter(failed.values()))), dtype=np.int64)
    for bit, rows in enumerate(failed.values()):
        bits[rows] |= 1 << bit
    codes, distinct = pd.factorize(bits)
    names = [",".join(check for bit, check in enumerate(failed) if each >> bit & 1) for each in distinct]
    return pd.Categorical.from_codes(codes, pd.Index(names))


def _row_finding(check: str, rows: Bools, times: pd.Index) -> Finding:
    count, first = int(rows.sum()), times[int(rows.argmax())]
    noun = "interval" if count == 1 else "intervals"
    return finding(check, count, f"{count:,} {noun} {CHECKS[check].row_fault} (first {first:%Y-%m-%d %H:%M} UTC)")


def _names(months: pd.DataFrame, most: int = 6) -> str:
    pairs = zip(months["year"][:most], months["month"][:most], strict=True)
    names = [month_name(month) + ("" if pd.isna(year) else f" {year}") for year, month in pairs]
    return ", ".join(names) + (f" and {len(months) - most} more" if len(months) > most else "")


def _clearness_detail(odd_months: pd.DataFrame, dim_years: pd.DataFrame) -> str:
    if odd_months.empty:
        share, when, limits = dim_years["clearness"].min(), "a whole year", f"at least {YEAR_CLEARNESS}"
    else:
        share, when = odd_months["clearness"].median(), _names(odd_months, 3)
        limits = "{} to {}".format(*MONTH_CLEARNESS)
    guess = "MJ read as kWh" if share > MONTH_CLEARNESS[1] else "kWh or MJ read as a smaller unit"
    return (
        f"GHI is {share:.2f} of the light above the atmosphere in {when}, where {limits} is plausible; "
        f"the unit (such as {guess}) or the place may be wrong"
    )


def _clock_detail(shifts: pd.Series) -> str:
    if shifts.empty:
        return ""
    shift = shifts.iloc[shifts.abs().argmax()]
    size = f"{abs(shift):.0f} minutes" if abs(shift) < 120 else f"{abs(shift) / 60:.1f} hours"
    years = ", ".join(str(year) for year in shifts.index)
    return f"the times are {size} {'behind' if shift > 0 else 'ahead of'} the sun in {years}"


def _clock_advice(shifts: pd.Series) -> str:
    return "check " + (
        "--label start, middle or end, or --timezone" if shifts.abs().max() < 75 else "--timezone, or --lon"
    )

"""What the suites' results mean: row flags, blocked months and batches, and a finding for each check."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from expectations.rules import CHECKS, MONTH_CLEARNESS, YEAR_CLEARNESS, Effect
from expectations.validator import Failure, Validator
from solarcore.arrays import Bools
from solarcore.periods import month_name
from solarcore.quality.diagnostics import mean_measures, month_measures, row_measures, year_clearness, year_shifts
from solarcore.sky.coverage import MIN_COVERAGE, dark_months
from solarcore.sky.intervals import place_intervals
from solarcore.sky.sun import months_since_1970
from solarcore.studies.climates import prepare_means

Outcome = Literal["pass", "warn", "fail"]
OUTCOMES: tuple[Outcome, ...] = ("pass", "warn", "fail")

_ROW_FAULTS = {
    "possible": "outside the physically possible limits, and not used",
    "rare": "above the limits of extremely rare values",
    "diffuse_ratio": "with more DHI than GHI, capped at GHI",
    "closure": "where GHI is not DHI plus beam; DNI is derived from GHI and DHI, so results are unaffected",
    "stuck_sensor": "from a stuck GHI or DHI sensor, and not used",
    "clearness": "on days too dark to be real, and not used",
}


class Finding(NamedTuple):
    """A row of `quality_checks`."""

    check_name: str
    outcome: Outcome = "pass"
    failed_count: int = 0
    detail: str | None = None


@dataclass(frozen=True)
class Verdict:
    findings: list[Finding]
    flags: "pd.Categorical[str]"  # for each row, the checks that it failed, joined by commas
    usable: Bools

    @property
    def refusal(self) -> str | None:
        return refusal_of(self.findings)


def refusal_of(findings: list[Finding]) -> str | None:
    """Why the batch is blocked, if it is."""
    blocks = [f"the {f.check_name} check failed: {f.detail}" for f in findings if f.outcome == "fail"]
    return "; ".join(blocks) or None


def worst_of(*batches: list[Finding]) -> list[Finding]:
    """For each check its gravest finding, and the first of equally grave ones."""
    by_check = [[f for batch in batches for f in batch if f.check_name == check] for check in CHECKS]
    return [max(found, key=lambda f: OUTCOMES.index(f.outcome)) for found in by_check if found]


class Batch(NamedTuple):
    """A reply or a file, with what was asked of it."""

    frame: pd.DataFrame
    km_from_site: float = 0.0
    asked: tuple[date, date] | None = None


def check_structure(validator: Validator, batches: list[Batch]) -> Finding:
    """Whether the batches can be judged at all. They must not overlap; one call serves them all."""
    monthly = "month" in batches[0].frame
    view = pd.concat([_structure_view(batch, monthly) for batch in batches], ignore_index=True)
    suite = "monthly_structure" if monthly else "interval_structure"
    faults = [failure.fault for failure in validator.failures(suite, view, whole=True)]
    return Finding("structure", "fail", len(faults), ", and ".join(sorted(faults))) if faults else Finding("structure")


def _structure_view(batch: Batch, monthly: bool) -> pd.DataFrame:
    view = batch.frame.filter(["ghi", "dhi", "dni", "minutes", "month"]).assign(km_from_site=batch.km_from_site)
    if monthly:
        year = batch.frame["year"].astype(float)
        return view.assign(year=year, year_and_month=year.fillna(0) * 100 + view["month"])
    times = pd.DatetimeIndex(batch.frame.index).tz_convert(None)
    own_clock = pd.DatetimeIndex(batch.frame["stamp"]) if "stamp" in batch.frame else times
    off_grid = (own_clock - own_clock.min()).total_seconds().to_numpy() % (view["minutes"].to_numpy() * 60)
    first, last = map(pd.Timestamp, batch.asked or (times.min(), times.max()))
    outside = np.max([(first.floor("D") - times.floor("D")).days, (times - last).days], axis=0, initial=0)
    return view.assign(time_utc=times, year=times.year, seconds_off_grid=off_grid, days_outside=outside)


def judge(validator: Validator, frame: pd.DataFrame, latitude: float, longitude: float, whole: bool) -> Verdict:
    """Every check but structure. Data that stand or fall `whole` are blocked by a single blocked month."""
    if "month" in frame:
        return _judge_means(validator, frame, latitude, whole)
    intervals = place_intervals(frame, latitude, longitude)
    measures = row_measures(intervals)
    failures = validator.failures("rows", measures)
    failed = {check: _rows(failures, len(frame), check) for check in _ROW_FAULTS}
    findings = [_row_finding(check, rows, intervals.index) for check, rows in failed.items()]
    usable = measures["ghi"].notna().to_numpy() & ~_rows(failures, len(frame), effect=Effect.DROP)

    # A spike must not make a month look mislabelled, nor a dead sensor make it look dark.
    judged = measures["ghi"].clip(0, measures["ghi_possible"]).mask(failed["stuck_sensor"]).to_numpy()
    del measures
    months = month_measures(intervals, judged, usable, latitude, longitude)
    shifts = year_shifts(intervals.assign(ghi=judged)[~np.isnan(judged)], latitude, longitude)
    month_failures = validator.failures("months", months[["clearness", "coverage"]])
    findings = worst_of(_period_findings(validator, months, month_failures, shifts, latitude, whole), findings)

    blocked = months[_rows(month_failures, len(months), effect=Effect.DROP)]
    month = months_since_1970(intervals["day"].to_numpy())
    failed["clearness"] |= np.isin(month, (blocked["year"] - 1970) * 12 + blocked["month"] - 1)
    failed["clearness"] &= intervals["ghi"].notna().to_numpy()
    return Verdict(findings, _flags(failed), usable & ~failed["clearness"])


def _judge_means(validator: Validator, frame: pd.DataFrame, latitude: float, whole: bool) -> Verdict:
    months = mean_measures(prepare_means(frame, latitude), dark_months(latitude), latitude)
    failures = validator.failures("monthly_means", months[["clearness", "coverage", "diffuse_ratio"]])
    failed = {check: _rows(failures, len(months), check) for check in ("diffuse_ratio", "clearness")}
    findings = _period_findings(validator, months, failures, None, latitude, whole)
    odd = months[failed["diffuse_ratio"]]
    if (odd["diffuse_ratio"] > 1).any():
        detail = f"DHI is above GHI in {_names(odd)}: check that the columns are not swapped"
    else:
        detail = f"DHI is next to nothing in {_names(odd)}: check its unit, or leave it blank if it is not known"
    findings.append(_finding("diffuse_ratio", len(odd), detail, blocks=whole))
    usable = frame["ghi"].notna().to_numpy() & ~_rows(failures, len(months), effect=Effect.DROP)
    return Verdict(findings, _flags(failed), usable)


def _period_findings(
    validator: Validator,
    months: pd.DataFrame,
    month_failures: list[Failure],
    shifts: pd.Series | None,
    latitude: float,
    whole: bool,
) -> list[Finding]:
    years = pd.DataFrame({"clearness": year_clearness(months, latitude)})
    years = years.join(pd.Series(shifts, name="clock_shift_minutes", dtype=float), how="outer").astype(float)
    year_failures = validator.failures("years", years)
    odd = months[_rows(month_failures, len(months), "clearness")]
    dim = years[_rows(year_failures, len(years), "clearness")]
    thin = months[_rows(month_failures, len(months), "coverage")]

    nothing_left = whole or len(odd) == months["clearness"].count()
    findings = [
        _finding("clearness", len(odd) or len(dim), _clearness_detail(odd, dim), nothing_left or len(dim) > 0),
        _finding("coverage", len(thin), f"under {MIN_COVERAGE:.0%} covered, so not used: {_names(thin)}"),
    ]
    if shifts is not None:
        off = years.loc[_rows(year_failures, len(years), "clock"), "clock_shift_minutes"]
        blocks = _rows(year_failures, len(years), "clock", Effect.BLOCK).any()
        findings.append(_finding("clock", len(off), _clock_detail(off), blocks))
        if off.empty and shifts.isna().all():
            findings[-1] = Finding("clock", detail="not judged: too few days with a sunrise and a sunset")
    return findings


def _rows(failures: list[Failure], count: int, check: str | None = None, effect: Effect | None = None) -> Bools:
    rows = np.zeros(count, dtype=bool)
    for failure in failures:
        if check in (None, failure.check) and effect in (None, failure.effect):
            rows |= failure.rows
    return rows


def _flags(failed: dict[str, Bools]) -> "pd.Categorical[str]":
    codes = np.sum([rows.astype(np.int8) << bit for bit, rows in enumerate(failed.values())], axis=0)
    names = [",".join(check for bit, check in enumerate(failed) if code >> bit & 1) for code in range(1 << len(failed))]
    return pd.Categorical.from_codes(codes, pd.Index(names))


def _finding(check: str, count: int, detail: str, blocks: bool | np.bool_ = False) -> Finding:
    return Finding(check, "fail" if blocks else "warn", count, detail) if count else Finding(check)


def _row_finding(check: str, rows: Bools, times: pd.Index) -> Finding:
    count, first = int(rows.sum()), times[int(rows.argmax())]
    noun = "interval" if count == 1 else "intervals"
    return _finding(check, count, f"{count:,} {noun} {_ROW_FAULTS[check]} (first {first:%Y-%m-%d %H:%M} UTC)")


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
        f"the unit (such as {guess}) or the place may be wrong: see --units and --lat"
    )


def _clock_detail(shifts: pd.Series) -> str:
    if shifts.empty:
        return ""
    shift = shifts.iloc[shifts.abs().argmax()]
    size = f"{abs(shift):.0f} minutes" if abs(shift) < 120 else f"{abs(shift) / 60:.1f} hours"
    remedy = "--label start, middle or end, or --timezone" if abs(shift) < 75 else "--timezone, or --lon"
    years = ", ".join(str(year) for year in shifts.index)
    return f"the times are {size} {'behind' if shift > 0 else 'ahead of'} the sun in {years}: check {remedy}"

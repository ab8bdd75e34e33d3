"""Every quality check, as Great Expectations suites. The limits on single readings are BSRN's."""

from typing import Any

import great_expectations.expectations as gxe
from great_expectations.expectations.expectation import Expectation

from expectations.rules import DAY_CLEARNESS, MONTH_CLEARNESS, MONTH_DIFFUSE_RATIO, YEAR_CLEARNESS, Effect
from solarcore.sky.coverage import MIN_COVERAGE
from solarcore.sky.intervals import FIRST_YEAR, LAST_YEAR

CLOCK_WARNS_MINUTES, CLOCK_BLOCKS_MINUTES = 20, 45


def _about(check: str, effect: Effect, fault: str = "") -> dict[str, Any]:
    severity = "critical" if effect is Effect.BLOCK else "warning"
    return {"meta": {"check": check, "effect": effect.value, "fault": fault}, "severity": severity}


def _within(column: str, low: float | None, high: float | None, **options: Any) -> Expectation:
    return gxe.ExpectColumnValuesToBeBetween(column=column, min_value=low, max_value=high, **options)


def _at_most(column: str, limit: str, **options: Any) -> Expectation:
    return gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A=limit, column_B=column, or_equal=True, ignore_row_if="either_value_is_missing", **options
    )


def _malformed(fault: str) -> dict[str, Any]:
    return _about("structure", Effect.BLOCK, fault)


def _any_structure(*numeric: str) -> list[Expectation]:
    return [
        gxe.ExpectTableRowCountToBeBetween(min_value=1, **_malformed("there are no rows")),
        *(
            gxe.ExpectColumnValuesToBeOfType(
                column=column, type_="float64", **_malformed(f"{column} is missing or not numeric")
            )
            for column in numeric
        ),
        _within("km_from_site", 0, 1, **_malformed("the data are for another place than the one asked for")),
        _within("year", FIRST_YEAR, LAST_YEAR, **_malformed("a date is out of range")),
    ]


def interval_structure() -> list[Expectation]:
    return [
        *_any_structure("ghi", "dhi", "dni"),
        gxe.ExpectColumnValuesToNotBeNull(column="time_utc", **_malformed("a row has no time")),
        gxe.ExpectColumnValuesToBeUnique(column="time_utc", **_malformed("a time appears twice")),
        _within("minutes", 1, 60, **_malformed("the step is not 1 to 60 minutes")),
        _within("seconds_off_grid", 0, 0, **_malformed("the times do not lie on one step's grid")),
        _within("days_outside", 0, 0, **_malformed("the dates are not those that were asked for")),
    ]


def monthly_structure() -> list[Expectation]:
    return [
        *_any_structure("ghi", "dhi"),
        gxe.ExpectColumnValuesToBeUnique(column="year_and_month", **_malformed("a month appears twice")),
        _within("month", 1, 12, **_malformed("a month is not 1 to 12")),
        _within("ghi", 0, None, **_malformed("a GHI is negative")),
        _within("dhi", 0, None, **_malformed("a DHI is negative")),
    ]


def rows() -> list[Expectation]:
    possible, stuck = _about("possible", Effect.DROP), _about("stuck_sensor", Effect.DROP)
    rare, diffuse, closure = (_about(check, Effect.FLAG) for check in ("rare", "diffuse_ratio", "closure"))
    return [
        _within("ghi", -4, None, **possible),
        _within("dhi", -4, None, **possible),
        _at_most("ghi", "ghi_possible", **possible),
        _at_most("dhi", "dhi_possible", **possible),
        _at_most("dni", "dni_possible", **possible),
        _at_most("ghi", "ghi_rare", **rare),
        _at_most("dhi", "dhi_rare", **rare),
        _within("diffuse_ratio", None, 1.05, strict_max=True, **diffuse),
        _within("diffuse_ratio_low_sun", None, 1.10, strict_max=True, **diffuse),
        _within("closure", 0.92, 1.08, **closure),
        _within("closure_low_sun", 0.85, 1.15, **closure),
        _within("hours_unchanged", None, 6, strict_max=True, **stuck),
        _within("day_of_zeros", 0, 0, **stuck),
        _within("day_clearness", DAY_CLEARNESS, None, **_about("clearness", Effect.DROP)),
    ]


def months() -> list[Expectation]:
    return [
        _within("clearness", *MONTH_CLEARNESS, **_about("clearness", Effect.DROP)),
        _within("coverage", MIN_COVERAGE, None, **_about("coverage", Effect.FLAG)),
    ]


def monthly_means() -> list[Expectation]:
    return [
        *months(),
        _within("diffuse_ratio", *MONTH_DIFFUSE_RATIO, strict_max=True, **_about("diffuse_ratio", Effect.DROP)),
    ]


def years() -> list[Expectation]:
    def clock(minutes: int, effect: Effect) -> Expectation:
        options = _about("clock", effect)
        return _within("clock_shift_minutes", -minutes, minutes, strict_min=True, strict_max=True, **options)

    return [
        _within("clearness", YEAR_CLEARNESS, None, **_about("clearness", Effect.BLOCK)),
        clock(CLOCK_WARNS_MINUTES, Effect.FLAG),
        clock(CLOCK_BLOCKS_MINUTES, Effect.BLOCK),
    ]


SUITES = {
    suite.__name__: suite for suite in (interval_structure, monthly_structure, rows, months, monthly_means, years)
}

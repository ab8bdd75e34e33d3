"""The Great Expectations suites: two for structure, and one for each scope of the rules in `checks`."""

from typing import Any, get_args

import great_expectations.expectations as gxe
from great_expectations.expectations.expectation import Expectation

from expectations.checks import CHECKS, Effect, Rule, Scope
from solarcore.sky.intervals import FIRST_YEAR, LAST_YEAR
from solarcore.variables import IRRADIANCE, Kind, stored_columns


def expectations_of(suite: str) -> list[Expectation]:
    """Build the expectations of the suite with this name."""
    if suite not in get_args(Scope):
        return {"interval_structure": _interval_structure, "monthly_structure": _monthly_structure}[suite]()
    scopes = (suite, {"monthly_means": "months", "interval_years": "years", "mean_years": "years"}.get(suite))
    return [_expectation(name, rule) for name, check in CHECKS.items() for rule in check.rules if rule.scope in scopes]


def _expectation(check: str, rule: Rule) -> Expectation:
    about = _about(check, rule.effect)
    about["meta"]["measure"] = rule.measure
    if not isinstance(rule.high, str):
        return _within(rule.measure, rule.low, rule.high, strict_max=rule.strict, **about)
    return gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A=rule.high,
        column_B=rule.measure,
        or_equal=not rule.strict,
        ignore_row_if="either_value_is_missing",
        **about,
    )


def _about(check: str, effect: Effect, fault: str = "") -> dict[str, Any]:
    severity = "critical" if effect is Effect.REJECT else "warning"
    return {"meta": {"check": check, "effect": effect.value, "fault": fault}, "severity": severity}


def _within(column: str, low: float | None, high: float | None, **options: Any) -> Expectation:
    return gxe.ExpectColumnValuesToBeBetween(column=column, min_value=low, max_value=high, **options)


def _malformed(fault: str) -> dict[str, Any]:
    return _about("structure", Effect.REJECT, fault)


def _any_structure(kind: Kind) -> list[Expectation]:
    return [
        gxe.ExpectTableRowCountToBeBetween(min_value=1, **_malformed("there are no rows")),
        *(
            gxe.ExpectColumnValuesToBeOfType(
                column=column, type_="float64", **_malformed(f"{column} is missing or not numeric")
            )
            for column in stored_columns(kind)
            if column in IRRADIANCE
        ),
        _within("km_from_site", 0, 1, **_malformed("the data are for another place than the one asked for")),
        _within("year", FIRST_YEAR, LAST_YEAR, **_malformed("a date is out of range")),
    ]


def _interval_structure() -> list[Expectation]:
    return [
        *_any_structure(Kind.INTERVALS),
        gxe.ExpectColumnValuesToNotBeNull(column="time_utc", **_malformed("a row has no time")),
        gxe.ExpectColumnValuesToBeUnique(column="time_utc", **_malformed("a time appears twice")),
        _within("minutes", 1, 60, **_malformed("the step is not 1 to 60 minutes")),
        _within("seconds_off_grid", 0, 0, **_malformed("the times do not lie on one step's grid")),
        _within("days_outside", 0, 0, **_malformed("the dates are not those that were asked for")),
    ]


def _monthly_structure() -> list[Expectation]:
    return [
        *_any_structure(Kind.MONTHLY_MEANS),
        gxe.ExpectColumnValuesToBeUnique(column="year_and_month", **_malformed("a month appears twice")),
        _within("month", 1, 12, **_malformed("a month is not 1 to 12")),
        _within("ghi", 0, None, **_malformed("a GHI is negative")),
        _within("dhi", 0, None, **_malformed("a DHI is negative")),
    ]

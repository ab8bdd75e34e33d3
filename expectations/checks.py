"""Every quality check, declared once with its limits and its effect.

A rule bounds one measure of `solarcore.quality`. The suites, the rows' flags and the store's idea of a
usable row are all made from this table. It imports nothing heavy, since `status` reads it too.
"""

from enum import StrEnum
from typing import Literal, NamedTuple

from solarcore.periods import MIN_COVERAGE
from solarcore.variables import IRRADIANCE, VARIABLES, WEATHER

MONTH_CLEARNESS = (0.1, 0.85)
YEAR_CLEARNESS = 0.22
REVISION_FAILED = "the revision check failed"  # as `rejection_of` words it
CLEAREST_DAYS = (0.45, 0.9)
CLOCK_WARNS_MINUTES = 10


class Effect(StrEnum):
    """What follows when a rule is broken."""

    FLAG = "flag"  # it is reported, and the data are used
    DROP = "drop"  # the row or month is stored, but not used
    REJECT = "reject"  # nothing of the batch is stored


# What a rule judges, which is also the name of its suite. Monthly means are judged as `months` too, and
# `interval_years` as `years`. Besides calendar years, those have rows for the whole series and the clock's half years.
Scope = Literal[
    "rows", "weather", "months", "monthly_means", "years", "interval_years", "mean_years", "levels", "revisions"
]


class Rule(NamedTuple):
    scope: Scope
    measure: str
    effect: Effect
    low: float | None = None
    high: float | str | None = None  # a number, or the measure that holds each row's limit
    strict: bool = False  # the high limit itself fails


class Check(NamedTuple):
    name: str
    rules: tuple[Rule, ...] = ()
    row_fault: str = ""  # follows "12 intervals"


FLAG, DROP, REJECT = Effect

# The limits on single readings are BSRN's.
_CHECKS = (
    Check("structure"),  # always rejects; its expectations are about whole tables, and are in `suites`
    Check(
        "possible",
        (
            *(
                Rule("rows", each.name, DROP, each.low, each.high)
                for each in VARIABLES
                if each.name in IRRADIANCE and (each.low, each.high) != (None, None)
            ),
            Rule("rows", "ghi", DROP, high="ghi_possible"),
            Rule("rows", "dhi", DROP, high="dhi_possible"),
            Rule("rows", "dni", DROP, high="dni_possible"),
        ),
        "outside the physically possible limits, and not used",
    ),
    Check(
        "rare",
        (Rule("rows", "ghi", FLAG, high="ghi_rare"), Rule("rows", "dhi", FLAG, high="dhi_rare")),
        "above the limits of extremely rare values",
    ),
    Check(
        "diffuse_ratio",
        (
            Rule("rows", "diffuse_ratio", FLAG, high=1.05, strict=True),
            Rule("rows", "diffuse_ratio_low_sun", FLAG, high=1.10, strict=True),
            Rule("monthly_means", "diffuse_ratio", DROP, 0.03, 1.05, strict=True),
        ),
        "with more DHI than GHI, capped at GHI",
    ),
    Check(
        "closure",
        (Rule("rows", "closure", FLAG, 0.92, 1.08), Rule("rows", "closure_low_sun", FLAG, 0.85, 1.15)),
        "where GHI is not DHI plus beam; DNI is derived from GHI and DHI, so results are unaffected",
    ),
    Check(
        "stuck_sensor",
        (Rule("rows", "hours_unchanged", DROP, high=6, strict=True), Rule("rows", "day_of_zeros", DROP, 0, 0)),
        "from a stuck GHI or DHI sensor, and not used",
    ),
    Check(
        "clearness",
        (
            Rule("rows", "day_clearness", DROP, low=0.005),
            Rule("months", "clearness", DROP, *MONTH_CLEARNESS),
            Rule("years", "clearness", REJECT, low=YEAR_CLEARNESS),
        ),
        "on days too dark to be real, and not used",
    ),
    Check(
        "clock",
        (
            Rule("interval_years", "clock_error_minutes", FLAG, high=CLOCK_WARNS_MINUTES, strict=True),
            Rule("interval_years", "clock_error_minutes", REJECT, high=45, strict=True),
        ),
    ),
    Check("place", (Rule("years", "mirror_advantage", REJECT, high=2),)),
    Check(
        "clearest_days",
        (
            Rule("interval_years", "clearest_days", FLAG, *CLEAREST_DAYS),
            Rule("mean_years", "clearest_month", FLAG, low=0.36),
            Rule("mean_years", "winter_excess", FLAG, high=0.2),
        ),
    ),
    Check(
        "components",
        (
            Rule("interval_years", "dhi_excess", REJECT, high=0.2),
            Rule("interval_years", "closure_error", FLAG, high=0.25),
            Rule("interval_years", "diffuse_contrast", FLAG, low=0.1),
            Rule("mean_years", "diffuse_excess", FLAG, high=0.3),
        ),
    ),
    # Wide enough for any weather, and narrow enough for a month that is 3.6 times off.
    Check("outlier_month", (Rule("levels", "month_level", DROP, 0.4, 2.5),)),
    Check("outlier_year", (Rule("levels", "year_level", DROP, 0.8, 1.2),)),
    Check("revision", (Rule("revisions", "ghi", REJECT, 0.75, 1.25), Rule("revisions", "dhi", REJECT, 0.75, 1.25))),
    # The science leaves such a month out by itself, so its rows need no flag.
    Check("coverage", (Rule("months", "coverage", FLAG, low=MIN_COVERAGE),)),
    # And such a reading. A row's flags are about its irradiance, which the weather never costs.
    *(
        Check(each.name, (Rule("weather", each.name, FLAG, each.low, each.high),))
        for each in VARIABLES
        if each.name in WEATHER
    ),
)

CHECKS = {check.name: check for check in _CHECKS}


def checks_of(scope: Scope, effect: Effect | None = None) -> list[str]:
    """Name the checks that have a rule of this scope and, if given, of this effect."""
    return [
        check.name
        for check in CHECKS.values()
        if any(rule.scope == scope and effect in (None, rule.effect) for rule in check.rules)
    ]


def dropping_checks() -> list[str]:
    """Name the checks whose flag means that an interval is not used."""
    return list(dict.fromkeys([*checks_of("rows", DROP), *checks_of("months", DROP), *checks_of("levels", DROP)]))

"""The names and limits that both the suites and the wording of their verdicts need."""

from enum import StrEnum

CHECKS = ("structure", "possible", "rare", "diffuse_ratio", "closure", "stuck_sensor", "clearness", "clock", "coverage")
DAY_CLEARNESS = 0.005
MONTH_CLEARNESS = (0.1, 0.85)
YEAR_CLEARNESS = 0.22
MONTH_DIFFUSE_RATIO = (0.03, 1.05)


class Effect(StrEnum):
    """What a failed expectation does."""

    FLAG = "flag"
    DROP = "drop"  # the row or month is not used
    BLOCK = "block"  # nothing of the batch is stored

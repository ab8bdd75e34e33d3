"""The names and limits that both the suites and the wording of their verdicts need."""

from enum import StrEnum

CHECKS = ("structure", "possible", "rare", "diffuse_ratio", "closure", "stuck_sensor", "clearness", "clock", "coverage")
MONTH_CLEARNESS = (0.1, 0.85)
YEAR_CLEARNESS = 0.22


class Effect(StrEnum):
    """What a failed expectation does."""

    FLAG = "flag"
    DROP = "drop"  # the row or month is not used
    BLOCK = "block"  # nothing of the batch is stored

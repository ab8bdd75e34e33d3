"""What a check found, as it is stored and told."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

from expectations.checks import CHECKS

Outcome = Literal["pass", "warn", "fail"]


class Finding(NamedTuple):
    """A row of `quality_checks`, once its advice has been joined to its detail or left out."""

    check_name: str
    outcome: Outcome = "pass"
    failed_count: int = 0
    detail: str | None = None  # what was found, and its likely cause
    advice: str = ""  # how to read a file otherwise; a command that fetches has no such options
    value: float | None = None

    def advised(self, lead: str = "") -> "Finding":
        """Join the advice to the detail, after the words in `lead`."""
        return self._replace(detail=f"{self.detail}: {lead}{self.advice}", advice="") if self.advice else self


def finding(check: str, count: int, detail: str, rejects: bool = False, advice: str = "") -> Finding:
    """Make the finding of a check that `count` rows, months or years failed."""
    return Finding(check, "fail" if rejects else "warn", count, detail, advice) if count else Finding(check)


def rejection_of(findings: Iterable[Finding]) -> str | None:
    """Say why the batch is rejected, if it is."""
    return "; ".join(f"the {f.check_name} check failed: {f.detail}" for f in findings if f.outcome == "fail") or None


def worst_of(*batches: list[Finding]) -> list[Finding]:
    """Keep each check's gravest finding, and the first of equally grave ones."""
    by_check = [[f for batch in batches for f in batch if f.check_name == check] for check in CHECKS]
    return [max(found, key=lambda f: get_args(Outcome).index(f.outcome)) for found in by_check if found]

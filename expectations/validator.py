"""Which rows of a frame fail which expectations of a suite."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from expectations.checks import Effect
from solarcore.arrays import Bools

_CHUNK = 500_000  # GX lists each failing row as a Python object


@dataclass(frozen=True)
class Failure:
    check: str
    effect: Effect
    fault: str
    measure: str
    rows: Bools  # all of them, where the expectation is about the whole table


@dataclass
class Validator:
    """Validates frames, and keeps GX's own results for Data Docs."""

    results: list[Any] = field(default_factory=list)

    def failures(self, suite: str, frame: pd.DataFrame, *, whole: bool = False) -> list[Failure]:
        """Run a suite. `whole` is for expectations that compare rows with each other, and finds no row numbers."""
        from expectations.engine import validate  # takes seconds, which a night without new data is spared

        frame = frame.reset_index(drop=True)
        chunks = [frame] if whole else [frame.iloc[at : at + _CHUNK] for at in range(0, len(frame), _CHUNK)]
        found = []
        for chunk in chunks:
            validation: Any = validate(suite, chunk, "BASIC" if whole else "COMPLETE")
            for result in validation.results:
                failing = result.result.pop("unexpected_index_list", None)
                if result.success:
                    continue
                if failing is None and not whole:
                    raise RuntimeError(f"Great Expectations could not run a check: {result.exception_info}")
                rows = np.full(len(frame), whole)
                rows[failing or []] = True
                meta: dict[str, Any] = result.expectation_config.meta
                found.append(
                    Failure(meta["check"], Effect(meta["effect"]), meta["fault"], meta.get("measure", ""), rows)
                )
            self.results.append(validation)
        return found


def failing_rows(failures: list[Failure], count: int, check: str | None = None, effect: Effect | None = None) -> Bools:
    """Mark the rows that fail any expectation, or only those of one check or effect."""
    rows = np.zeros(count, dtype=bool)
    for failure in failures:
        if check in (None, failure.check) and effect in (None, failure.effect):
            rows |= failure.rows
    return rows

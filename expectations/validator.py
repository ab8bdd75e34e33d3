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
    """Validates frames, and for `data_docs` keeps GX's own results in full, which takes twice as long."""

    data_docs: bool = False
    results: list[Any] = field(default_factory=list)

    def failures(self, suite: str, frame: pd.DataFrame, *, whole: bool = False) -> list[Failure]:
        """Run a suite. `whole` is for expectations that compare rows with each other, and finds no row numbers."""
        frame = frame.reset_index(drop=True)
        chunks = [frame] if whole else [frame.iloc[at : at + _CHUNK] for at in range(0, len(frame), _CHUNK)]
        found = []
        for chunk in chunks:
            for result in self._results(suite, chunk, whole):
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
        return found

    def _results(self, suite: str, frame: pd.DataFrame, whole: bool) -> list[Any]:
        from expectations.engine import broken, validate  # takes seconds, which a night without new data is spared

        if not self.data_docs:
            return broken(suite, frame, with_rows=not whole)
        self.results.append(validation := validate(suite, frame, "BASIC" if whole else "COMPLETE"))
        return list(validation.results)


def failing_rows(failures: list[Failure], count: int, check: str | None = None, effect: Effect | None = None) -> Bools:
    """Mark the rows that fail any expectation, or only those of one check or effect."""
    rows = np.zeros(count, dtype=bool)
    for failure in failures:
        if check in (None, failure.check) and effect in (None, failure.effect):
            rows |= failure.rows
    return rows

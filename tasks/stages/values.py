"""The frozen values that the stages hand one another. `SiteJob` and `RawPayload` come before them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from expectations.findings import Finding
from tasks.sites.site import Site
from tasks.sources.online import Span
from tasks.store.select import Row
from tasks.words import counted


class Parsed(NamedTuple):
    """What parsing a payload showed, besides its readings."""

    how: dict[str, str]
    last_day: date | None  # that has a value
    elevation_m: float | None


class SiteFailure(NamedTuple):
    """Why a stage failed for one site."""

    message: str
    unreachable: bool = False  # no connection to the source could be made
    transient: bool = False
    span: Span | None = None  # the days of one year, if only they are at fault
    ours: bool = False  # the replies are not at fault, and wait for the next run


@dataclass(frozen=True)
class Validated:
    """What became of a job's payloads."""

    label: str
    site: Site
    frame: pd.DataFrame | None = None  # the feed's readings from now on, if its results are to be computed
    changed: bool = False  # whether they differ from the stored ones
    added: int = 0
    revised: int = 0
    findings: tuple[Finding, ...] = ()
    parsed: Mapping[str, Parsed] = field(default_factory=dict)  # by payload key
    errors: tuple[str, ...] = ()  # why a payload could not be parsed, or the data were rejected
    bad_years: tuple[SiteFailure, ...] = ()  # rejected alone, while the rest were taken
    notes: tuple[str, ...] = ()
    validations: tuple[Any, ...] = ()  # Great Expectations' own results, if Data Docs are wanted


@dataclass(frozen=True)
class SiteOutcome:
    """What a run did for one feed. It begins as a row of `run_sites`."""

    site: str
    source: str
    outcome: Literal["updated", "unchanged", "failed"]
    requests: int
    added: int
    revised: int
    error: str | None
    unreachable: bool
    saved_site: bool  # with the job's albedo and model
    notes: tuple[str, ...]  # for the user
    records: Mapping[str, list[Row]]  # by table; all sites' are written at once, on publishing
    handled: tuple[str, ...]  # the keys of the payloads that need wait no longer
    validations: tuple[Any, ...]

    @property
    def label(self) -> str:
        return f"{self.site} ({self.source})"

    def to_row(self) -> Row:
        names = ("site", "source", "outcome", "requests", "added", "revised", "error")
        return {name: getattr(self, name) for name in names}


class Progress(NamedTuple):
    """How far a run has come when it publishes."""

    published: tuple[SiteOutcome, ...]  # earlier in the run
    sites_done: int
    sites: int
    interrupted: bool = False

    @property
    def is_last(self) -> bool:
        return self.interrupted or self.sites_done == self.sites

    @property
    def task_name(self) -> str:
        return "publish" if self.is_last else f"publish {self.sites_done} of {self.sites}"


@dataclass(frozen=True)
class RunSummary:
    """A run that has been published."""

    outcomes: tuple[SiteOutcome, ...]
    data_docs: Path | None = None
    errors: tuple[str, ...] = ()  # an interruption, or what went wrong after publishing

    @property
    def failed(self) -> list[SiteOutcome]:
        return [outcome for outcome in self.outcomes if outcome.error]

    def __str__(self) -> str:
        outcomes = [each.outcome for each in self.outcomes]
        states = ", ".join(
            f"{n} {state}" for state in ("updated", "unchanged", "failed") if (n := outcomes.count(state))
        )
        requests, added, revised = self.counts().values()
        values = f"{counted(added, 'value')} added, {revised:,} revised"
        return f"{states or 'Nothing was due'}; {counted(requests, 'request')}, {values}"

    def counts(self) -> dict[str, int]:
        return {name: sum(getattr(each, name) for each in self.outcomes) for name in ("requests", "added", "revised")}

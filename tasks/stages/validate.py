"""Validate: parse new data, check them, and merge them with the stored data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from expectations.findings import Finding, rejection_of, worst_of
from expectations.structure import Batch, check_structure
from expectations.validator import Validator
from expectations.verdicts import judge
from solarcore.studies.scoring import measured_planes
from solarcore.variables import Kind
from tasks.formats.site_series import SiteSeries, has_value
from tasks.plan.jobs import SiteJob
from tasks.sites.site import distance_km
from tasks.sources.catalog import SOURCES
from tasks.sources.online import FetchError
from tasks.stages.merge import Merged, merge, same_readings, trimmed
from tasks.stages.parse import describe, parse
from tasks.stages.values import Validated
from tasks.store.raw import RawPayload


class _New(NamedTuple):
    payload: RawPayload
    series: SiteSeries


def validate(job: SiteJob, payloads: Sequence[RawPayload], stored: pd.DataFrame, data_docs: bool = False) -> Validated:
    """Work out the feed's readings after this run. If a check rejects the new data, the stored data stand."""
    new, errors = [], []
    for payload in payloads:
        try:
            new.append(_New(payload, parse(job, payload)))
        except FetchError as error:
            errors.append(f"{SOURCES[job.feed.source].title} {str(error).rstrip('.')}")

    checks = _Checks(job)
    merged = checks.merge_all(stored, new)
    findings = [_with_fitting_advice(job, finding) for finding in checks.findings]
    if rejection := rejection_of(findings):
        errors.append(f"rejected, because {rejection}")
    validated = Validated(
        job.label,
        job.site,
        findings=tuple(findings),
        parsed={payload.key: describe(series) for payload, series in new},
        errors=tuple(dict.fromkeys(errors)),
        validations=tuple(checks.validator.results) if data_docs else (),
    )
    changed = not (rejection or same_readings(job.feed.kind, merged.frame, stored))
    if rejection or not (changed or job.must_recompute):
        return validated
    return replace(validated, frame=merged.frame, changed=changed, added=merged.added, revised=merged.revised)


class _Checks:
    """The checks of one job, and what they have found so far."""

    def __init__(self, job: SiteJob) -> None:
        self.validator = Validator()
        self.findings: list[Finding] = []
        self._job, self._kind = job, job.feed.kind
        self._how: dict[str, str] | None = None

    def merge_all(self, stored: pd.DataFrame, new: list[_New]) -> Merged:
        """Check each batch, merge it, and check the whole, since runs and months reach across batches."""
        total, judged_whole = Merged(stored), False
        for batch in _batches(self._job, new, stored):
            self._how = batch[0].series.how if self._job.files else None
            parts = [_as_asked(self._job, each) for each in batch]
            self.findings = worst_of([check_structure(self.validator, self._kind, parts)], self.findings)
            if rejection_of(self.findings):
                return total
            whole = _frame_of(self._kind, batch)
            judged = self._judged(trimmed(whole))
            if rejection_of(self.findings):
                return total
            judged_whole = total.frame.empty or bool(self._job.feed.typical)
            frame, added, revised = self._merge(total.frame, judged if judged_whole else _untrimmed(judged, whole))
            total = Merged(frame, total.added + added, total.revised + revised)
        return total if judged_whole else total._replace(frame=self._judged(total.frame))

    def _judged(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the verdicts to a frame. Gaps are judged on the latest frame alone, which is the fullest."""
        if frame.empty:
            return frame.assign(usable=False)
        site, whole = self._job.site, bool(self._job.feed.typical)
        verdict = judge(self.validator, self._kind, frame, site.latitude, site.longitude, whole, self._how)
        self.findings = worst_of(verdict.findings, [each for each in self.findings if each.check_name != "coverage"])
        return frame.assign(flags=verdict.flags, usable=verdict.usable)

    def _merge(self, stored: pd.DataFrame, new: pd.DataFrame) -> Merged:
        merged = merge(self._kind, stored, new, keep_components=not self._job.files)
        replaces_all = self._job.feed.typical and has_value(new).any()
        return merged._replace(frame=trimmed(new)) if replaces_all else merged


def _with_fitting_advice(job: SiteJob, finding: Finding) -> Finding:
    """Keep advice on reading a file only where there is a file."""
    if job.files:
        return finding.advised()
    return finding._replace(advice="") if job.feed.nightly_from else finding.advised("import the file again, and ")


def _batches(job: SiteJob, new: list[_New], stored: pd.DataFrame) -> list[list[_New]]:
    """Group what is checked together: a source's replies, which never overlap, or else each file in its turn."""
    new = [each for each in new if not each.series.frame.empty]
    if job.files:
        return [[each] for each in new]
    unpublished = stored.empty and not any(has_value(each.series.frame).any() for each in new)
    return [new] if new and not unpublished else []


def _as_asked(job: SiteJob, new: _New) -> Batch:
    """Pair a series with what was asked of it. A file was asked nothing: its place decided its site."""
    series, site = new.series, job.site
    if job.files:
        return Batch(series.frame)
    km = distance_km(series.latitude, series.longitude, site.latitude, site.longitude)
    return Batch(series.frame, km, new.payload.span if series.kind is Kind.INTERVALS else None)


def _frame_of(kind: Kind, batch: list[_New]) -> pd.DataFrame:
    """Join a batch's readings in time order, each row with the name of its reply."""
    names = pd.Index([each.payload.name for each in batch])
    frame = pd.concat([each.series.frame for each in batch], ignore_index=kind is Kind.MONTHLY_MEANS)
    distinct = names.unique()
    codes = np.repeat(distinct.get_indexer(names), [len(each.series.frame) for each in batch])
    frame["reply"] = pd.Categorical.from_codes(codes, distinct)
    frame = frame.drop(columns=["stamp"] if measured_planes(frame) else ["stamp", "albedo"], errors="ignore")
    return frame.sort_values(["year", "month"]) if kind is Kind.MONTHLY_MEANS else frame.sort_index()


def _untrimmed(judged: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    """Put back the missing values around the judged rows: next to stored readings they are a gap."""
    if len(judged) == len(whole):
        return judged
    return whole.assign(usable=judged["usable"].reindex(whole.index, fill_value=False))

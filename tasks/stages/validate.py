"""Validate: parse new data, check them, and merge them with the stored data."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from expectations.findings import Finding, rejection_of, worst_of
from expectations.revisions import check_revision
from expectations.structure import check_structure
from expectations.validator import Validator
from expectations.verdicts import Verdict, judge
from tasks.formats.site_series import has_value
from tasks.plan.gaps import revision_window
from tasks.plan.jobs import Purpose, SiteJob
from tasks.sources.catalog import SOURCES
from tasks.sources.online import FetchError, Span
from tasks.stages.batches import NewData, as_asked, batches, frame_of
from tasks.stages.merge import Merged, merge, same_readings, same_weather, trimmed, with_stored_components
from tasks.stages.parse import describe, parse
from tasks.stages.values import SiteFailure, Validated
from tasks.store.raw import RawPayload

# Checks whose verdict on a part of the data does not count.
_OF_THE_WHOLE = ("coverage", "outlier_month", "outlier_year")


def validate(job: SiteJob, payloads: Sequence[RawPayload], stored: pd.DataFrame, data_docs: bool = False) -> Validated:
    """Work out the feed's readings after this run. If a check rejects the new data, the stored data stand."""
    new, errors = [], []
    for payload in payloads:
        try:
            new.append(NewData(payload, parse(job, payload)))
        except FetchError as error:
            errors.append(f"{SOURCES[job.feed.source].title} {str(error).rstrip('.')}")

    checks = _Checks(job, stored, data_docs)
    merged = checks.merge_all(new)
    if rejection := rejection_of(checks.findings):
        errors.append(f"rejected, because {rejection}")
    validated = Validated(
        job.label,
        job.site,
        findings=checks.all_findings(),
        parsed={payload.key: describe(series) for payload, series in new},
        errors=tuple(dict.fromkeys(errors)),
        bad_years=() if rejection else tuple(checks.bad_years),
        notes=() if rejection else tuple(checks.notes),
        validations=tuple(checks.validator.results),
    )
    changed = not rejection and (
        not same_readings(job.feed.kind, merged.frame, stored)
        or (job.takes_weather_alone and not same_weather(merged.frame, stored))
    )
    if rejection or not (changed or job.must_recompute):
        return validated
    return replace(validated, frame=merged.frame, changed=changed, added=merged.added, revised=merged.revised)


class _Checks:
    """The checks of one job, and what they have found so far."""

    def __init__(self, job: SiteJob, stored: pd.DataFrame, data_docs: bool) -> None:
        self.validator = Validator(data_docs)
        self.findings: list[Finding] = []
        self.bad_years: list[SiteFailure] = []
        self.notes: list[str] = []
        self._of_bad_years: list[Finding] = []
        self._job, self._kind, self._stored = job, job.feed.kind, stored
        self._how: dict[str, str] | None = None

    def merge_all(self, new: list[NewData]) -> Merged:
        """Check each batch, merge it, and check the whole, since runs and months reach across batches."""
        total, judged_whole = Merged(self._stored), False
        for batch in batches(self._job, new, self._stored):
            self._add([check_structure(self.validator, self._kind, [as_asked(self._job, each) for each in batch])])
            if rejection_of(self.findings):
                return total
            whole, judged = self._check_file(batch[0], total.frame) if self._job.files else self._check_replies(batch)
            if rejection_of(self.findings):
                return total
            judged_whole = total.frame.empty or bool(self._job.feed.typical)
            frame, added, revised = self._merge(total.frame, judged if judged_whole else _untrimmed(judged, whole))
            total = Merged(frame, total.added + added, total.revised + revised)
        return total if judged_whole else total._replace(frame=self._judged(total.frame))

    def all_findings(self) -> tuple[Finding, ...]:
        """Give one finding for each check. A warning about the stored data outranks a year that is not stored."""
        found = {finding.check_name: finding for finding in self.findings}
        for bad in self._of_bad_years:
            other = found.get(bad.check_name, Finding(bad.check_name))
            both = other._replace(detail=f"{other.detail}; {bad.detail}")
            found[bad.check_name] = bad._replace(value=other.value) if other.outcome == "pass" else both
        return tuple(found.values())

    def _check_file(self, file: NewData, stored: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Give a file's rows, and those from its first value to its last with their verdicts."""
        self._how, whole = file.series.how, frame_of(self._kind, [file])
        if self._job.feed.nightly_from and not stored.empty:
            whole, lost = with_stored_components(self._kind, stored, whole)
            if not lost.empty:
                command = _refresh_command(self._job, lost.index)
                self.notes.append(
                    f"{len(lost):,} stored values lose their DHI, because the file has none and its GHI differs; "
                    f"{command} brings back the source's own"
                )
        return whole, self._judged(trimmed(whole))

    def _check_replies(self, batch: list[NewData]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Give the same of a source's replies, less any new year that a check rejects by itself."""
        whole = frame_of(self._kind, batch)
        while not (values := trimmed(whole)).empty:
            verdict = self._verdict(values)
            judged = values.assign(flags=verdict.flags, usable=verdict.usable)
            self._check_revision(judged, would_pass=not rejection_of(verdict.findings))
            spans = self._spans_to_leave_out(verdict.rejected_years, batch)
            if not spans or rejection_of(self.findings):
                self._add(verdict.findings)
                return whole, judged
            failed = [finding for finding in verdict.findings if finding.outcome == "fail"]
            self.bad_years += [SiteFailure(str(rejection_of(failed)), span=span) for span in spans]
            self._of_bad_years += [each._replace(detail=f"{each.detail}, so that is left out") for each in failed]
            for span in spans:
                whole = whole.drop(whole.loc[str(span.first) : str(span.last)].index)
        return whole, values.assign(usable=False)

    def _check_revision(self, judged: pd.DataFrame, would_pass: bool) -> None:
        if self._job.purpose is Purpose.REFRESH:
            return
        if found := check_revision(self.validator, self._kind, self._stored, judged):
            if found.outcome == "fail" and would_pass:
                command = _refresh_command(self._job)  # for all days: the change may reach further back than the window
                found = found._replace(detail=f"{found.detail}; if the new values are right, {command} takes them")
            self._add([found])

    def _spans_to_leave_out(self, years: Sequence[int], batch: list[NewData]) -> list[Span]:
        """List these years' days in the batch. The revision window stays: if it fails by itself, all is rejected."""
        asked = [each.payload.span for each in batch if each.payload.span]
        spans = [span.within_years(y, y) for y in years for span in asked if span.first.year <= y <= span.last.year]
        if spans and len(self._stored) and self._stored["usable"].any():
            window = revision_window(self._stored.index[self._stored["usable"]][-1].date())
            spans = [span for span in spans if not span.overlaps(window)]
        return [span for span in spans if span not in (each.span for each in self.bad_years)]

    def _verdict(self, frame: pd.DataFrame) -> Verdict:
        site, whole = self._job.site, bool(self._job.feed.typical)
        return judge(self.validator, self._kind, frame, site.latitude, site.longitude, whole, self._how)

    def _judged(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Add the verdicts to a frame."""
        if frame.empty:
            return frame.assign(usable=False)
        verdict = self._verdict(frame)
        self._add(verdict.findings)
        return frame.assign(flags=verdict.flags, usable=verdict.usable)

    def _add(self, findings: list[Finding]) -> None:
        """Keep each check's gravest finding, and advice on reading a file only where there is a file."""
        if self._job.files or not self._job.feed.nightly_from:
            findings = [each.advised("" if self._job.files else "import the file again, and ") for each in findings]
        # A night's 60 days can raise a doubt about the clock that the whole series lays to rest.
        of_the_whole = _OF_THE_WHOLE if self._job.files else (*_OF_THE_WHOLE, "clock")
        outdated = {each.check_name for each in findings} & set(of_the_whole)
        self.findings = worst_of(findings, [each for each in self.findings if each.check_name not in outdated])

    def _merge(self, stored: pd.DataFrame, new: pd.DataFrame) -> Merged:
        if new.empty:
            return Merged(stored)
        merged = merge(self._kind, stored, new, keep_components=not self._job.files)
        replaces_all = self._job.feed.typical and has_value(new).any()
        return merged._replace(frame=trimmed(new)) if replaces_all else merged


def _refresh_command(job: SiteJob, rows: pd.Index | None = None) -> str:
    """Spell the command that asks again for the days of these rows, or for all."""
    days = f" --start {rows[0]:%Y-%m-%d} --end {rows[-1]:%Y-%m-%d}" if isinstance(rows, pd.DatetimeIndex) else ""
    return f"`solarcore backfill {job.feed.site} --source {job.feed.source}{days} --refresh`"


def _untrimmed(judged: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    """Put back the missing values around the judged rows: next to stored readings they are a gap."""
    if len(judged) == len(whole):
        return judged
    return whole.assign(usable=judged["usable"].reindex(whole.index, fill_value=False))

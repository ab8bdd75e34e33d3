"""Validate: what of a delivery may join a feed's held readings."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from expectations.findings import Finding, rejection_of, worst_of
from expectations.structure import Batch, check_structure
from expectations.validator import Validator
from expectations.verdicts import judge
from solarcore.studies.scoring import measured_planes
from tasks.plan.jobs import Delivery, Job
from tasks.sites.site import distance_km
from tasks.stages.merge import Merged, has_value, merge, same_readings


@dataclass
class Intake:
    frame: pd.DataFrame  # what the feed holds afterwards
    changed: bool = False
    added: int = 0
    revised: int = 0
    findings: list[Finding] = field(default_factory=list)
    validator: Validator = field(default_factory=Validator)

    @property
    def refusal(self) -> str | None:
        return rejection_of(self.findings)


def take_in(job: Job, held: pd.DataFrame, deliveries: list[Delivery]) -> Intake:
    """Check each batch, merge it, and check the whole, since runs and months reach across batches.

    If a blocking check fails, nothing of the deliveries is taken and the held readings stand.
    """
    intake = Intake(held)
    judged_whole = False
    for batch in _batches(job, deliveries):
        parts = [Batch(d.reading.frame, _km_from_site(job, d), d.span if d.dated else None) for d in batch]
        intake.findings = worst_of([check_structure(intake.validator, job.feed.kind, parts)], intake.findings)
        if intake.refusal:
            break
        new = merge(held.iloc[:0], _frame_of(job, batch)).frame
        if not new.empty:
            new = _judged(job, intake, new)
        if intake.refusal:
            break
        judged_whole = intake.frame.empty or bool(job.feed.typical)
        untrimmed = new if judged_whole else _with_fill(new, _frame_of(job, batch))
        intake.frame, added, revised = _merge(job, intake.frame, untrimmed)
        intake.added, intake.revised = intake.added + added, intake.revised + revised

    if not (intake.refusal or judged_whole or intake.frame.empty):
        intake.frame = _judged(job, intake, intake.frame)
    if intake.refusal:
        return Intake(held, findings=intake.findings, validator=intake.validator)
    intake.changed = not (same_readings(intake.frame, held) and _same_flags(intake.frame, held))
    return intake


def _judged(job: Job, intake: Intake, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its verdicts. Gaps are judged on the latest frame alone, which is the fullest."""
    verdict = judge(
        intake.validator, job.feed.kind, frame, job.site.latitude, job.site.longitude, bool(job.feed.typical)
    )
    earlier = [finding for finding in intake.findings if finding.check_name != "coverage"]
    intake.findings = worst_of(verdict.findings, earlier)
    return frame.assign(flags=verdict.flags, usable=verdict.usable)


def _with_fill(judged: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    """Put back the fill around the judged rows: next to held readings it is a gap, and stored as NULL."""
    if len(judged) == len(whole):
        return judged
    return whole.assign(usable=judged["usable"].reindex(whole.index, fill_value=False))


def _merge(job: Job, held: pd.DataFrame, new: pd.DataFrame) -> Merged:
    merged = merge(held, new, keep_components=job.wanted is not None)
    if job.feed.typical and has_value(new).any():
        return merged._replace(frame=merge(held.iloc[:0], new).frame)
    return merged


def _batches(job: Job, deliveries: list[Delivery]) -> list[list[Delivery]]:
    """A source's replies never overlap and are one batch; each file is its own, in the order given."""
    deliveries = [delivery for delivery in deliveries if not delivery.reading.frame.empty]
    return [deliveries] if job.wanted and deliveries else [[delivery] for delivery in deliveries]


def _frame_of(job: Job, batch: list[Delivery]) -> pd.DataFrame:
    names = pd.Index([delivery.reply_name(job) for delivery in batch])
    frame = pd.concat([delivery.reading.frame for delivery in batch], ignore_index=job.feed.monthly)
    distinct = names.unique()
    codes = distinct.get_indexer(names)
    frame["reply"] = pd.Categorical.from_codes(np.repeat(codes, [len(d.reading.frame) for d in batch]), distinct)
    frame = frame.drop(columns=["stamp"] if measured_planes(frame) else ["stamp", "albedo"], errors="ignore")
    return frame.sort_values(["year", "month"]) if "month" in frame else frame.sort_index()


def _km_from_site(job: Job, delivery: Delivery) -> float:
    """Only a reply can be for the wrong place: a file's place was settled when its site was."""
    reading, site = delivery.reading, job.site
    return distance_km(reading.latitude, reading.longitude, site.latitude, site.longitude) if job.wanted else 0.0


def _same_flags(frame: pd.DataFrame, held: pd.DataFrame) -> bool:
    return frame.empty or frame["flags"].astype(str).equals(held["flags"].astype(str).set_axis(frame.index))

"""Grouping parsed payloads into the batches that are checked together."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from expectations.structure import Batch
from solarcore.studies.scoring import measured_planes
from solarcore.variables import Kind
from tasks.formats.site_series import SiteSeries, has_value
from tasks.plan.jobs import SiteJob
from tasks.sites.site import distance_km
from tasks.store.raw import RawPayload


class NewData(NamedTuple):
    payload: RawPayload
    series: SiteSeries


def batches(job: SiteJob, new: list[NewData], stored: pd.DataFrame) -> list[list[NewData]]:
    """Group what is checked together: a source's replies, which never overlap, or else each file in its turn."""
    new = [each for each in new if not each.series.frame.empty]
    if job.files:
        return [[each] for each in new]
    unpublished = stored.empty and not any(has_value(each.series.frame).any() for each in new)
    return [new] if new and not unpublished else []


def as_asked(job: SiteJob, new: NewData) -> Batch:
    """Pair a series with what was asked of it. A file was asked nothing: its place decided its site."""
    series, site = new.series, job.site
    if job.files:
        return Batch(series.frame)
    km = distance_km(series.latitude, series.longitude, site.latitude, site.longitude)
    return Batch(series.frame, km, new.payload.span if series.kind is Kind.INTERVALS else None)


def frame_of(kind: Kind, batch: list[NewData]) -> pd.DataFrame:
    """Join a batch's readings in time order, each row with the name of its reply."""
    names = pd.Index([each.payload.name for each in batch])
    frame = pd.concat([each.series.frame for each in batch], ignore_index=kind is Kind.MONTHLY_MEANS)
    distinct = names.unique()
    codes = np.repeat(distinct.get_indexer(names), [len(each.series.frame) for each in batch])
    frame["reply"] = pd.Categorical.from_codes(codes, distinct)
    frame = frame.drop(columns=["stamp"] if measured_planes(frame) else ["stamp", "albedo"], errors="ignore")
    return frame.sort_values(["year", "month"]) if kind is Kind.MONTHLY_MEANS else frame.sort_index()

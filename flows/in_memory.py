"""The pipeline's own stages for one file, with no Prefect and a store in memory."""

from dataclasses import replace

import pandas as pd

from solarcore.errors import InputError
from solarcore.planes.transposition import Ground
from solarcore.studies.scoring import POSSIBLE_PLANE_W_M2, measured_planes
from solarcore.variables import WEATHER, Kind
from tasks.plan.jobs import Say, SiteJob
from tasks.stages.compute import compute, compute_scores
from tasks.stages.parse import parse
from tasks.stages.save import write
from tasks.stages.validate import validate
from tasks.stages.values import Validated
from tasks.store import writer
from tasks.store.migrations import Connection
from tasks.store.readings import load_readings

_RUN = "analyze"
_DAYLIGHT_W_M2 = 50
_MOST_ODD_ALBEDOS = 0.1


def analyze_jobs(jobs: list[SiteJob], connection: Connection) -> list[str]:
    """Fill an empty store, but for the long tables. Return why any site was rejected, and refuse if all were."""
    rejections = []
    for job in jobs:
        validated = validate(job, job.files, load_readings(connection, job.feed))
        findings = (finding._asdict() for finding in validated.findings)
        writer.insert(connection, "quality_checks", findings, site=job.feed.site, source=job.feed.source, run_id=_RUN)
        if validated.frame is None:
            rejections.append(_rejection(job, validated))
            continue
        tables = {name: table for name, table in compute(validated, job.choices).items() if "tilted_" not in name}
        write(connection, job, replace(validated, changed=job.feed.kind is Kind.MONTHLY_MEANS), tables, _RUN)
    if len(rejections) == len(jobs):
        raise InputError(rejections[0])
    writer.put_models(connection)
    return rejections


def only_job(jobs: list[SiteJob]) -> SiteJob:
    """Refuse a file that holds several sites."""
    if len(jobs) > 1:
        raise InputError(f"{jobs[0].files[0].origin} holds {len(jobs)} sites: pick one with --lat and --lon.")
    return jobs[0]


def checked_file(job: SiteJob) -> tuple[Validated, pd.DataFrame]:
    """Validate a file, and give its readings too. Refuse it if a check rejects it."""
    validated = validate(job, job.files, pd.DataFrame())
    if validated.frame is None:
        raise InputError(_rejection(job, validated))
    return validated, validated.frame


def job_to_evaluate(jobs: list[SiteJob]) -> SiteJob:
    """Refuse a file that holds several sites, or no measured plane."""
    job = only_job(jobs)
    if not measured_planes(parse(job, job.files[0]).frame):
        raise InputError(
            f"{job.files[0].origin} has no measured plane: name a column poa_<tilt>_<azimuth>, "
            "or give --plane COLUMN=TILT,AZIMUTH."
        )
    return job


def evaluate_job(job: SiteJob, ground: Ground, connection: Connection, say: Say) -> None:
    """Fill `model_scores` in an empty store."""
    validated, frame = checked_file(job)
    for finding in validated.findings:
        if finding.outcome == "warn" and finding.check_name not in ("coverage", *WEATHER):
            say(f"Warning, {finding.check_name}: {finding.detail}")
    for plane in measured_planes(frame):
        if count := (frame[plane] > POSSIBLE_PLANE_W_M2).sum():
            say(f"Warning, {plane}: {count:,} readings above {POSSIBLE_PLANE_W_M2:,} W/m² are not scored")
    if doubt := _doubt_about_albedo(frame):
        say(f"Warning, albedo: {doubt}")
    tables = compute_scores(validated, job.choices, ground)
    if tables["model_scores"].empty:
        raise InputError(
            f"{job.files[0].origin} has no record fit for scoring (sun over 10° up, components that close, "
            "a plane that reads most of its beam): check the planes' angles and units."
        )
    writer.replace_tables(connection, job.feed, tables, _RUN)


def _doubt_about_albedo(frame: pd.DataFrame) -> str | None:
    """Say what is wrong with a column of albedo, which decides the ranking of the models on steep planes."""
    albedo = frame.loc[frame["ghi"] > _DAYLIGHT_W_M2, "albedo"].dropna() if "albedo" in frame else pd.Series()
    if (share := (albedo > 1).mean()) > _MOST_ODD_ALBEDOS:
        return (
            f"{share:.0%} of the daytime values are above 1, likely in percent, and the site's albedo is used in "
            "their place: name the column 'albedo (%)'"
        )
    if (share := (albedo == 0).mean()) > _MOST_ODD_ALBEDOS:
        return (
            f"{share:.0%} of the daytime values are 0, likely for missing ones, so the ground reflects nothing and "
            "the ranking may be wrong: leave them blank, and give --albedo"
        )
    return None


def _rejection(job: SiteJob, validated: Validated) -> str:
    return f"{job.files[0].origin} ({job.site.name}) was {'; '.join(validated.errors)}."

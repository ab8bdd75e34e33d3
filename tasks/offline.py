"""The pipeline for one file at once: the same checks and numbers, with no Prefect and nothing on disk."""

from dataclasses import replace

from solarcore.errors import InputError
from solarcore.planes.transposition import Ground
from solarcore.sky.prepare import prepare_sky
from solarcore.studies.analysis import analyze
from solarcore.studies.scoring import POSSIBLE_PLANE_W_M2, measured_planes, model_scores
from tasks.config.settings import Settings
from tasks.plan.imports import Import, plan_import
from tasks.plan.jobs import Job, Say
from tasks.stages.validate import Intake, take_in
from tasks.store import writer
from tasks.store.migrations import Connection
from tasks.store.readings import load_held, tables_of, usable_readings

_RUN = "analyze"


def analyze_file(call: Import, settings: Settings, connection: Connection, say: Say) -> list[str]:
    """Fill an empty store in memory. Returns why any site was held back; refuses if all were."""
    jobs = plan_import(call, settings, {}, say).jobs(connection, say)
    refusals = []
    for job in jobs:
        intake = _take_in(job, connection)
        feed = replace(job.feed, settings=job.fingerprint(settings), run_id=_RUN)
        findings = (finding._asdict() for finding in intake.findings)
        writer.insert(connection, "quality_checks", findings, site=feed.site, source=feed.source, run_id=_RUN)
        if intake.refusal:
            refusals.append(_refusal(job, intake))
            continue
        site, choices = job.site, job.choices(settings)
        tables = analyze(usable_readings(intake.frame), site.latitude, site.longitude, **vars(choices))
        tables = {name: table for name, table in tables.items() if not name.startswith("tilted_")}
        writer.put_site(connection, site, choices.albedo)
        writer.put_feed(connection, feed)
        writer.replace_tables(connection, feed, tables | (tables_of(intake.frame) if feed.monthly else {}))
    if len(refusals) == len(jobs):
        raise InputError(refusals[0])
    writer.put_models(connection)
    return refusals


def evaluate_file(call: Import, ground: Ground, settings: Settings, connection: Connection, say: Say) -> None:
    """Fill `model_scores` in an empty store in memory."""
    job, *others = plan_import(call, settings, {}, say).jobs(connection, say)
    file = job.files[0]
    if others:
        raise InputError(f"{file.origin} holds {len(others) + 1} sites: pick one with --lat and --lon.")
    if not (planes := measured_planes(file.reading.frame)):
        raise InputError(
            f"{file.origin} has no measured plane: name a column poa_<tilt>_<azimuth>, "
            "or give --plane COLUMN=TILT,AZIMUTH."
        )
    intake = _take_in(job, connection)
    if intake.refusal:
        raise InputError(_refusal(job, intake))
    for finding in intake.findings:
        if finding.outcome == "warn" and finding.check_name != "coverage":
            say(f"Warning, {finding.check_name}: {finding.detail}")
    for plane in planes:
        if count := (intake.frame[plane] > POSSIBLE_PLANE_W_M2).sum():
            say(f"Warning, {plane}: {count:,} readings above {POSSIBLE_PLANE_W_M2:,} W/m² are not scored")
    frame, choices = usable_readings(intake.frame), job.choices(settings)
    sky = prepare_sky(frame, job.site.latitude, job.site.longitude, albedo=choices.albedo, diffuse=choices.diffuse)
    scores = model_scores(sky, frame, ground).round(4)
    if scores.empty:
        raise InputError(
            f"{file.origin} has no record fit for scoring (sun over 10° up, components that close, "
            "a plane that reads most of its beam): check the planes' angles and units."
        )
    writer.replace_tables(connection, job.feed, {"model_scores": scores})


def _take_in(job: Job, connection: Connection) -> Intake:
    return take_in(job, load_held(connection, job.feed), list(job.files))


def _refusal(job: Job, intake: Intake) -> str:
    return f"{job.files[0].origin} ({job.site.name}) was held back, because {intake.refusal}."

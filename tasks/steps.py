"""The Prefect tasks: thin wrappers that give each site's steps a name, a state and retries."""

from typing import Any

import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.states import State

from solarcore.choices import Choices
from solarcore.errors import InputError
from solarcore.studies.analysis import Tables, analyze
from tasks.processes import Processes
from tasks.sources.online import TransientError
from tasks.work import Work


def _may_pass(task: object, task_run: object, state: State[Any]) -> bool:
    return isinstance(state.result(raise_on_failure=False), TransientError)


_STEP: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


@task(task_run_name="fetch {label}", retries=1, retry_condition_fn=_may_pass, **_STEP)
def fetch(label: str, work: Work) -> None:
    work.fetch()


@task(task_run_name="validate {label}", **_STEP)
def validate(label: str, work: Work) -> None:
    work.validate()
    if work.intake.refusal:
        raise InputError(f"held back, because {work.intake.refusal}")


@task(task_run_name="compute {label}", **_STEP)
def compute(
    label: str, frame: pd.DataFrame, place: tuple[float, float], choices: Choices, processes: Processes | None = None
) -> Tables:
    """Takes and returns plain data, so that it can run on a Dask worker with no shared disk."""
    if processes:
        return processes.call(analyze, frame, *place, **vars(choices))
    return analyze(frame, *place, **vars(choices))


@task(task_run_name="store {label}", **_STEP)
def store(label: str, work: Work, tables: Tables | None) -> None:
    work.store(tables)

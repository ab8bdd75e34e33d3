"""Keeping Prefect's record of runs true."""

import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from uuid import UUID

from httpx import HTTPStatusError
from prefect import get_client, runtime
from prefect.events.worker import EventsWorker
from prefect.exceptions import ObjectNotFound
from prefect.logging.handlers import APILogWorker
from prefect.states import Crashed

from tasks.store.journal import Run

_HAND_OVER_SECONDS = 15


def mark_crashed(runs: Iterable[Run]) -> None:
    """Tell Prefect of the runs that were killed, which it would show as running for ever."""
    for run in runs:
        if run.state == "crashed":
            with get_client(sync_client=True) as client, suppress(ObjectNotFound):
                client.set_flow_run_state(UUID(run.run_id), Crashed(message="Its process died."), force=True)


def mark_task_crashed(task_run_id: UUID) -> None:
    """Do the same for a task whose process died. The server does not know one that had not begun."""
    with get_client(sync_client=True) as client, suppress(ObjectNotFound, HTTPStatusError):
        client.set_task_run_state(task_run_id, Crashed(message="Its process died."), force=True)


def hand_over(run_id: UUID | None) -> None:
    """Send the task states and logs that travel in the background, and wait until the server has a published run's.

    A server of our own that stopped sooner would lose them.
    """
    APILogWorker.drain_all()
    EventsWorker.drain_all()
    if not run_id:
        return
    last = {"name": {"any_": ["publish"]}, "state": {"type": {"any_": ["COMPLETED", "FAILED"]}}}
    query = {"flow_runs": {"id": {"any_": [str(run_id)]}}, "task_runs": last}
    deadline = time.monotonic() + _HAND_OVER_SECONDS
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline and not client.request("POST", "/task_runs/count", json=query).json():
            time.sleep(0.1)


def drop_overdue_runs() -> None:
    """Delete this deployment's other scheduled runs that are overdue: one night makes up for all that were missed."""
    if not runtime.deployment.id:
        return
    overdue = {
        "deployments": {"id": {"any_": [runtime.deployment.id]}},
        "flow_runs": {
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "next_scheduled_start_time": {"before_": datetime.now(UTC).isoformat()},
        },
    }
    with get_client(sync_client=True) as client:
        for run in client.request("POST", "/flow_runs/filter", json=overdue).json():
            if "auto-scheduled" in run["tags"]:
                with suppress(ObjectNotFound):
                    client.delete_flow_run(run["id"])

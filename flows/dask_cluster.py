"""A Dask cluster for `validate` and `compute`. Fetching and saving stay in this process."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from solarcore.errors import InputError

if TYPE_CHECKING:
    from prefect.task_runners import TaskRunner

_PATIENCE_SECONDS = 8


def check_ready(has_server: bool) -> None:
    if not find_spec("prefect_dask"):
        raise InputError("DASK_ADDRESS is set, but Dask is not installed: install solarcore's `dask` extra.")
    if not has_server:
        raise InputError(
            "Dask workers need a Prefect server that they can reach: set PREFECT_API_URL, or run `solarcore serve`."
        )


@contextmanager
def connect(address: str) -> Iterator[tuple[TaskRunner[Any], int]]:
    """Give the cluster's task runner, and how many tasks it can run at once."""
    check_ready(has_server=True)
    from prefect_dask import DaskTaskRunner

    with ExitStack() as stack:
        try:
            runner = stack.enter_context(DaskTaskRunner(address=address, client_kwargs={"timeout": _PATIENCE_SECONDS}))
            client = runner.client
        except (OSError, ValueError):
            raise InputError(
                f"The Dask scheduler at {address} cannot be reached: start it, or unset SOLARCORE_DASK_ADDRESS."
            ) from None
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(f"The Dask cluster at {address} has no workers: start one with `dask worker`.") from None
        yield runner, sum(client.nthreads().values())

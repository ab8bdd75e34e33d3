"""Submitting a task to a Prefect task runner, and carrying on when one of its processes dies."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from typing import Any, Self, TypeVar

from prefect import Task
from prefect.client.schemas.objects import RunInput
from prefect.context import FlowRunContext
from prefect.futures import PrefectWrappedFuture
from prefect.results import ResultRecord
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from flows.interrupts import ctrl_c_held_off
from flows.server.history import mark_task_crashed
from flows.startup import importing
from tasks.errors import WorkerLostError

T = TypeVar("T")
Future = PrefectWrappedFuture[Any, Any]
Steps = Generator[Future, None, T]  # yields each future that it waits for, and returns a T
Inputs = dict[str, set[RunInput]]

_MOST_PROCESSES = 4  # this process, which fetches and saves, cannot keep more busy
_DIED = "the process that worked on it died, perhaps for lack of memory: free some, and run again"


class Workers:
    """A task runner that can run `width` tasks at once."""

    def __init__(self, runner: TaskRunner[Any], width: int) -> None:
        self.runner, self.width = runner, width

    def run(self, task: Task[..., Any], parameters: dict[str, Any], inputs: Inputs) -> Steps[Future]:
        """Submit a task, and give its future once it has ended."""
        future = _submit(self.runner, task, parameters, inputs)
        yield future
        return future


class LocalProcesses(Workers):
    """Prefect's process pool. Threads would only take turns, since a site is thousands of small array calls.

    The pool breaks as a whole when one process dies. Each task that was in it then runs once more, alone, so that
    only a site that kills its process again is lost.
    """

    def __init__(self) -> None:
        width = min(os.cpu_count() or 1, _MOST_PROCESSES)
        super().__init__(_pool(width), width)
        self._alone: Future | None = None

    def __enter__(self) -> Self:
        self.runner.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self.runner.__exit__(None, None, None)

    def warm_up(self) -> None:
        """Start the processes now, rather than with the first tasks. Prefect's runner has no call for that."""
        with ctrl_c_held_off():
            for _ in range(self.width):
                self.runner._executor.submit(int)  # type: ignore[attr-defined]

    def run(self, task: Task[..., Any], parameters: dict[str, Any], inputs: Inputs) -> Steps[Future]:
        pool = self.runner
        future = yield from super().run(task, parameters, inputs)
        if not _died(future):
            return future
        if self.runner is pool:
            self.__exit__()
            self.runner = _pool(self.width).__enter__()

        while self._alone:
            yield self._alone
        with _pool(1) as single:
            self._alone = future = _submit(single, task, parameters, inputs)
            yield future
        self._alone = None
        if _died(future):
            raise WorkerLostError(_DIED)
        return future


def value_of(future: Future) -> Any:
    """Give what a task returned, even in a failed state, or raise its error."""
    try:
        data = future.wrapped_future.result().data
    except Exception as error:
        if type(error).__name__ == "KilledWorker":  # Dask's, once several workers have died of the task
            raise WorkerLostError(_DIED) from error
        raise
    value = data.result if isinstance(data, ResultRecord) else data
    if isinstance(value, BaseException):
        raise value
    return value


def _submit(runner: TaskRunner[Any], task: Task[..., Any], parameters: dict[str, Any], inputs: Inputs) -> Future:
    if isinstance(runner, ThreadPoolTaskRunner):  # or Prefect searches every value for futures, and guesses at edges
        parameters = {name: quote(value) for name, value in parameters.items()}
    # Prefect sends the flow's arguments along with every task, and ours hold credentials and whole files.
    with FlowRunContext.get().model_copy(update={"parameters": {}}), ctrl_c_held_off():  # type: ignore[union-attr]
        future: Future = runner.submit(task, parameters, dependencies=inputs)
    return future


def _died(future: Future) -> bool:
    if died := isinstance(future.wrapped_future.exception(), BrokenProcessPool):
        mark_task_crashed(future.task_run_id)
    return died


def _pool(width: int) -> ProcessPoolTaskRunner:
    return ProcessPoolTaskRunner(width, initializer=_start_process)


def _start_process() -> None:
    """Leave Ctrl-C to the parent, go when it does, even if it is killed, and load the libraries."""

    def wait_and_exit() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait_and_exit, daemon=True).start()
    with importing():
        import_module("expectations.engine")
        import_module("flows.pipeline")

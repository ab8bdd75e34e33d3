"""Where the stages run: Prefect's threads, local processes or a Dask cluster.

A site's way through the stages is a generator. It submits a task to one of Prefect's task runners, yields the
future, and is resumed when that task has ended. So the flow's own thread keeps several sites in flight, and each
can decide from one task's result whether it needs the next.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from prefect import Task
from prefect.client.schemas.objects import RunInput, TaskRunResult
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.callables import get_call_parameters

from flows import dask_cluster
from flows.startup import free_garbage, importing
from flows.workers import LocalProcesses, Steps, Workers, value_of
from solarcore.variables import Kind
from tasks.config.settings import Settings
from tasks.plan.jobs import Purpose, SiteJob
from tasks.sources.catalog import SOURCES
from tasks.stages.context import RunContext

P = ParamSpec("P")
T = TypeVar("T")
Makers = dict[int, tuple[object, UUID]]  # by id: each result, which keeps its id its own, and the task run that made it

_LEAST_IN_FLIGHT = 4  # as many as a provider is asked at once
_WORTH_PROCESSES = 6  # hourly jobs; fewer are done before a process would have started
_WAKE_SECONDS = 0.2


@dataclass(frozen=True)
class Runners:
    fetchers: dict[str, Workers]  # by source: as many threads as it may be asked at once
    workers: Workers
    writer: Workers  # a single thread
    in_flight: int  # sites; it bounds the memory, however long the run
    saved: Makers = field(default_factory=dict)

    def chain(self) -> "Chain":
        return Chain(self)

    def as_writer(self, task: Task[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Run a task for the run as a whole, and wait for it."""
        return next(self.interleave([self.chain().as_writer(task, *args, **kwargs)]))

    def interleave(self, sites: Iterable[Steps[T]]) -> Iterator[T]:
        """Advance each site whenever its task ends, and give the sites' results as they finish."""
        waiting, active = iter(sites), 0
        ready: SimpleQueue[Steps[T]] = SimpleQueue()
        while True:
            for site in islice(waiting, self.in_flight - active):
                ready.put(site)
                active += 1
            if not active:
                return
            site = _next_of(ready)
            try:
                next(site).add_done_callback(lambda _, site=site: ready.put(site))  # type: ignore[misc]
            except StopIteration as finished:
                active -= 1
                free_garbage()
                yield finished.value


def _next_of(queue: SimpleQueue[T]) -> T:
    """Wait for an item in short spells, since Ctrl-C does not end a wait on Windows."""
    while True:
        with suppress(Empty):
            return queue.get(timeout=_WAKE_SECONDS)


class Chain:
    """Runs one site's tasks, and tells Prefect which task made each argument, so that it draws the graph."""

    def __init__(self, runners: Runners) -> None:
        self._runners = runners
        self._made: Makers = {}

    def in_turn(self, source: str, task: Task[P, T], *args: P.args, **kwargs: P.kwargs) -> Steps[T]:
        """Run a task after those that are already waiting for this source."""
        return self._run(self._runners.fetchers[source], task, get_call_parameters(task.fn, args, kwargs))

    def on_worker(self, task: Task[P, T], *args: P.args, **kwargs: P.kwargs) -> Steps[T]:
        return self._run(self._runners.workers, task, get_call_parameters(task.fn, args, kwargs))

    def as_writer(self, task: Task[P, T], *args: P.args, **kwargs: P.kwargs) -> Steps[T]:
        return self._run(self._runners.writer, task, get_call_parameters(task.fn, args, kwargs))

    def _run(self, where: Workers, task: Task[P, T], parameters: dict[str, Any]) -> Steps[T]:
        inputs = {name: self._makers(value) for name, value in parameters.items()}
        future = yield from where.run(task, parameters, inputs)
        result: T = value_of(future)
        made = self._runners.saved if where is self._runners.writer else self._made
        made[id(result)] = result, future.task_run_id
        return result

    def _makers(self, argument: object) -> set[RunInput]:
        values = argument if isinstance(argument, list) else [argument]
        found = (self._made.get(id(each)) or self._runners.saved.get(id(each)) for each in values)
        return {TaskRunResult(id=task_run_id) for _, task_run_id in filter(None, found)}


def _runs_in_threads(jobs: list[SiteJob], settings: Settings) -> bool:
    return not settings.dask_address and sum(job.feed.kind is Kind.INTERVALS for job in jobs) < _WORTH_PROCESSES


@contextmanager
def head_start(jobs: list[SiteJob], settings: Settings) -> Iterator[Workers | None]:
    """Load the workers' libraries while a Prefect server is starting. Gives the processes, if it started any."""
    if settings.dask_address or all(job.purpose in (Purpose.NIGHTLY, Purpose.IF_NEWS) for job in jobs):
        yield None  # most nights need no worker
    elif _runs_in_threads(jobs, settings):
        with importing():
            import_module("expectations.engine")
        yield None
    else:
        with LocalProcesses() as processes:
            processes.warm_up()
            yield processes


@contextmanager
def start_runners(
    jobs: list[SiteJob], settings: Settings, run: RunContext, workers: Workers | None
) -> Iterator[Runners]:
    """Start the task runners that suit the jobs, with `workers` if they are given. Leaving the block stops the run."""
    with ExitStack() as stack:

        def threads(count: int) -> Workers:
            return Workers(stack.enter_context(ThreadPoolTaskRunner(count)), count)

        if settings.dask_address:
            workers = Workers(*stack.enter_context(dask_cluster.connect(settings.dask_address)))
        elif not workers:
            workers = threads(2) if _runs_in_threads(jobs, settings) else stack.enter_context(LocalProcesses())
        in_flight = max(_LEAST_IN_FLIGHT, workers.width + 2)
        fetchers = {name: threads(source.limits(settings).at_once) for name, source in SOURCES.items()}
        runners = Runners(fetchers, workers, threads(1), in_flight)
        stack.callback(run.stop)
        yield runners

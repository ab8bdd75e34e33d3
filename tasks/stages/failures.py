"""Whose failure an error is: one year's, one site's, or the whole run's."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from solarcore.errors import InputError
from tasks.errors import RunError, WorkerLostError, unexpected
from tasks.plan.gaps import halves
from tasks.plan.jobs import SiteJob
from tasks.sources.catalog import SOURCES
from tasks.sources.online import FetchError, Span, SpanRefusedError, StoppedError, TransientError, UnreachableError
from tasks.stages.values import SiteFailure

_LOG = logging.getLogger("solarcore")


class SiteFailures:
    """Collects what goes wrong for one job."""

    def __init__(self, job: SiteJob) -> None:
        self._job = job
        self.so_far: tuple[SiteFailure, ...] = ()

    def allow_asking(self) -> bool:
        """Tell whether the next span is worth asking for: it is after refused years, and after one passing fault."""
        others = [failure for failure in self.so_far if not failure.span]
        return not others or (len(others) == 1 and others[0].transient)

    @contextmanager
    def of_request(self, span: Span, retry: list[Span]) -> Iterator[None]:
        """Note a request's error. A refused span is put back in `retry` as two, until one year alone is lost."""
        with self.of_stage():
            try:
                yield
            except SpanRefusedError as error:
                if parts := halves(self._job, span):
                    retry[:0] = parts
                else:
                    self.so_far += (SiteFailure(self._of_source(error), span=span),)

    @contextmanager
    def of_stage(self) -> Iterator[None]:
        """Note any error of the block as this site's failure alone. Only the store's own errors stop the run."""
        try:
            yield
        except (RunError, duckdb.Error, StoppedError):
            raise
        except FetchError as error:
            unreachable, transient = isinstance(error, UnreachableError), isinstance(error, TransientError)
            self.so_far += (SiteFailure(self._of_source(error), unreachable, transient),)
        except (InputError, WorkerLostError) as error:
            self.so_far += (SiteFailure(_one_line(error), ours=isinstance(error, WorkerLostError)),)
        except Exception as error:
            _LOG.debug("%s failed", self._job.label, exc_info=error)  # a worker's traceback is otherwise in its own log
            self.so_far += (SiteFailure(unexpected(error), ours=True),)

    def _of_source(self, error: FetchError) -> str:
        return f"{SOURCES[self._job.feed.source].title} {_one_line(error)}"


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".")

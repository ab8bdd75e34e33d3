"""Whose failure an error is: one site's, or the whole run's."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from solarcore.errors import InputError
from tasks.errors import RunError, WorkerLostError, unexpected
from tasks.plan.jobs import SiteJob
from tasks.sources.catalog import SOURCES
from tasks.sources.online import FetchError, UnreachableError
from tasks.stages.values import SiteFailure


@contextmanager
def site_failure(job: SiteJob, failures: list[SiteFailure]) -> Iterator[None]:
    """Note any error of the block as this site's failure alone. Only the store's own errors stop the run."""
    try:
        yield
    except (RunError, duckdb.Error):
        raise
    except FetchError as error:
        message = f"{SOURCES[job.feed.source].title} {_one_line(error)}"
        failures.append(SiteFailure(message, isinstance(error, UnreachableError)))
    except (InputError, WorkerLostError) as error:
        failures.append(SiteFailure(_one_line(error)))
    except Exception as error:
        failures.append(SiteFailure(unexpected(error)))


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".")

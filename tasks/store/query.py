"""A user's SQL, which may read and nothing else."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from itertools import islice
from tempfile import TemporaryFile
from threading import Thread
from typing import Any, TypeVar

import duckdb

from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.errors import is_interrupt
from tasks.store.integrity import check_blocks, may_be_damage
from tasks.store.migrations import Connection

# MULTI is a PIVOT that finds its own columns. The connection is read-only: this is for a clear message.
_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN, duckdb.StatementType.MULTI)
_BATCH_ROWS = 10_000
_WAKE_SECONDS = 0.05  # Ctrl-C does not end a wait on Windows, nor elsewhere if it lands in another thread

T = TypeVar("T")


@contextmanager
def users_query(home: Home, connection: Connection, sql: str) -> Iterator[None]:
    """Check a query, and word any error in running it or fetching its rows as the user's to mend."""
    try:
        statements = connection.extract_statements(sql)
        if len(statements) != 1 or statements[0].type not in _READING:
            raise InputError("`sql` only reads: give one SELECT, and use --output to write a file.")
        yield
    except KeyboardInterrupt:  # which Typer would end in silence
        raise duckdb.InterruptException("Query interrupted") from None
    except duckdb.PermissionException:
        raise InputError("`sql` reads the store alone: open results.duckdb in DuckDB to join other files.") from None
    except duckdb.Error as error:
        if is_interrupt(error):
            raise
        if may_be_damage(error):
            check_blocks(home, connection)
        cause = " ".join(str(error).split("\n\nLINE")[0].split())
        raise InputError(f"The query failed: {cause}") from None
    finally:
        connection.interrupt()  # DuckDB's threads work ahead of the rows fetched, and closing would wait for them


def interruptibly(connection: Connection, call: Callable[[], T]) -> T:
    """Make a call that runs a query or fetches from it, so that Ctrl-C ends it at once.

    DuckDB lets the calling thread take a share of the work, and looks for signals only between shares.
    One share of a join can last for hours, so another thread makes the call while this one waits.
    """
    outcome: Future[T] = Future()

    def work() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(call())
            except BaseException as error:
                outcome.set_exception(error)

    try:
        Thread(target=work).start()
        while not outcome.done():
            wait([outcome], _WAKE_SECONDS)
    finally:
        outcome.cancel()
        while not outcome.done():  # again and again, since a query that has yet to begin forgets it
            connection.interrupt()
            wait([outcome], _WAKE_SECONDS)
    return outcome.result()


def records(result: Connection) -> Iterator[tuple[Any, ...]]:
    while batch := interruptibly(result, lambda: result.fetchmany(_BATCH_ROWS)):
        yield from batch


@contextmanager
def spooled(found: Iterator[T], up_to: int) -> Iterator[tuple[int, Iterator[T]]]:
    """Fetch at most `up_to` records into a temporary file. Give their number, and the records again."""
    with TemporaryFile() as file:
        sizes, wanted = [], islice(found, up_to)
        while batch := list(islice(wanted, _BATCH_ROWS)):
            pickle.dump(batch, file)
            sizes.append(len(batch))
        file.seek(0)
        yield sum(sizes), (record for _ in sizes for record in pickle.load(file))


def arrow_batches(connection: Connection, sql: str) -> Iterator[Any]:
    """Run a query and yield its rows as Arrow tables or batches. The first is empty, and is there for its schema."""
    reader = interruptibly(connection, lambda: connection.sql(sql).to_arrow_reader())
    yield reader.schema.empty_table()
    while (batch := interruptibly(connection, lambda: next(reader, None))) is not None:
        yield batch

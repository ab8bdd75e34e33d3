"""A user's SQL, which may read and nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import duckdb

from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.errors import is_interrupt
from tasks.store.integrity import check_blocks, may_be_damage
from tasks.store.migrations import Connection

# MULTI is a PIVOT that finds its own columns. The connection is read-only: this is for a clear message.
_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN, duckdb.StatementType.MULTI)


@contextmanager
def users_query(home: Home, connection: Connection, sql: str) -> Iterator[None]:
    """Check a query, and word any error in running it or fetching its rows as the user's to mend."""
    try:
        statements = connection.extract_statements(sql)
        if len(statements) != 1 or statements[0].type not in _READING:
            raise InputError("`sql` only reads: give one SELECT, and use --output to write a file.")
        yield
    except duckdb.PermissionException:
        raise InputError("`sql` reads the store alone: open results.duckdb in DuckDB to join other files.") from None
    except duckdb.Error as error:
        if is_interrupt(error):
            raise
        if may_be_damage(error):
            check_blocks(home, connection)
        cause = " ".join(str(error).split("\n\nLINE")[0].split())
        raise InputError(f"The query failed: {cause}") from None


def records(result: Connection) -> Iterator[tuple[Any, ...]]:
    while batch := result.fetchmany(10_000):
        yield from batch

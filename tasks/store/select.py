"""Small queries as plain Python values."""

from collections.abc import Sequence
from typing import Any

from tasks.store.migrations import Connection

Row = dict[str, Any]


def rows(connection: Connection, sql: str, parameters: Sequence[Any] | None = None) -> list[Row]:
    cursor = connection.execute(sql, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, values, strict=True)) for values in cursor.fetchall()]

"""Telling a damaged store from a sound one."""

import zlib
from pathlib import Path

import duckdb

from solarcore.errors import InputError
from tasks.config.home import Home
from tasks.store.migrations import Connection


class DamagedStoreError(InputError):
    """A version of the store is cut off, or fails DuckDB's checksums."""

    def __init__(self, home: Home, error: Exception) -> None:
        spoiled = "a block fails its checksum" if "checksum" in str(error).lower() else "it is cut off or overwritten"
        found = "its snapshot is gone" if isinstance(error, FileNotFoundError) else spoiled
        remedy = home.in_commands("`solarcore restore` goes back to a sound snapshot")
        super().__init__(f"The store is damaged and cannot be opened whole ({found}): {remedy}.")


def checksum(path: Path) -> str:
    """Sum up a file. An unchanged sum spares the full read; a changed one may only be an analyst's write."""
    value = 0
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            value = zlib.crc32(block, value)
        return f"{stream.tell()}:{value:08x}"


def check_blocks(home: Home, connection: Connection) -> None:
    """Read every value of every table, which makes DuckDB test the checksum of each block in use."""

    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

    try:
        tables = connection.execute("SELECT schema_name, table_name FROM duckdb_tables WHERE NOT temporary").fetchall()
        for names in tables:
            connection.execute(f"SELECT max(hash(COLUMNS(*))) FROM {'.'.join(map(quoted, names))}").fetchall()
    except duckdb.Error as error:
        if may_be_damage(error):
            raise DamagedStoreError(home, error) from None
        raise


def may_be_damage(error: duckdb.Error) -> bool:
    """Tell a fault of the file from one of the query. DuckDB gives a failed checksum no class of its own."""
    of_the_file = duckdb.IOException | duckdb.SerializationException | duckdb.InternalException | duckdb.FatalException
    return type(error) is duckdb.Error or isinstance(error, of_the_file)

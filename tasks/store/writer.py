"""Changes to a draft of the store, loaded through Arrow."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tasks.sites.site import Site
from tasks.store.attempts import LeftOut
from tasks.store.feeds import Feed
from tasks.store.migrations import Connection
from tasks.store.schema import TABLES

Rows = pd.DataFrame | Iterable[Mapping[str, Any]]

_SINGLE_PRECISION, _LAST_DECIMAL = 1e-6, 1.5e-4


def insert(connection: Connection, table: str, rows: Rows, **constants: Any) -> None:
    """Add the rows, each with the constants. What the table has no column for is left out; NaN is NULL."""
    names, arrow = TABLES[table].names, _as_arrow(table, rows)
    if not arrow.num_rows:
        return
    constants = {name: value for name, value in constants.items() if name in names}
    selected = ", ".join([*(f"${name} AS {name}" for name in constants), "*"])
    connection.register("incoming", arrow)
    connection.execute(f"INSERT INTO {table} BY NAME SELECT {selected} FROM incoming", constants)
    connection.unregister("incoming")


def _as_arrow(table: str, rows: Rows) -> pa.Table:
    names = TABLES[table].names
    if isinstance(rows, pd.DataFrame):
        return pa.table({name: pa.array(rows[name]) for name in names if name in rows})
    return pa.Table.from_pylist([{name: row[name] for name in names if name in row} for row in rows])


def delete(connection: Connection, table: str, **equal: Any) -> None:
    condition = " AND ".join(f"{name} = ${name}" for name in equal) or "true"
    connection.execute(f"DELETE FROM {table} WHERE {condition}", equal)


def replace_tables(connection: Connection, feed: Feed, tables: Mapping[str, pd.DataFrame], run_id: str) -> None:
    """Replace the rows that the feed has in each of these tables by this run's."""
    for table, rows in tables.items():
        if table == "model_scores" and not rows.empty:  # its key has no source
            delete(connection, table, site=feed.site)
        if feed.results:
            delete(connection, table, site=feed.site, source=feed.source)
        insert(connection, table, rows, site=feed.site, source=feed.source, run_id=run_id)


def is_stored(connection: Connection, feed: Feed, table: str, rows: pd.DataFrame) -> bool:
    """Tell whether the feed has just these rows in a table of results, but for the rounding of another processor."""
    if rows.empty or not {"site", "source"} <= (columns := set(TABLES[table].names)) or "run_id" in columns:
        return False
    new = _as_arrow(table, rows)
    query = f"SELECT {', '.join(new.column_names)} FROM {table} WHERE site = ? AND source = ?"
    stored = connection.sql(query, params=[feed.site, feed.source]).to_arrow_table()
    return len(stored) == len(new) and all(map(_agree, new.cast(stored.schema).columns, stored.columns))


def _agree(new: pa.ChunkedArray, stored: pa.ChunkedArray) -> bool:
    if pa.types.is_floating(stored.type):
        return np.allclose(new, stored, rtol=_SINGLE_PRECISION, atol=_LAST_DECIMAL, equal_nan=True)
    return bool(new.equals(stored))


def put_site(connection: Connection, site: Site, albedo: float) -> None:
    delete(connection, "sites", site=site.key)
    horizon = site.horizon
    row = vars(site) | {
        "albedo": albedo,
        "own_albedo": site.albedo,
        "own_model": site.model,
        "fill_gaps": bool(site.fill_gaps),
        "horizon_source": None if not horizon else "pvgis" if horizon.from_pvgis else "file",
    }
    insert(connection, "sites", [row], site=site.key)
    delete(connection, "horizons", site=site.key)
    points = zip(horizon.azimuths, horizon.elevations, strict=True)
    insert(connection, "horizons", [{"azimuth_deg": a, "elevation_deg": e} for a, e in points], site=site.key)


def put_feed(connection: Connection, feed: Feed) -> None:
    delete(connection, "feeds", site=feed.site, source=feed.source)
    insert(connection, "feeds", [feed.to_row()])


def put_models(connection: Connection) -> None:
    from solarcore.choices import registry

    delete(connection, "models")
    insert(connection, "models", registry())


def put_runs(connection: Connection, runs: list[dict[str, Any]]) -> None:
    """Add the runs, in place of any row that one of them published while it was running."""
    for run in runs:
        delete(connection, "runs", run_id=run["run_id"])
    insert(connection, "runs", runs)


def remove(connection: Connection, **key: str) -> None:
    """Delete all rows of a `site`, or of one `source` of it."""
    for table in TABLES.values():
        if key.keys() <= set(table.names):
            delete(connection, table.name, **key)


def set_paused(connection: Connection, sites: list[str], paused: bool) -> None:
    connection.execute("UPDATE sites SET paused = ? WHERE list_contains(?, site)", [paused, sites])


def put_left_out(connection: Connection, feed: Feed, rows: list[LeftOut]) -> None:
    delete(connection, "left_out", site=feed.site, source=feed.source)
    insert(connection, "left_out", [row._asdict() for row in rows], site=feed.site, source=feed.source)


def drop_superseded_replies(connection: Connection) -> set[str]:
    """Keep the replies that a stored row came from, and each feed's latest; return their names."""
    connection.execute(
        """
        DELETE FROM replies
        WHERE reply NOT IN (SELECT reply FROM provenance UNION SELECT reply FROM monthly_means)
            AND (site, source, run_id) NOT IN (
                SELECT (site, source, arg_max(run_id, received_at)) FROM replies GROUP BY site, source
            )
        """
    )
    return {name for (name,) in connection.execute("SELECT reply FROM replies").fetchall()}


def forget_requests(connection: Connection, up_to: date) -> None:
    connection.execute("DELETE FROM requests WHERE asked_on <= ?", [up_to])

"""A feed's readings, between the frame that the pipeline works on and the store's tables.

The frame is that of a `SiteSeries`, plus `flags`, `usable`, and the `reply` that each row came from.
"""

from datetime import date

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.sky.sun import seconds_of
from solarcore.studies.scoring import measured_planes
from solarcore.variables import IRRADIANCE, VARIABLES, WEATHER, Kind, stored_columns
from tasks.store.feeds import USABLE, Feed
from tasks.store.migrations import Connection

_OF_FEED = "WHERE site = ? AND source = ?"
_PRESENT = " AND ".join([*(f"{each.column} IS NOT NULL" for each in VARIABLES if each.required), USABLE])


def _variables(kind: Kind) -> str:
    return ", ".join(f"{column} AS {name}" for name, column in stored_columns(kind).items())


_INTERVALS = f"""
    SELECT time_utc, minutes, {_variables(Kind.INTERVALS)}, flags, {USABLE} AS usable FROM irradiance {_OF_FEED}
"""
_MEANS = f"""
    SELECT year, month, {_variables(Kind.MONTHLY_MEANS)}, coverage, flags, reply,
        ghi_kwh_m2_day IS NOT NULL AND flags = '' AS usable
    FROM monthly_means {_OF_FEED} ORDER BY year, month
"""


def load_readings(connection: Connection, feed: Feed) -> pd.DataFrame:
    """Load all that is stored of a feed. Readings are only ever stored with their results."""

    def query(sql: str) -> pd.DataFrame:
        table = connection.sql(sql, params=[feed.site, feed.source]).to_arrow_table()
        frame: pd.DataFrame = table.to_pandas(strings_to_categorical=True)
        return frame

    if not feed.results:
        return pd.DataFrame()
    if feed.kind is Kind.MONTHLY_MEANS:
        return query(_MEANS).astype({"year": "Int64", "month": "int64"})

    frame = query(_INTERVALS).set_index("time_utc").sort_index().astype({"minutes": "int64"})
    frame = frame.drop(columns=[name for name in WEATHER if frame[name].isna().all()])
    origins = query(f"SELECT first_utc, reply FROM provenance {_OF_FEED} ORDER BY first_utc")
    frame["reply"] = origins["reply"].array.take(origins["first_utc"].searchsorted(frame.index, "right") - 1)
    measured = query(f"SELECT time_utc, quantity, value FROM measurements {_OF_FEED}")
    if not measured.empty:
        frame = frame.join(measured.pivot(index="time_utc", columns="quantity", values="value"))
    return frame.tz_localize("UTC")


def stored_extents(connection: Connection) -> dict[tuple[str, str], tuple[date, bool]]:
    """Give each enrolled feed's last day with a usable hour, and whether it has no gap up to that day's end."""
    sql = f"""SELECT site, source, max(time_utc)::DATE AS newest,
                  sum(minutes) >= 1440 * (newest - any_value(nightly_from) + 1)
              FROM irradiance JOIN feeds USING (site, source)
              WHERE time_utc >= nightly_from AND {_PRESENT} GROUP BY site, source"""
    return {(site, source): (newest, whole) for site, source, newest, whole in connection.execute(sql).fetchall()}


def hours_by_day(connection: Connection, feed: Feed) -> pd.Series:
    """Count each UTC day's usable hours. A value that a check has dropped is a gap, which the source may mend."""
    if not feed.results:
        return pd.Series(index=pd.DatetimeIndex([]), dtype=float)
    sql = f"""SELECT time_utc::DATE AS day, sum(minutes)::DOUBLE / 60 AS hours FROM irradiance {_OF_FEED}
              AND {_PRESENT} GROUP BY day"""
    found = connection.execute(sql, [feed.site, feed.source]).fetchnumpy()
    return pd.Series(found["hours"], pd.DatetimeIndex(found["day"])).sort_index()


def is_stored(connection: Connection, feed: Feed, frame: pd.DataFrame, with_weather: bool) -> bool:
    """Tell whether these intervals are the stored ones exactly, but for missing values after the last of those."""
    if frame.empty:
        return True
    names = [*IRRADIANCE, *WEATHER] if with_weather else list(IRRADIANCE)
    columns = ", ".join(stored_columns(Kind.INTERVALS)[name] for name in names)
    sql = f"""SELECT epoch(time_utc), minutes, {columns} FROM irradiance {_OF_FEED}
              AND time_utc >= ? ORDER BY time_utc LIMIT {len(frame)}"""
    found = connection.execute(sql, [feed.site, feed.source, frame.index[0].tz_convert(None)]).fetchnumpy()
    stored: Floats = np.column_stack([np.ma.filled(np.ma.asarray(values, float), np.nan) for values in found.values()])
    new = np.column_stack([seconds_of(frame.index), frame.reindex(columns=["minutes", *names]).to_numpy(dtype=float)])
    later = frame[list(IRRADIANCE)].iloc[len(stored) :]
    return np.array_equal(new[: len(stored)], stored, equal_nan=True) and bool(later.isna().all(axis=None))


def tables_of(kind: Kind, frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Lay the frame out as the tables that store it."""
    if kind is Kind.MONTHLY_MEANS:
        return {"monthly_means": frame.rename(columns=stored_columns(kind))}
    rows = frame.tz_convert(None).rename_axis("time_utc").reset_index()
    first = np.flatnonzero(np.diff(rows["reply"].factorize()[0], prepend=-1))
    provenance = {
        "first_utc": rows["time_utc"].to_numpy()[first],
        "last_utc": rows["time_utc"].to_numpy()[np.append(first[1:], len(rows)) - 1],
        "reply": rows["reply"].iloc[first].to_numpy(),
    }
    quantities = [column for column in (*measured_planes(rows), "albedo") if column in rows]
    measurements = rows[["time_utc", *quantities]].melt("time_utc", var_name="quantity").dropna()
    return {
        "irradiance": rows.rename(columns=stored_columns(kind)),
        "provenance": pd.DataFrame(provenance),
        "measurements": measurements,
    }


def usable_readings(frame: pd.DataFrame) -> pd.DataFrame:
    """Give the frame to compute from, in which the rows that a check has dropped are missing values."""
    usable = frame.drop(columns=["flags", "usable", "reply"])
    usable.loc[~frame["usable"].to_numpy(), usable.columns.intersection(list(IRRADIANCE))] = np.nan
    return usable

"""A feed's readings, between the frame that the pipeline works on and the store's tables.

The frame is a `SiteSeries`'s, plus `flags`, `usable`, and the `reply` that each row came from.
"""

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.sky.sun import seconds_of
from solarcore.studies.scoring import measured_planes
from tasks.store.feeds import USABLE, Feed
from tasks.store.migrations import Connection

_OF_FEED = "WHERE site = ? AND source = ?"
_INTERVALS = f"""
    SELECT time_utc, minutes, ghi_w_m2 AS ghi, dhi_w_m2 AS dhi, dni_w_m2 AS dni, flags, {USABLE} AS usable
    FROM irradiance {_OF_FEED}
"""
_MEANS = f"""
    SELECT year, month, ghi_kwh_m2_day AS ghi, dhi_kwh_m2_day AS dhi, coverage, flags, reply,
        ghi_kwh_m2_day IS NOT NULL AND flags = '' AS usable
    FROM monthly_means {_OF_FEED} ORDER BY year, month
"""


def load_held(connection: Connection, feed: Feed) -> pd.DataFrame:
    def query(sql: str) -> pd.DataFrame:
        table = connection.sql(sql, params=[feed.site, feed.source]).to_arrow_table()
        frame: pd.DataFrame = table.to_pandas(strings_to_categorical=True)
        return frame

    if feed.monthly:
        return query(_MEANS).astype({"year": "Int64", "month": "int64"})

    frame = query(_INTERVALS).set_index("time_utc").sort_index().astype({"minutes": "int64"})
    origins = query(f"SELECT first_utc, reply FROM provenance {_OF_FEED} ORDER BY first_utc")
    frame["reply"] = origins["reply"].array.take(origins["first_utc"].searchsorted(frame.index, "right") - 1)
    measured = query(f"SELECT time_utc, quantity, value FROM measurements {_OF_FEED}")
    if not measured.empty:
        frame = frame.join(measured.pivot(index="time_utc", columns="quantity", values="value"))
    return frame.tz_localize("UTC")


def hours_by_day(connection: Connection, feed: Feed) -> pd.Series:
    """How many hours with a usable GHI each UTC day holds: a rejected value is a gap that the source may mend."""
    sql = f"""SELECT time_utc::DATE AS day, sum(minutes)::DOUBLE / 60 AS hours FROM irradiance {_OF_FEED}
              AND ghi_w_m2 IS NOT NULL AND {USABLE} GROUP BY day"""
    found = connection.execute(sql, [feed.site, feed.source]).fetchnumpy()
    return pd.Series(found["hours"], pd.DatetimeIndex(found["day"])).sort_index()


def holds_already(connection: Connection, feed: Feed, frame: pd.DataFrame) -> bool:
    """Whether the intervals are the held ones exactly, but for fill after the last of those."""
    if frame.empty:
        return True
    sql = f"""SELECT epoch(time_utc), minutes, ghi_w_m2, dhi_w_m2, dni_w_m2 FROM irradiance {_OF_FEED}
              AND time_utc >= ? ORDER BY time_utc LIMIT {len(frame)}"""
    found = connection.execute(sql, [feed.site, feed.source, frame.index[0].tz_convert(None)]).fetchnumpy()
    held: Floats = np.column_stack([np.ma.filled(np.ma.asarray(values, float), np.nan) for values in found.values()])
    new = np.column_stack([seconds_of(frame.index), frame[["minutes", "ghi", "dhi", "dni"]].to_numpy(dtype=float)])
    return np.array_equal(new[: len(held)], held, equal_nan=True) and bool(np.isnan(new[len(held) :, 2:]).all())


def tables_of(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    if "month" in frame:
        return {"monthly_means": frame.rename(columns={"ghi": "ghi_kwh_m2_day", "dhi": "dhi_kwh_m2_day"})}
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
        "irradiance": rows.rename(columns={name: f"{name}_w_m2" for name in ("ghi", "dhi", "dni")}),
        "provenance": pd.DataFrame(provenance),
        "measurements": measurements,
    }


def usable_readings(held: pd.DataFrame) -> pd.DataFrame:
    """The frame to compute from: the rows that failed a check are as missing as fill."""
    frame = held.drop(columns=["flags", "usable", "reply"])
    frame.loc[~held["usable"].to_numpy(), frame.columns.intersection(["ghi", "dhi", "dni"])] = np.nan
    return frame

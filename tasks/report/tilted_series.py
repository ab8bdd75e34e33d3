"""Tilted irradiance for each stored interval."""

from collections.abc import Callable, Iterator

import pandas as pd

from solarcore.errors import InputError
from solarcore.models import MODELS, select
from solarcore.planes.series import plane_series
from solarcore.planes.transposition import Ground, check_tilts
from solarcore.sky.prepare import prepare_sky
from solarcore.variables import Kind
from tasks.report.answers import only_flags
from tasks.store.feeds import Feed, stored_feeds, stored_warnings
from tasks.store.migrations import Connection
from tasks.store.readings import load_readings, usable_readings
from tasks.store.select import rows


def series_of(
    connection: Connection,
    site: str,
    source: str | None,
    tilt: float | None,
    azimuth: float | None,
    models: list[str] | None,
    ground: Ground,
    say: Callable[[str], None],
) -> Iterator[pd.DataFrame]:
    """Give one frame for each model, and `say` what is doubtful. What is not given is the recommendation's."""
    feed = _hourly_feed(connection, site, source)
    (stored,) = rows(
        connection,
        """SELECT latitude, longitude, (settings ->> 'albedo')::DOUBLE AS albedo, settings ->> 'model' AS model,
               tilt_deg, azimuth_deg
           FROM sites JOIN feeds USING (site) LEFT JOIN recommendations USING (site, source)
           WHERE site = ? AND source = ?""",
        [site, feed.source],
    )
    tilt = stored["tilt_deg"] if tilt is None else tilt
    azimuth = stored["azimuth_deg"] if azimuth is None else azimuth
    if tilt is None or azimuth is None:
        raise InputError(f"{site} has no recommended plane yet: give --tilt and --azimuth.")
    check_tilts(tilt)
    if not (0 <= azimuth <= 360 and tilt == tilt):
        raise InputError("The plane is out of range: give --tilt 0 to 90 and --azimuth 0 to 360 (south is 180).")
    chosen = select(models or [stored["model"] if stored["model"] in MODELS else "perez_1990"])
    for check, detail in stored_warnings(connection, feed):
        if not only_flags(check, feed.source):
            say(f"Warning: {check}: {detail}")

    readings = load_readings(connection, feed)
    sky = prepare_sky(
        usable_readings(readings),
        stored["latitude"],
        stored["longitude"],
        albedo=stored["albedo"],
        diffuse=feed.diffuse,
    )

    def frame(index: int) -> pd.DataFrame:
        model = chosen[index]
        about = readings[["minutes"]].assign(model=model.id, tilt_deg=float(tilt), azimuth_deg=float(azimuth))
        values = plane_series(sky, model, tilt, azimuth, ground).round(3).set_axis(readings.index)
        whole = pd.concat([about, values, readings["flags"].astype(str)], axis=1)
        return whole.tz_convert(None).reset_index()

    return map(frame, range(len(chosen)))


def _hourly_feed(connection: Connection, site: str, source: str | None) -> Feed:
    feeds = [f for f in stored_feeds(connection).values() if f.site == site and f.results and f.kind is Kind.INTERVALS]
    if not feeds:
        raise InputError(f"{site} holds no intervals: backfill it, or import an hourly file.")
    matching = [feed for feed in feeds if source in (None, feed.source)]
    if len(matching) != 1:
        raise InputError(f"{site} holds intervals from {' and '.join(f.source for f in feeds)}: choose with --source.")
    return matching[0]

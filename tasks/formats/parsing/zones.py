"""From a file's clock to UTC."""

import re
import zoneinfo
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tasks.errors import Need
from tasks.formats.parsing.numerals import folded
from tasks.formats.parsing.refusal import Refusal, quoted

Seconds = NDArray[np.int64]

# Only for a guess: other countries use the same letters, for clocks so far off that the clock check refuses them.
STANDARD_TIMES = {"EST": "-05:00", "CST": "-06:00", "MST": "-07:00", "PST": "-08:00", "HST": "-10:00"}

_OFFSET = re.compile(r"(?:utc|gmt|ut|z)?(?:([-+]?)(\d{1,2})(?::?([0-5]\d)|([.,]\d+))?)?")


@dataclass(frozen=True)
class Zone:
    """A file's clock: a fixed offset, a named zone or true solar time."""

    text: str
    seconds: int = 0  # ahead of UTC
    rules: zoneinfo.ZoneInfo | None = None
    solar: bool = False  # true solar time: `seconds` is the longitude's share, and the equation of time is added


def parse_zone(text: str, longitude: float) -> Zone:
    """Parse a zone as --timezone takes it. LST and TST depend on the longitude."""
    key = folded(text).replace(" ", "")
    if key in ("tst", "lst") and abs(longitude) > 180:
        raise Refusal(f"its longitude, {longitude:g}, is out of range, and {key.upper()} depends on it: mend it")
    if key == "tst":
        return Zone("true solar time", round(longitude * 240), solar=True)
    if key == "lst":  # NASA POWER's: the whole hour of the 15° band
        seconds = round(longitude / 15) * 3600
        return Zone(f"{offset_text(seconds)} (POWER's LST)", seconds)
    if key and (match := _OFFSET.fullmatch(key)):
        sign, hours, minutes, fraction = match.groups("")
        seconds = round(float(f"{hours or 0}{fraction.replace(',', '.')}") * 3600) + int(minutes or 0) * 60
        if seconds <= 14 * 3600 and seconds % 900 == 0:
            seconds = -seconds if sign == "-" else seconds
            return Zone(offset_text(seconds), seconds)
    wanted = folded(text).replace(" ", "_")
    if name := next((name for name in zoneinfo.available_timezones() if name.lower() == wanted), None):
        return Zone(name, rules=zoneinfo.ZoneInfo(name))
    remedy = "give --timezone a name such as Africa/Cairo or an offset such as +02:00"
    raise Refusal(f"the time zone {quoted(text)} is not known: {remedy}", 0, zone_need())


def zone_need(clock: str = "") -> Need:
    """Ask for --timezone. A column of clock times may be named after its zone."""
    return Need("--timezone", "ZONE", "UTC", STANDARD_TIMES.get(clock.upper()))


def offset_text(seconds: float) -> str:
    hours, minutes = divmod(abs(round(seconds / 60)), 60)
    return f"UTC{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "UTC"


def utc_offsets(wall: Seconds, zone: Zone, values: pd.DataFrame, at_end: bool) -> Seconds:
    """Compute the seconds by which each stamp is ahead of UTC. The values tell a repeated hour from a repeated row."""
    if zone.rules is None:
        return np.full(len(wall), zone.seconds)
    # An interval that ends as the clocks change may be stamped by the old clock or by the new.
    attempts = []
    for moment in (wall, wall - 1) if at_end else (wall,):
        earlier, later = (_offsets(moment, zone.rules, summer) for summer in (True, False))
        offsets = np.fmax(earlier, later)
        if (twice := np.flatnonzero(np.abs(earlier - later) > 0)).size:
            backwards = (np.diff(wall) < 0).mean() > 0.9 if len(wall) > 1 else False
            twice = twice[::-1] if backwards else twice
            second = twice[_is_second_pass(wall[twice], values.iloc[twice])]
            offsets[second] = np.fmin(earlier, later)[second]
        attempts.append(offsets)
    offsets = min(attempts, key=lambda each: np.isnan(each).sum() + pd.Series(wall - each).duplicated().sum())
    if (skipped := np.isnan(offsets)).any():
        at = int(skipped.argmax())
        cause = f"{pd.Timestamp(wall[at], unit='s')} does not exist in {zone.text}, where the clocks go forward"
        remedy = "if the file keeps standard time all year, give --timezone as an offset"
        raise Refusal(f"{cause}: {remedy}", values.index[at])
    return offsets.astype(np.int64)


def _offsets(wall: Seconds, rules: zoneinfo.ZoneInfo, summer: bool) -> NDArray[np.float64]:
    naive = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    local = naive.tz_localize(rules, ambiguous=np.full(len(wall), summer), nonexistent="NaT")
    return np.array((naive - local.tz_convert(None)).total_seconds(), dtype=float)


def _is_second_pass(wall: Seconds, values: pd.DataFrame) -> NDArray[np.bool_]:
    """Mark the second pass of a repeated hour: rows unlike the first or, if all are alike, those after it."""
    rows = pd.util.hash_pandas_object(values, index=False).reset_index(drop=True)
    stamps = rows.groupby(wall)
    alike = stamps.transform("nunique") == 1
    return np.where(alike, stamps.cumcount() > 0, rows != stamps.transform("first"))


def equation_of_time(utc: Seconds) -> Seconds:
    """Compute the seconds by which true solar time leads mean solar time."""
    from pvlib.solarposition import spa_python  # slow to import, and only this clock needs it

    days = np.unique(utc // 86400)
    nodes = np.union1d(days, days + 1) * 86400
    minutes = spa_python(pd.to_datetime(nodes, unit="s", utc=True), 0, 0)["equation_of_time"]
    return np.asarray(np.interp(utc, nodes, minutes * 60).round(), dtype=np.int64)

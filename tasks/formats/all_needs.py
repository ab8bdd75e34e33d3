"""One refusal for all that a file lacks, found by reading it again with a stand-in for each thing."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks.errors import IncompleteError, Need
from tasks.formats.parsing.zones import equation_of_time, offset_text
from tasks.formats.site_series import ReadOptions, SiteSeries

_FIELDS = {"--lat": "latitude", "--lon": "longitude", "--timezone": "timezone", "--units": "units"}
_FIELDS |= {"--date-order": "date_order"}
_DAY, _HALF_HOUR = 86400, 1800
_DAYLIGHT_SHARE = 0.01  # of the brightest values
_SEASONS_DIFFER_S, _OFF_THE_ZONE_S = 2400, 720


def with_all_needs(
    first: IncompleteError, parse: Callable[[ReadOptions], list[SiteSeries]], options: ReadOptions, file: str
) -> IncompleteError:
    """Add to a refusal whatever else the file cannot be read without."""
    causes, needs, latest, found = [str(first)], list(first.needs), first.needs, []
    while latest and all(need.stand_in for need in latest):
        for need in latest:
            options = _standing_in(options, need)
        try:
            found, latest = parse(options), ()
        except IncompleteError as error:
            asked = {(need.option, need.role) for need in needs}
            latest = tuple(need for need in error.needs if (need.option, need.role) not in asked)
            if any(need.role == "ghi" and not need.guess for need in needs):  # its values are another column's
                if re.search("the unit of GHI, .* is not known", str(error)):
                    break
                latest = tuple(need._replace(guess=None) if need.option == "--units" else need for need in latest)
            needs += latest
            causes += [_further_cause(str(error).removeprefix(file), causes)] if latest else []
        except InputError:
            break  # a stand-in may be the cause

    unknown = {need.option for need in needs if not need.guess}
    if found and "--timezone" in unknown and not unknown & {"--lon", "--column"} and (zone := _zone_of(found[0])):
        needs = [need._replace(guess=zone) if need.option == "--timezone" else need for need in needs]
        causes.append(f"The daylight in it fits {zone}.")
    return IncompleteError(" ".join(causes), needs)


def _further_cause(message: str, earlier: list[str]) -> str:
    """Word a refusal that follows others, without a header that they have shown."""
    where, _, cause = message.partition(": ")
    if (header := re.search(r"among (.+): ", cause)) and any(header[1] in each for each in earlier):
        cause = cause.replace(header[0], "among those columns: ")
    return f"Also{where.replace(',', ', on')}, {cause}"


def _standing_in(options: ReadOptions, need: Need) -> ReadOptions:
    if need.role:
        others = (each for each in options.columns if each.partition("=")[0].strip().lower() != need.role)
        return replace(options, columns=(*others, f"{need.role}={need.stand_in}"))
    value: Any = float(str(need.stand_in)) if need.option in ("--lat", "--lon") else need.stand_in
    return replace(options, **{_FIELDS[need.option]: value})


def _zone_of(series: SiteSeries) -> str | None:
    """Find the offset that centres the daylight on solar noon, in a series that was read as UTC.

    There is none if it is not near a half hour, or if it changes with the months, as summer time does.
    """
    if series.kind is not Kind.INTERVALS:
        return None
    frame = series.frame
    seconds = pd.DatetimeIndex(frame.index).as_unit("s").astype("int64").to_numpy() + frame["minutes"].to_numpy() * 30
    lit = (frame["ghi"] > _DAYLIGHT_SHARE * frame["ghi"].quantile(0.99)).to_numpy()
    if lit.sum() * frame["minutes"].iloc[0] < 6 * 60 or lit.all():  # too little of a day, or no dawn to go by
        return None
    seconds = seconds[lit]
    after_noon = seconds + equation_of_time(seconds) + series.longitude * 240 - _DAY / 2
    turns = np.exp(2j * np.pi * after_noon / _DAY)
    whole = turns.mean()
    months = pd.Series(turns / whole).groupby(seconds.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12)
    spread = np.ptp(np.angle(months.mean()[months.size() > months.size().max() / 4])) / (2 * np.pi) * _DAY
    offset = float(np.angle(whole)) / (2 * np.pi) * _DAY
    offset += _DAY * round((series.longitude * 240 - offset) / _DAY)
    zone = round(offset / _HALF_HOUR) * _HALF_HOUR
    if spread > _SEASONS_DIFFER_S or abs(offset - zone) > _OFF_THE_ZONE_S:
        return None
    # A clock is UTC or near the sun's. Any other fit hints at a wrong longitude.
    if zone and abs(zone - series.longitude * 240) > 3 * 3600:
        return None
    return offset_text(zone).removeprefix("UTC") or "UTC"

"""Rows as one Reading for each site."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from solarcore.place import check_coordinates
from tasks.sites.site import MAX_SITES_PER_CALL, SAME_SITE_KM, distance_km
from tasks.sources.files.columns import PLACE
from tasks.sources.files.intervals import to_intervals
from tasks.sources.files.monthly import long_step, to_monthly
from tasks.sources.files.refusal import Refusal, quoted
from tasks.sources.files.stated import Stated
from tasks.sources.files.units import squash
from tasks.sources.reading import Reading, ReadOptions

_FILL_FROM = -99.0  # -99, -999, -9900 and -9999 all mean "no data"


def to_readings(rows: pd.DataFrame, stated: Stated, options: ReadOptions) -> list[Reading]:
    """Rows are indexed by line, and hold stamps (see `read_stamps`), values, and maybe their place."""
    if (options.latitude is None) != (options.longitude is None):
        raise Refusal("--lat and --lon go together: give both")
    if rows.empty:
        raise Refusal("it has a header but no rows: give a file with data")
    values = {name: rows[name] for name in rows if re.match(r"ghi|dhi|dni|albedo|poa_", str(name))}
    fills = {name: (column <= _FILL_FROM) | (column == stated.fill) for name, column in values.items()}
    rows = rows.assign(**{str(name): values[name].mask(fill) for name, fill in fills.items() if fill.any()})

    keys = [name for name in PLACE[:4] if name in rows]
    if not keys:
        return [_reading(rows, stated, options)]
    groups = rows.groupby(keys, sort=False, dropna=False, observed=True)
    if groups.ngroups > MAX_SITES_PER_CALL:
        raise Refusal(f"it holds more than {MAX_SITES_PER_CALL} sites: split it into smaller files")
    sites = [(site, _placed(site, stated)) for _, site in groups]
    if len(sites) > 1:
        sites = _chosen(sites, options)
    return [_reading(site, placed, options) for site, placed in sites]


def _placed(rows: pd.DataFrame, stated: Stated) -> Stated:
    # An elevation that changes from row to row is the sun's.
    given = [name for name in PLACE if name in rows and name != "country" and rows[name].nunique() == 1]
    first = {name: rows[name].iloc[0] for name in given}
    known: dict[str, Any] = {
        name: value if name == "name" else float(value) for name, value in first.items() if pd.notna(value)
    }
    return replace(stated, **known)


def _chosen(sites: list[tuple[pd.DataFrame, Stated]], options: ReadOptions) -> list[tuple[pd.DataFrame, Stated]]:
    """Every site of the file, or the one that --lat and --lon point at."""
    for rows, stated in sites:
        if stated.latitude is None or stated.longitude is None:
            remedy = "add latitude and longitude columns, or give it a file of its own with --lat and --lon"
            raise Refusal(
                f"{quoted(stated.name or '')} is one of several sites and has no place: {remedy}",
                rows.index[0],
            )
    if options.latitude is None:
        return sites
    rows, stated = min(sites, key=lambda site: _km_off(site[1], options))
    if _km_off(stated, options) > SAME_SITE_KM:
        cause = f"none of its {len(sites)} sites is within {SAME_SITE_KM:g} km of --lat and --lon"
        raise Refusal(f"{cause}: leave them out to read every site")
    return [(rows, stated.noting(f"--lat and --lon pick one of the file's {len(sites)} sites"))]


def _km_off(stated: Stated, options: ReadOptions) -> float:
    if stated.latitude is None or stated.longitude is None or options.latitude is None or options.longitude is None:
        return 0.0
    return distance_km(stated.latitude, stated.longitude, options.latitude, options.longitude)


def _reading(rows: pd.DataFrame, stated: Stated, options: ReadOptions) -> Reading:
    place = stated if options.latitude is None else options
    latitude, longitude = place.latitude, place.longitude
    if latitude is None or longitude is None:
        raise Refusal("it does not say where it is from: give --lat and --lon")
    check_coordinates(latitude, longitude)
    if (km := _km_off(stated, options)) > 1:
        own = f"{stated.latitude:g}, {stated.longitude:g}"
        stated = stated.noting(f"--lat and --lon replace the file's place ({own}), {km:.0f} km away")
        stated = replace(stated, elevation_m=None) if km > SAME_SITE_KM else stated

    country = rows["country"].iloc[0] if "country" in rows else None
    if isinstance(country, str) and not re.fullmatch("[a-z]{2}", squash(country)):
        stated, country = (
            stated.noting(f"the country {quoted(country)} is no ISO code, and is left out"),
            None,
        )

    if step := None if stated.minutes else long_step(rows):
        frame, how = to_monthly(rows, step, stated, options, latitude)
        stated = replace(stated, typical=False)
    else:
        # A solar clock belongs to the place that the provider made the file for.
        clock_longitude = longitude if stated.longitude is None else stated.longitude
        frame, stated, how = to_intervals(rows, stated, options, clock_longitude)
    return Reading(
        frame,
        stated.source,
        latitude,
        longitude,
        name=stated.name,
        country=squash(country).upper() if isinstance(country, str) else None,
        elevation_m=stated.elevation_m if (stated.elevation_m or 0) > -500 else None,
        typical=stated.typical,
        how=how,
    )

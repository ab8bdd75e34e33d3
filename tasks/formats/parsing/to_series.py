"""Rows as one SiteSeries for each site."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from solarcore.place import check_coordinates
from solarcore.variables import IRRADIANCE, Kind
from tasks.errors import Need
from tasks.formats.parsing.columns import PLACE
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, quoted
from tasks.formats.parsing.to_intervals import to_intervals
from tasks.formats.parsing.to_means import long_step, to_monthly
from tasks.formats.parsing.units import squash
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.sites.site import MAX_SITES_PER_CALL, SAME_SITE_KM, coordinate_slip, distance_km

HIGHEST_FILL_VALUE = -99.0  # -99, -999, -9900 and -9999 all mean "no data"
_PLACE_NEEDS = Need("--lat", "LATITUDE", "0"), Need("--lon", "LONGITUDE", "0")
_NUMERIC = {*IRRADIANCE, "bhi", "albedo"}


def to_series(rows: pd.DataFrame, metadata: FileMetadata, options: ReadOptions) -> list[SiteSeries]:
    """Convert rows to one series for each site.

    Rows are indexed by line, and hold stamps (see `read_stamps`), values, and maybe their place.
    """
    if (options.latitude is None) != (options.longitude is None):
        raise Refusal("--lat and --lon go together: give both", 0, _PLACE_NEEDS[options.longitude is None])
    if options.latitude is not None and options.longitude is not None:
        _check_place(options.latitude, options.longitude)
    if options.columns and not metadata.asked:
        raise Refusal(f"--column does not apply to its layout ({metadata.format}): leave it out")
    if rows.empty:
        raise Refusal("it has a header but no rows: give a file with data")
    values = {name: rows[name] for name in rows if name in _NUMERIC or str(name).startswith("poa_")}
    missing = {
        name: (column <= HIGHEST_FILL_VALUE) | (column == metadata.fill_value) for name, column in values.items()
    }
    rows = rows.assign(**{str(name): values[name].mask(mask) for name, mask in missing.items() if mask.any()})

    if {"ghi", "dhi", "bhi"} <= set(rows):
        rows = rows.drop(columns="bhi")

    keys = [name for name in PLACE[:4] if name in rows]
    if not keys:
        return [_site_series(rows, metadata, options)]
    groups = rows.groupby(keys, sort=False, dropna=False, observed=True)
    if groups.ngroups > MAX_SITES_PER_CALL:
        raise Refusal(f"it holds more than {MAX_SITES_PER_CALL} sites: split it into smaller files")
    sites = [(site, _placed(site, metadata)) for _, site in groups]
    if len(sites) > 1:
        sites = _chosen(sites, options)
    return [_site_series(site, placed, options) for site, placed in sites]


def _check_place(latitude: float, longitude: float) -> None:
    if slip := coordinate_slip(latitude, longitude):
        raise Refusal(slip)
    check_coordinates(latitude, longitude)


def _placed(rows: pd.DataFrame, metadata: FileMetadata) -> FileMetadata:
    # An elevation that changes from row to row is the sun's.
    given = [name for name in PLACE if name in rows and name != "country" and rows[name].nunique() == 1]
    first = {name: rows[name].iloc[0] for name in given}
    known: dict[str, Any] = {
        name: value if name == "name" else float(value) for name, value in first.items() if pd.notna(value)
    }
    return replace(metadata, **known)


def _chosen(
    sites: list[tuple[pd.DataFrame, FileMetadata]], options: ReadOptions
) -> list[tuple[pd.DataFrame, FileMetadata]]:
    """Keep every site of the file, or the one that --lat and --lon point at."""
    for rows, metadata in sites:
        if metadata.latitude is None or metadata.longitude is None:
            remedy = "add latitude and longitude columns, or give it a file of its own with --lat and --lon"
            raise Refusal(
                f"{quoted(metadata.name or '')} is one of several sites and has no place: {remedy}",
                rows.index[0],
            )
    if options.latitude is None:
        return sites
    rows, metadata = min(sites, key=lambda site: _km_off(site[1], options))
    if _km_off(metadata, options) > SAME_SITE_KM:
        cause = f"none of its {len(sites)} sites is within {SAME_SITE_KM:g} km of --lat and --lon"
        raise Refusal(f"{cause}: leave them out to read every site")
    return [(rows, metadata.noting(f"--lat and --lon pick one of the file's {len(sites)} sites"))]


def _km_off(metadata: FileMetadata, options: ReadOptions) -> float:
    if metadata.latitude is None or metadata.longitude is None or options.latitude is None or options.longitude is None:
        return 0.0
    return distance_km(metadata.latitude, metadata.longitude, options.latitude, options.longitude)


def _site_series(rows: pd.DataFrame, metadata: FileMetadata, options: ReadOptions) -> SiteSeries:
    place = metadata if options.latitude is None else options
    latitude, longitude = place.latitude, place.longitude
    if latitude is None or longitude is None:
        raise Refusal("it does not say where it is from: give --lat and --lon", 0, *_PLACE_NEEDS)
    _check_place(latitude, longitude)
    if "albedo" in rows and rows["albedo"].notna().any():
        metadata = metadata.noting("the albedo column is not used for the angle (see --albedo), only to score planes")
    if (km := _km_off(metadata, options)) > 1:
        own = f"{metadata.latitude:g}, {metadata.longitude:g}"
        metadata = metadata.noting(f"--lat and --lon replace the file's place ({own}), {km:.0f} km away")
        metadata = replace(metadata, elevation_m=None) if km > SAME_SITE_KM else metadata

    country = rows["country"].iloc[0] if "country" in rows else None
    if isinstance(country, str) and not re.fullmatch("[a-z]{2}", squash(country)):
        metadata, country = (
            metadata.noting(f"the country {quoted(country)} is no ISO code, and is left out"),
            None,
        )

    if step := None if metadata.minutes else long_step(rows):
        frame, how = to_monthly(rows, step, metadata, options, latitude)
        metadata = replace(metadata, typical=False)
    else:
        # A solar clock belongs to the place that the provider made the file for.
        clock_longitude = longitude if metadata.longitude is None else metadata.longitude
        frame, metadata, how = to_intervals(rows, metadata, options, clock_longitude)
    return SiteSeries(
        Kind.MONTHLY_MEANS if step else Kind.INTERVALS,
        frame,
        metadata.source,
        latitude,
        longitude,
        name=metadata.name,
        country=squash(country).upper() if isinstance(country, str) else None,
        elevation_m=metadata.elevation_m if (metadata.elevation_m or 0) > -500 else None,
        typical=metadata.typical,
        how=how,
        terrain_shade=metadata.terrain_shade,
    )

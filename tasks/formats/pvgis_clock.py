"""What the stamps of PVGIS's typical years mark. Files from before December 2024 do not say."""

from dataclasses import replace

import pandas as pd

from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.to_series import to_series
from tasks.formats.site_series import ReadOptions, SiteSeries

_SARAH_LAG_MINUTES = 10  # when the satellite scans, after the stamp
_ERA5_LAG_MINUTES = 30  # to the middle of an hour that starts at its stamp


def timed_series(
    rows: pd.DataFrame, metadata: FileMetadata, options: ReadOptions, lag_hours: float | None, database: str = ""
) -> list[SiteSeries]:
    """Time the rows by the file's own offset, else by its database, else by which database the sun agrees with."""
    if lag_hours is not None:
        return to_series(rows, _instants(metadata, lag_hours), options)
    sarah = _instants(metadata, metadata.lag_hours + _SARAH_LAG_MINUTES / 60)
    era5 = replace(metadata, label="start").noting("values are means over the hour")
    if "ERA5" in database or "SARAH" in database:
        is_era5, why = "ERA5" in database, "which the file names"
    else:
        as_it_is = replace(options, timezone=None, label=None, shift=None)
        is_era5, why = _is_nearer_to_era5(to_series(rows, sarah, as_it_is)[0]), "which fits the sun best"
    note = f"it gives no time offset, so it is timed as {'ERA5' if is_era5 else 'SARAH'}, {why}"
    return to_series(rows, (era5 if is_era5 else sarah).noting(note), options)


def _instants(metadata: FileMetadata, lag_hours: float) -> FileMetadata:
    note = f"values are instants in UTC, {lag_hours * 60:+.0f} min from their stamps"
    return replace(metadata, label="middle", lag_hours=lag_hours).noting(note)


def _is_nearer_to_era5(as_sarah: SiteSeries) -> bool:
    from solarcore.quality.time_shift import clock_shifts  # pvlib is slow to import, and few files need it
    from solarcore.sky.intervals import place_intervals

    place = as_sarah.latitude, as_sarah.longitude
    shift, _ = clock_shifts(place_intervals(as_sarah.frame, *place), *place)
    return shift.minutes > (_ERA5_LAG_MINUTES - _SARAH_LAG_MINUTES) / 2

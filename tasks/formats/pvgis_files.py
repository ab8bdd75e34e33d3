"""PVGIS's typical year in CSV or JSON: instants in UTC, offset from their stamps as the header says."""

from contextlib import suppress
from typing import Any

import pandas as pd

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.json_members import json_number, json_object
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.rows import irradiance_table, read_table
from tasks.formats.parsing.table import find_table
from tasks.formats.parsing.units import squash
from tasks.formats.site_series import ReadOptions, SiteSeries


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a PVGIS typical year, or return None for another format."""
    if (reply := document.json) is not None:
        if not isinstance(reply.get("outputs"), dict) or "tmy_hourly" not in reply["outputs"]:
            return None
        location = json_object(reply, "inputs", "location")
        keys = ("latitude", "longitude", "elevation", "irradiance_time_offset")
        metadata = _metadata("JSON", *(json_number(location.get(key), key) for key in keys))
        document = _as_csv(reply["outputs"]["tmy_hourly"])
    elif find_table(document, lambda names: {"timeutc", "gh"} <= set(map(squash, names))):
        keys = (
            r"Latitude \(decimal degrees\)",
            r"Longitude \(decimal degrees\)",
            r"Elevation \(m\)",
            r"Time Offset \(h\)",
        )
        metadata = _metadata("CSV", *map(document.number, keys))
    else:
        return None
    return read_table(irradiance_table(document), metadata, options)


def _as_csv(hours: Any) -> Document:
    """Write the hours, given by row or by column, as a table."""
    if isinstance(hours, dict) or (isinstance(hours, list) and all(isinstance(row, dict) for row in hours)):
        with suppress(ValueError, OverflowError):  # columns of unequal length, or text or numbers that cannot be stored
            return Document(pd.DataFrame(hours).to_csv(index=False).encode())
    raise Refusal("'tmy_hourly' in the JSON is not a list of hours with their values: download it again")


def _metadata(container: str, *header: float | None) -> FileMetadata:
    latitude, longitude, elevation, lag = header
    given = " (assumed, as the file gives no offset)" if lag is None else ""
    return FileMetadata(
        f"PVGIS typical year {container}",
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation,
        zone="UTC",
        label="middle",
        minutes=60,
        lag_hours=lag or 0.0,
        units={"ghi": "W/m²"},
        typical=True,
        notes=(f"values are instants, {(lag or 0) * 60:+.0f} min from their stamps{given}",),
    )

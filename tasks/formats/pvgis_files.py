"""PVGIS's typical year in CSV or JSON: instants in UTC, offset from their stamps as the header says."""

from contextlib import suppress
from typing import Any

import pandas as pd

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.json_members import json_number, json_object
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.table import find_table
from tasks.formats.parsing.units import squash
from tasks.formats.pvgis_clock import timed_series
from tasks.formats.site_series import ReadOptions, SiteSeries


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a PVGIS typical year, or return None for another format."""
    if (reply := document.json) is not None:
        if not isinstance(reply.get("outputs"), dict) or "tmy_hourly" not in reply["outputs"]:
            return None
        location = json_object(reply, "inputs", "location")
        keys = ("latitude", "longitude", "elevation", "irradiance_time_offset")
        container, header = "JSON", [json_number(location.get(key), key) for key in keys]
        database = str(json_object(reply, "inputs", "meteo_data").get("radiation_db"))
        document = _as_csv(reply["outputs"]["tmy_hourly"])
    elif find_table(document, lambda names: {"timeutc", "gh"} <= set(map(squash, names))):
        keys = (
            r"Latitude \(decimal degrees\)",
            r"Longitude \(decimal degrees\)",
            r"Elevation \(m\)",
            r"Time Offset \(h\)",
        )
        container, header, database = "CSV", [document.number(key) for key in keys], ""
    else:
        return None
    latitude, longitude, elevation, lag = header
    metadata = FileMetadata(
        f"PVGIS typical year {container}",
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation,
        zone="UTC",
        minutes=60,
        units={"ghi": "W/m²"},
        typical=True,
    )
    return timed_series(*read_rows(irradiance_table(document), metadata, options), options, lag, database)


def _as_csv(hours: Any) -> Document:
    """Write the hours, given by row or by column, as a table."""
    if isinstance(hours, dict) or (isinstance(hours, list) and all(isinstance(row, dict) for row in hours)):
        with suppress(ValueError, OverflowError):  # columns of unequal length, or text or numbers that cannot be stored
            return Document(pd.DataFrame(hours).to_csv(index=False).encode())
    raise Refusal("'tmy_hourly' in the JSON is not a list of hours with their values: download it again")

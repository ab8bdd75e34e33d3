"""What PVGIS's files have in common: the place, the database, the terrain's shade, and rows in JSON."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.json_members import json_number, json_object
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal

# Not the online source's name: a download has the terrain's shade and that has none, so the two must not merge.
FILE_SOURCE = "pvgis-file"
WEATHER_COLUMNS = {"temp_air": "T2m", "wind_speed": "WS10m"}
WEATHER_UNITS = {"temp_air": "°C", "wind_speed": "m/s"}

_STATEMENT = rb'(Latitude|Longitude|Slope)(?: \(decimal degrees\))?:[\t ,;"]{0,9}([-0-9][0-9.]*)'
_COPYRIGHT = rb'\n[-0-9",; \t]{0,40}PVGIS\W{1,2}\(c\).*'
_PLACE = {
    "latitude": r"Latitude \(decimal degrees\)",
    "longitude": r"Longitude \(decimal degrees\)",
    "elevation": r"Elevation \(m\)",
}


def pvgis_header(document: Document, product: str) -> FileMetadata:
    """Read the lines above a CSV's table, or a JSON reply's `inputs`."""
    if (reply := document.json) is not None:
        location, data = (json_object(reply, "inputs", key) for key in ("location", "meteo_data"))
        latitude, longitude, elevation = (json_number(location.get(key), key) for key in _PLACE)
        container, database, shaded = "JSON", data.get("radiation_db"), data.get("use_horizon")
    else:
        latitude, longitude, elevation = map(document.number, _PLACE.values())
        container, database, shaded = "CSV", document.find(r"Radiation database\W+([\w-]{1,40})"), None
    metadata = FileMetadata(
        f"PVGIS {product} {container}",
        FILE_SOURCE,
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation,
        extra={"radiation_db": database[:40]} if isinstance(database, str) and database else {},
    )
    return metadata if str(shaded).lower() in ("false", "0") else with_terrain_shade(metadata, shaded is True)


def with_terrain_shade(metadata: FileMetadata, stated: bool = False) -> FileMetadata:
    """Record that PVGIS has taken the terrain's shade out of the beam, as it does unless it is told not to."""
    why = "as the file says" if stated else "assumed, since that is PVGIS's default"
    return replace(metadata, terrain_shade=True).noting(f"the terrain's shade is already in the beam ({why})")


def csv_rows(document: Document) -> Document:
    """Blank the copyright line, whose years fall under a column of values. Refuse unlike downloads in one file."""
    if document.container == "Parquet":
        return document
    stated = set(re.findall(_STATEMENT, document.body))
    if repeated := [key for key, count in Counter(key for key, _ in stated).items() if count > 1]:
        cause = f"it joins PVGIS's downloads that differ in {repeated[0].decode().lower()}"
        raise Refusal(f"{cause}: give each as a file of its own")
    return replace(document, body=re.sub(_COPYRIGHT, b"\n", document.body))


def json_output(document: Document, key: str) -> Any:
    """Return one of a reply's `outputs`, or None."""
    outputs = (document.json or {}).get("outputs")
    return outputs.get(key) if isinstance(outputs, dict) else None


def json_rows(document: Document, key: str, what: str) -> Document:
    """Write one of a reply's `outputs`, given by row or by column, as a table."""
    rows = json_output(document, key)
    if isinstance(rows, dict) or (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        with suppress(ValueError, OverflowError):  # columns of unequal length, or text or numbers that cannot be stored
            return Document(pd.DataFrame(rows).to_csv(index=False).encode())
    raise Refusal(f"{key!r} in the JSON is not a list of {what} with their values: download it again")

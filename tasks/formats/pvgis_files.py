"""PVGIS's typical year in CSV or JSON: instants in UTC, offset from their stamps as the header says."""

from dataclasses import replace

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.json_members import json_number, json_object
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.table import find_table
from tasks.formats.parsing.units import squash
from tasks.formats.pvgis_clock import timed_series
from tasks.formats.pvgis_header import WEATHER_COLUMNS, WEATHER_UNITS, json_output, json_rows, pvgis_header
from tasks.formats.site_series import ReadOptions, SiteSeries


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a PVGIS typical year, or return None for another format."""
    if (reply := document.json) is not None:
        if json_output(document, "tmy_hourly") is None:
            return None
        key = "irradiance_time_offset"
        lag = json_number(json_object(reply, "inputs", "location").get(key), key)
        hours = json_rows(document, "tmy_hourly", "hours")
    elif find_table(document, lambda names: {"timeutc", "gh"} <= set(map(squash, names))):
        lag, hours = document.number(r"Time Offset \(h\)"), document
    else:
        return None
    metadata = replace(
        pvgis_header(document, "typical year"),
        zone="UTC",
        minutes=60,
        units={"ghi": "W/m²"} | WEATHER_UNITS,
        columns=WEATHER_COLUMNS,
        typical=True,
    )
    rows, metadata = read_rows(irradiance_table(hours, options), metadata, options)
    return timed_series(rows, metadata, options, lag, metadata.extra.get("radiation_db", ""))

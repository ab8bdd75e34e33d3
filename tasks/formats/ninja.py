"""The weather CSV of renewables.ninja: hours that start at their stamp, in UTC."""

import re

from tasks.formats.own_names import holds_light, own_names
from tasks.formats.parsing.choice import asked_columns
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.rows import irradiance_table, read_table
from tasks.formats.parsing.table import find_table
from tasks.formats.site_series import ReadOptions, SiteSeries

_NAMES = {"time": ("time", "local_time"), "ghi": ("radiation_surface", "swgdn"), "temp_air": ("temperature", "t2m")}


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a renewables.ninja CSV, or return None for another format."""
    if not document.find(r"^\W*Renewables\.ninja\b.*\b(?:API|Version)\b"):
        return None
    columns = own_names(document, **_NAMES)
    table = find_table(document, lambda names: not set(_NAMES["time"]).isdisjoint(names))
    if table and not holds_light(table, columns, options):
        cause = "it has no horizontal irradiance, and that of a PV download is on the panel's plane"
        raise Refusal(f"{cause}: download Weather from renewables.ninja, with the ground-level irradiance")
    named = columns | asked_columns(options.columns)
    units = {role: document.find(rf'\b{re.escape(name)} in ([^,;\t"]+)') for role, name in named.items()}
    zone = (units.pop("time", None) or "").strip() or ("UTC" if named.get("time") == "time" else None)
    metadata = FileMetadata(
        "renewables.ninja CSV",
        latitude=document.number(r'"lat"'),
        longitude=document.number(r'"lon"'),
        zone=zone,
        label="start",
        units={role: unit for role, unit in units.items() if unit},
        columns=columns,
    )
    return read_table(irradiance_table(document, options, columns), metadata, options)

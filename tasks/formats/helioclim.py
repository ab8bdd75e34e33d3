"""SoDa's HelioClim-3 CSV: each stamp ends its period, up to 24:00."""

from dataclasses import replace

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.to_means import long_step
from tasks.formats.parsing.to_series import to_series
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.formats.soda import soda_header

_COLUMNS = {"temp_air": "Temperature", "wind_speed": "Wind speed"}
_RELIEF_ON = r"""\b(?:relief|shadow\w*|horizon)\b.{0,80}[;:,=\t][ "]*(?:true|yes|on|1)[\s",;]*$"""


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a HelioClim-3 CSV, or return None for another format."""
    if not document.find(r"^\W*HelioClim-?3 Archive|Site latitude \(positive means|Global Horiz\W+Clear-Sky"):
        return None
    metadata = soda_header(document, "HelioClim-3", "helioclim-3")
    metadata = replace(metadata, columns=_COLUMNS, units=metadata.units | {"temp_air": "K", "wind_speed": "m/s"})
    if document.find(_RELIEF_ON):
        metadata = replace(metadata, terrain_shade=True).noting("the values include the shadows of the relief")
    rows, metadata = read_rows(irradiance_table(document, options), metadata, options)
    # A day or a month is dated by itself, unless its stamp is 24:00.
    at_end = not long_step(rows) or document.find(r"\d\W+24:00")
    return to_series(rows, replace(metadata, label="end" if at_end else None), options)

"""What NASA POWER's JSON and CSV have in common: the names of parameters and months, and the time standard."""

import re
from dataclasses import replace

from solarcore.periods import MONTHS
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata

GHI = "ALLSKY_SFC_SW_DWN"
PARAMETERS = {"ghi": GHI, "dhi": "ALLSKY_SFC_SW_DIFF", "dni": "ALLSKY_SFC_SW_DNI", "albedo": "ALLSKY_SRF_ALB"}
WEATHER_CODES = {"temp_air": ("T2M",), "wind_speed": ("WS10M", "WS2M")}
MONTH_KEYS = [month.upper() for month in MONTHS]


def names_ghi(document: Document) -> bool:
    """Tell whether POWER's code for GHI stands anywhere in a document. Anyone may head a column `Parameter`."""
    return re.search(GHI.encode(), document.body, re.IGNORECASE) is not None


def with_zone(metadata: FileMetadata, zone: str | None, document: Document) -> FileMetadata:
    """Set the time standard, from the file's name if need be: downloads from before 2024 give it only there."""
    if not zone and (named := re.search(r"_(LST|UTC)(?![A-Za-z+-])", document.name)):
        return replace(metadata, zone=named[1]).noting(f"the time standard, {named[1]}, is from the file's name")
    return replace(metadata, zone=zone)

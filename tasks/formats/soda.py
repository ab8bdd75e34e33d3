"""What the headers of SoDa's two services, CAMS and HelioClim-3, have in common."""

import re

from tasks.formats.parsing.document import Document
from tasks.formats.parsing.metadata import FileMetadata


def soda_header(document: Document, name: str, source: str) -> FileMetadata:
    """Read the place and the time reference from a SoDa header."""
    reference = document.find(r"Time reference(?: \(hour\))?\W+(.*)") or ""
    solar, universal = (re.match(words, reference.upper()) for words in ("TST|TRUE SOLAR", r"UTC?\b(?![-+])|UNIVERSAL"))
    latitude = document.number(r"latitude \(positive[^)]*\)")
    return FileMetadata(
        f"{name} CSV" + (" without its header" if latitude is None else ""),
        source,
        latitude=latitude,
        longitude=document.number(r"longitude \(positive[^)]*\)"),
        elevation_m=document.number(r"(?:Altitude|Elevation) \(m\)"),
        zone="TST" if solar else "UTC" if universal else None,
        units={"ghi": "Wh/m²"},
        totals=True,
        unbroken=True,
    )

"""SolarAnywhere's CSV, in its own columns or TMY3's. Its first line says what kind of series it is."""

import re
from dataclasses import replace

from tasks.formats.own_names import own_names
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.refusal import Refusal, quoted
from tasks.formats.parsing.rows import irradiance_table
from tasks.formats.parsing.table import split
from tasks.formats.site_series import Label, ReadOptions, SiteSeries
from tasks.formats.tmy import read_station_table, station_header

_ABOUT = re.compile(r"Averaging Method:|Data Version:|/ Type:", re.IGNORECASE)
_TYPICAL = r"\bType: *(?:typical|average|probab|T[MGD]Y|P(?:\d\d|XX))"
_LABELS: dict[Label, str] = {"end": "end", "start": "start|begin", "middle": "mid|cent|instant|top of"}
_NAMES = {
    "time": ("ObservationTime(LST)",),
    "ghi": ("Global Horizontal Irradiance (GHI) W/m2",),
    "dhi": ("Diffuse Horizontal Irradiance (DIF) W/m2",),
    "dni": ("Direct Normal Irradiance (DNI) W/m2",),
    "temp_air": ("AmbientTemperature", "Dry-bulb"),
    "wind_speed": ("WindSpeed 10m", "WindSpeed", "Wspd"),
}


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a SolarAnywhere CSV, or return None for another format."""
    cells = next((split(line) for line in document.head[:10] if _ABOUT.search(line)), [])
    about = next((at for at, cell in enumerate(cells) if _ABOUT.search(cell)), 0)
    if about < 6:
        return None
    metadata = replace(
        station_header("SolarAnywhere CSV", cells[1], *cells[about - 4 : about]),
        label=_label(document, options),
        typical=document.find(_TYPICAL) is not None,
        date_order="month-first",
        fill_value=9999,
        columns=own_names(document, **_NAMES),
    )
    return read_station_table(irradiance_table(document, options, metadata.columns), metadata, options)


def _label(document: Document, options: ReadOptions) -> Label | None:
    method = (document.find(r"Averaging Method: *([\w ]*)") or "end").strip()
    label = next((label for label, words in _LABELS.items() if re.match(words, method.lower())), None)
    if not label and not options.label:
        raise Refusal(f"its averaging method, {quoted(method)}, is not known: give --label start, middle or end")
    return label

"""Files as SiteSeries. The format is recognised from the content."""

from collections.abc import Callable
from pathlib import Path

from tasks.formats import (
    cams_csv,
    epw,
    era5,
    helioclim,
    horizon_files,
    ninja,
    open_meteo,
    plain,
    power_files,
    pvgis_files,
    pvgis_hourly,
    pvgis_monthly,
    pvsyst,
    sam,
    sheet_order,
    solaranywhere,
    solargis,
    tmy,
    toa5,
)
from tasks.formats.parsing.document import Document, open_documents, read_bytes
from tasks.formats.parsing.refusal import NoTable, Refusal, quoted, refusing
from tasks.formats.parsing.sheets import read_first_table
from tasks.formats.site_series import ReadOptions, SiteSeries, has_value

# Each gives None for a document that is not its own. What none of them knows is read as a plain table.
FORMATS: list[Callable[[Document, ReadOptions], list[SiteSeries] | None]] = [
    tmy.read_tmy2,
    solaranywhere.read,
    tmy.read_tmy3,
    tmy.read_short_tmy3,
    epw.read,
    pvgis_files.read,
    pvgis_hourly.read,
    pvgis_monthly.read,
    cams_csv.read,
    helioclim.read,
    open_meteo.read,
    solargis.read,
    era5.read,
    ninja.read,
    pvsyst.read,
    toa5.read,
    sam.read,
    power_files.read,
]
_FOR_HORIZON = "give it to --horizon, beside a site or a file of irradiance"


def read_file(path: Path, options: ReadOptions) -> list[SiteSeries]:
    """Read one series for each site in the file, or raise an InputError that says why not."""
    return parse_file(load_file(path), path.name, options)


def load_file(path: Path) -> bytes:
    """Read a file's bytes, within the limit on size."""
    with refusing(path.name or str(path)):
        return read_bytes(path)


def parse_file(content: bytes, name: str, options: ReadOptions) -> list[SiteSeries]:
    """Parse a file's bytes into one series for each of its sites."""
    with refusing(name):
        documents = open_documents(content, name, options.sheet)
        found = read_first_table(documents, lambda each: _read(each, options), sheet_order.rank)
        for series in found:
            if not has_value(series.frame).any():
                whose = f" of {quoted(series.name)}" if series.name else ""
                raise Refusal(f"every GHI value{whose} is blank or a fill value: give a period with data")
        return found


def _read(document: Document, options: ReadOptions) -> list[SiteSeries]:
    known = (read(document, options) for read in FORMATS)
    try:
        return next(filter(None, known), None) or plain.read(document, options)
    except Refusal as refusal:
        if horizon_files.is_horizon(document):
            raise NoTable(f"it is a horizon, not irradiance: {_FOR_HORIZON}") from None
        if horizon_files.may_be_horizon(document):
            refusal.args = (f"{refusal}. If it is a horizon, {_FOR_HORIZON}",)
        raise

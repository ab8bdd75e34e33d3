"""The CSV of SAM and the NSRDB: two lines about the site, then a table."""

from dataclasses import replace

from tasks.formats.parsing.columns import role_of, roles_in
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.table import find_table, split
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.units import squash
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.formats.tmy import station_header


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read a SAM or NSRDB CSV, or return None for another format."""
    if not (about := find_table(document, _is_site_header)):
        return None
    below = next((line for line in document.head[about.header_lines :] if squash(line)), "")
    keys = [role_of(name)[0] or squash(name) for name in about.names]
    site = dict(zip(keys, split(below, about.delimiter), strict=False))
    named = dict(zip(map(squash, about.names), split(below, about.delimiter), strict=False))
    metadata = station_header(
        "SAM/NSRDB CSV",
        named.get("city", ""),
        named.get("timezone") or named.get("tz", ""),
        *(site.get(key, "") for key in ("latitude", "longitude", "elevation_m")),
    )
    provider = squash(named.get("source", ""))
    rows, metadata = read_rows(irradiance_table(document), metadata, options)
    # The NSRDB's values are instants. Elsewhere a stamp starts its interval, unless it is at half past.
    instants = "time" in rows and (provider == "nsrdb" or (rows["time"].dt.minute == 30).all())
    source = "nasa-power" if provider == "nasapower" else "file"
    return to_series(rows, replace(metadata, source=source, label="middle" if instants else "start"), options)


def _is_site_header(names: list[str]) -> bool:
    roles = roles_in(names)
    zoned = {"timezone", "tz"} & set(map(squash, names))
    return bool(zoned) and {"latitude", "longitude"} <= roles and not roles & {"ghi", "dhi", "month"}

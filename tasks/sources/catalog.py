"""The online sources. A new one is one module and one entry here."""

from solarcore.errors import InputError
from tasks.sources import cams, power, pvgis
from tasks.sources.online import OnlineSource

SOURCES = {source.name: source for source in (power.HOURLY, power.MONTHLY, cams.HOURLY, pvgis.HOURLY)}


def online_source(name: str) -> OnlineSource:
    if name not in SOURCES:
        raise InputError(f"There is no online source {name!r}: use {', '.join(SOURCES)}, or import a file.")
    return SOURCES[name]

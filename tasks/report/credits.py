"""Credits for the providers of the data, as far as the stored replies and files name them."""

from collections import defaultdict

from tasks.store.migrations import Connection
from tasks.store.select import Row, rows

# By how the name of the format begins.
_PROVIDERS = {
    "NASA POWER": "NASA Langley Research Center's Prediction Of Worldwide Energy Resources (POWER) project",
    "CAMS": "Copernicus Atmosphere Monitoring Service (CAMS) radiation service, delivered by SoDa",
    "HelioClim-3": "HelioClim-3, by MINES Paris and Transvalor, delivered by SoDa",
    "TMY": "Typical meteorological years of the US National Renewable Energy Laboratory (NREL)",
    "PVGIS": "PVGIS © European Union, by the European Commission's Joint Research Centre",
    "Open-Meteo": "Weather data by Open-Meteo.com (CC BY 4.0)",
    "ERA5": "ERA5, by ECMWF for the Copernicus Climate Change Service",
    "renewables.ninja": "Renewables.ninja, from NASA's MERRA-2",
    "Solargis": "Solar data by Solargis",
    "SolarAnywhere": "SolarAnywhere, by Clean Power Research",
    "SAM/NSRDB": "Files in the format of NREL's SAM and National Solar Radiation Database",
}
_PAPERS_FILE = "monthly_sites.csv"

ELECTRICITY = (
    "Electricity is by pvlib: the sky of Perez et al. (1990), the reflection of Martín and Ruiz (2001), "
    "the module temperature of Faiman (2008), and the power of NREL's PVWatts."
)
_PAPERS = (
    "Monthly means published by Teyabeen and Mohamed (2024) for Libya, Alrwashdeh (2017) for Jordan, "
    "and Abed (2023) for Istanbul, who took them from NASA POWER"
)
_UNNAMED = "Imported files that name no provider"
_GEONAMES = "Cities that were looked up by name: GeoNames (CC BY 4.0)."
_REPLIES = """
    SELECT DISTINCT origin, how ->> 'format' AS format, how ->> 'version' AS version,
        received_at::DATE AS received_on, origin LIKE '____-__-__ to ____-__-__' AS fetched
    FROM replies SEMI JOIN coverage USING (site, source) WHERE site IN (SELECT unnest(?))"""


def providers_of(connection: Connection, sites: list[str]) -> list[str]:
    """Write one sentence for each provider whose data these sites' results rest on."""
    replies: dict[str, list[Row]] = defaultdict(list)
    for reply in rows(connection, _REPLIES, [sites]):
        replies[_provider(reply)].append(reply)
    credits = [_credit(provider, replies[provider]) for provider in sorted(replies)]
    cities = rows(connection, "FROM sites WHERE country <> '' AND site IN (SELECT unnest(?)) LIMIT 1", [sites])
    return [*credits, _GEONAMES] if cities else credits


def _provider(reply: Row) -> str:
    if reply["origin"] == _PAPERS_FILE:
        return _PAPERS
    named = (name for start, name in _PROVIDERS.items() if (reply["format"] or "").startswith(start))
    return next(named, _UNNAMED)


def _credit(provider: str, replies: list[Row]) -> str:
    versions = ", ".join(sorted({reply["version"] for reply in replies if reply["version"]}))
    days = sorted(reply["received_on"] for reply in replies)
    when = f"on {days[0]}" if days[0] == days[-1] else f"from {days[0]} to {days[-1]}"
    verb = "accessed" if any(reply["fetched"] for reply in replies) else "imported"
    return f"{provider}{f'; service version {versions}' if versions else ''}; {verb} {when}."

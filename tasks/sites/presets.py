"""The sites of the source papers, as named lists. `tasks/data/README.md` has the credits."""

import csv
from importlib.resources import files

from solarcore.errors import InputError
from tasks.sites.site import Site

# Each preset's file, and the one country to take from it.
_SOURCES = {
    "mena": ("mena_sites.csv", None),
    "libya": ("monthly_sites.csv", "LY"),
    "palestine": ("palestine_sites.csv", None),
    "jordan": ("monthly_sites.csv", "JO"),
}
PRESETS = tuple(_SOURCES)


def preset(name: str) -> list[Site]:
    """List the sites of one of `PRESETS`. An unknown name is an InputError."""
    source = _SOURCES.get(name.strip().lower())
    if source is None:
        raise InputError(f"There is no preset {name!r}: choose from {', '.join(PRESETS)}.")
    file, country = source
    rows = csv.DictReader((files("tasks") / "data" / file).read_text(encoding="utf-8").splitlines())
    return list(dict.fromkeys(_site(row) for row in rows if country in (None, row["country"])))


def _site(row: dict[str, str]) -> Site:
    elevation = float(row["elevation_m"]) if "elevation_m" in row else None
    return Site(row["city"], float(row["latitude"]), float(row["longitude"]), row["country"], elevation)

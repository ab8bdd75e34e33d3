"""What the store knows of its sites and their feeds. A feed is one source of one site."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal, NamedTuple

from expectations.checks import dropping_checks
from solarcore.energy.horizon import Horizon
from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks.sites.site import Site, slug
from tasks.store.migrations import Connection
from tasks.store.select import Row, rows

# Whether a row of `irradiance` has a value that no check has dropped.
USABLE = f"""(coalesce(ghi_w_m2, dhi_w_m2 + dni_w_m2) IS NOT NULL
    AND NOT regexp_matches(flags, '{"|".join(dropping_checks())}'))"""

_MONTHLY = "-monthly"


def source_label(name: str, kind: Kind) -> str:
    """Give the `source` column's value. Its ending is how the store records the kind."""
    return name.removesuffix(_MONTHLY) + (_MONTHLY if kind is Kind.MONTHLY_MEANS else "")


def kind_of(source: str) -> Kind:
    return Kind.MONTHLY_MEANS if source.endswith(_MONTHLY) else Kind.INTERVALS


class Results(NamedTuple):
    """What a feed's stored results were computed with."""

    settings: dict[str, Any]
    run_id: str


@dataclass(frozen=True)
class Feed:
    """A row of `feeds`."""

    site: str
    source: str
    nightly_from: date | None = None
    typical: bool | None = None
    diffuse: str = "erbs"
    results: Results | None = None
    last_error: str | None = None
    terrain_shade: Literal["all", "part"] | None = None  # how much of its beam came with it

    @property
    def kind(self) -> Kind:
        return kind_of(self.source)

    @classmethod
    def from_row(cls, row: Row) -> "Feed":
        settings, run_id = row.pop("settings"), row.pop("run_id")
        return cls(**row, results=Results(json.loads(settings), run_id) if settings else None)

    def to_row(self) -> Row:
        settings, run_id = (json.dumps(self.results.settings), self.results.run_id) if self.results else (None, None)
        return vars(self) | {"settings": settings, "run_id": run_id}


def stored_sites(connection: Connection) -> dict[str, Site]:
    columns = "site, name, latitude, longitude, country, elevation_m, own_albedo, own_model, paused, fill_gaps"
    found = connection.execute(f"SELECT {columns} FROM sites ORDER BY site").fetchall()
    horizons = _stored_horizons(connection)
    return {key: replace(Site(*values), horizon=horizons.get(key, Horizon())) for key, *values in found}


def _stored_horizons(connection: Connection) -> dict[str, Horizon]:
    sql = """SELECT site, list(azimuth_deg ORDER BY azimuth_deg), list(elevation_deg ORDER BY azimuth_deg),
                 horizon_source = 'pvgis'
             FROM horizons JOIN sites USING (site) GROUP BY site, horizon_source"""
    found = connection.execute(sql).fetchall()
    return {site: Horizon(tuple(around), tuple(high), from_pvgis) for site, around, high, from_pvgis in found}


def stored_feeds(connection: Connection) -> dict[tuple[str, str], Feed]:
    found = rows(connection, "SELECT * FROM feeds ORDER BY site, source")
    return {(row["site"], row["source"]): Feed.from_row(row) for row in found}


def find_sites(connection: Connection, queries: Iterable[str] | None) -> list[str]:
    """Find the keys of the sites that the user means by key or by any name; all of them if none is given."""
    names = dict(connection.execute("SELECT site, name FROM sites ORDER BY site").fetchall())
    return list(dict.fromkeys(_find(connection, names, query) for query in queries)) if queries else list(names)


def _find(connection: Connection, names: dict[str, str], query: str) -> str:
    wanted = query if query in names else slug(query)
    matches = [wanted] if wanted in names else [key for key, name in names.items() if slug(name) == wanted]
    if not matches:
        from tasks.sites.lookup import sites_of_city  # the gazetteer takes a second to load

        matches = sites_of_city(stored_sites(connection), query)
    if len(matches) > 1:
        raise InputError(f"{query!r} names several sites: give one of {', '.join(matches)}.")
    return matches[0]


def stored_warnings(connection: Connection, feed: Feed) -> list[tuple[str, str]]:
    """List each check that the data behind a feed's results did not pass, with what it found."""
    query = """SELECT check_name, detail FROM quality_checks JOIN feeds USING (site, source, run_id)
               WHERE site = ? AND source = ? AND outcome <> 'pass'"""
    return connection.execute(query, [feed.site, feed.source]).fetchall()

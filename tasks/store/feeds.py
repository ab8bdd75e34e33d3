"""What the store knows of its sites and their sources. A feed is one source of one site."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks.sites.site import Site, slug
from tasks.store.migrations import Connection
from tasks.store.select import rows

# Whether a row of `irradiance` has a value that no check has rejected.
USABLE = """(coalesce(ghi_w_m2, dhi_w_m2 + dni_w_m2) IS NOT NULL
    AND NOT regexp_matches(flags, 'possible|stuck_sensor|clearness'))"""


@dataclass(frozen=True)
class Feed:
    """A row of `feeds`."""

    site: str
    source: str
    nightly_from: date | None = None
    typical: bool | None = None
    diffuse: str = "erbs"
    settings: str | None = None
    run_id: str | None = None
    last_error: str | None = None

    @property
    def kind(self) -> Kind:
        return Kind.MONTHLY_MEANS if self.monthly else Kind.INTERVALS

    @property
    def monthly(self) -> bool:
        return self.source.endswith("-monthly")


def stored_sites(connection: Connection) -> dict[str, Site]:
    columns = "site, name, latitude, longitude, country, elevation_m, own_albedo, own_model"
    found = connection.execute(f"SELECT {columns} FROM sites ORDER BY site").fetchall()
    return {key: Site(*values) for key, *values in found}


def stored_feeds(connection: Connection) -> dict[tuple[str, str], Feed]:
    found = rows(connection, "SELECT * FROM feeds ORDER BY site, source")
    return {(row["site"], row["source"]): Feed(**row) for row in found}


def find_sites(connection: Connection, queries: Iterable[str] | None) -> list[str]:
    """The keys of the sites that the user means by key or by name; all of them if none is given."""
    names = dict(connection.execute("SELECT site, name FROM sites ORDER BY site").fetchall())
    return list(dict.fromkeys(_find(names, query) for query in queries)) if queries else list(names)


def _find(names: dict[str, str], query: str) -> str:
    wanted = query if query in names else slug(query)
    matches = [wanted] if wanted in names else [key for key, name in names.items() if slug(name) == wanted]
    if len(matches) > 1:
        raise InputError(f"{query!r} names several sites: give one of {', '.join(matches)}.")
    if not matches:
        near = difflib.get_close_matches(wanted, names, cutoff=0.6)
        remedy = f"did you mean {' or '.join(near)}?" if near else "`solarcore show` lists them."
        raise InputError(f"There is no site {query!r} in the store: {remedy}")
    return matches[0]

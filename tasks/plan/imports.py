"""Plan: the jobs for a user's files, and for the demo's."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from importlib.resources import files
from pathlib import Path

from solarcore.errors import InputError
from tasks.config.settings import Settings
from tasks.formats import read_file
from tasks.formats.site_series import ReadOptions, SiteSeries
from tasks.plan.backfill import check_choices, coordinates_name, with_choices, with_kind, with_stale_siblings
from tasks.plan.jobs import Delivery, Job, Plan, Say
from tasks.sites.resolver import SiteResolver
from tasks.sites.site import MAX_SITES_PER_CALL, Site, distance_km, slug
from tasks.store.feeds import Feed, stored_feeds, stored_sites
from tasks.store.migrations import Connection

_DEMO_YEARS = {"723170TYA.CSV": "Greensboro", "703165TY.csv": "Sand Point", "12839.tm2": "Miami"}
_SAME_FILE_SITE_KM = 1


@dataclass(frozen=True)
class Import:
    paths: Sequence[Path]
    name: str | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    source: str | None = None
    diffuse: str | None = None
    albedo: float | None = None
    model: str | None = None


def plan_import(call: Import, settings: Settings, known: dict[str, Site], say: Say) -> Plan:
    check_choices(call.albedo, call.model)
    if call.source is not None and not slug(call.source):
        raise InputError(f"The label {call.source!r} has no letter or digit: give another --source.")
    found: list[tuple[Site, Delivery]] = []
    for path in call.paths:
        readings = _read(path, call, known)
        if call.name and len(readings) > 1:
            raise InputError(f"{path.name} holds {len(readings)} sites with their own names: leave out --name.")
        say(f"{path.name}: " + "; ".join(f"{key} {value}" for key, value in readings[0].how.items()))
        for reading in readings:
            name = call.name or reading.name or _name_for(reading, path, found, len(readings))
            site = Site(name, reading.latitude, reading.longitude, reading.country, reading.elevation_m)
            found.append((with_choices(site, call.albedo, call.model), Delivery(reading, path)))
    if len({site.key for site, _ in found}) > MAX_SITES_PER_CALL:
        raise InputError(f"A call takes at most {MAX_SITES_PER_CALL:,} sites: split the files.")
    options = asdict(call) | {"paths": [path.name for path in call.paths]}
    return Plan("import", lambda connection, say: _jobs(found, call, settings, connection, say), options)


def plan_demo(settings: Settings) -> Plan:
    """pvlib's three typical years, and the papers' monthly tables."""
    found = []
    years = {Path(str(files("pvlib") / "data" / file)): name for file, name in _DEMO_YEARS.items()}
    for path in (*years, Path(str(files("tasks") / "data" / "monthly_sites.csv"))):
        for reading in read_file(path, ReadOptions()):
            name = years.get(path) or reading.name or path.stem
            site = Site(name, reading.latitude, reading.longitude, reading.country, reading.elevation_m)
            found.append((site, Delivery(reading, path)))
    return Plan("demo", lambda connection, say: _jobs(found, Import([]), settings, connection, say))


def _read(path: Path, call: Import, known: dict[str, Site]) -> list[SiteSeries]:
    """A file that does not say where it is may be added to a stored site by name."""
    try:
        return read_file(path, call.reading)
    except InputError:
        name = slug(call.name or "")
        sites = [known[name]] if name in known else [s for s in known.values() if slug(s.name) == name]
        if len(sites) != 1 or call.reading.latitude is not None or call.reading.longitude is not None:
            raise
    return read_file(path, replace(call.reading, latitude=sites[0].latitude, longitude=sites[0].longitude))


def _name_for(reading: SiteSeries, path: Path, found: list[tuple[Site, Delivery]], sites_in_file: int) -> str:
    """Nameless files of one place are one site, called after the first of them."""
    for site, delivery in found:
        km = distance_km(site.latitude, site.longitude, reading.latitude, reading.longitude)
        if km < _SAME_FILE_SITE_KM and (sites_in_file == 1 or delivery.file != path):
            return site.name
    by_file = sites_in_file == 1 and slug(path.stem)
    return path.stem if by_file else coordinates_name(reading.latitude, reading.longitude)


def _jobs(
    found: list[tuple[Site, Delivery]], call: Import, settings: Settings, connection: Connection, say: Say
) -> list[Job]:
    register, feeds = SiteResolver(stored_sites(connection)), stored_feeds(connection)
    grouped: dict[tuple[str, str], list[Delivery]] = {}
    for site, delivery in found:
        source = slug(call.source or delivery.reading.source).removesuffix("-monthly")
        source += "-monthly" if not delivery.dated else ""
        grouped.setdefault((register.resolve(site).key, source), []).append(delivery)

    jobs = []
    for key, deliveries in grouped.items():
        kinds = {_is_typical(delivery.reading) for delivery in deliveries}
        if len(kinds) > 1:
            raise InputError(f"The files of {key[0]} mix long-term and dated values: import them under two labels.")
        _check_one_place_a_file(deliveries, key[0])
        feed = with_kind(feeds.get(key, Feed(*key)), kinds.pop(), deliveries[0].origin)
        job = Job(
            register.sites[key[0]],
            replace(feed, diffuse=call.diffuse or feed.diffuse),
            files=tuple(deliveries),
        )
        job.choices(settings)  # refuses a diffuse method that does not suit the data
        jobs.append(job)
    for note in register.notes:
        say(note)
    return with_stale_siblings(jobs, feeds, settings)


def _check_one_place_a_file(deliveries: list[Delivery], site: str) -> None:
    """Two places of one file are two sites, and the second's values must not replace the first's."""
    places: dict[Path | None, tuple[float, float]] = {}
    for delivery in deliveries:
        place = delivery.reading.latitude, delivery.reading.longitude
        if (first := places.setdefault(delivery.file, place)) != place:
            raise InputError(
                f"{delivery.origin} has {site} at both {coordinates_name(*first)} and {coordinates_name(*place)}: "
                "give each place a name of its own."
            )


def _is_typical(reading: SiteSeries) -> bool:
    return bool(reading.frame["year"].isna().all()) if "month" in reading.frame else reading.typical

"""The plan for a user's files, and for the demo's."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Literal, NamedTuple

import pandas as pd

from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks.config.settings import Settings
from tasks.errors import IncompleteError
from tasks.formats import load_file, parse_file
from tasks.formats.all_needs import with_all_needs
from tasks.formats.site_series import ReadOptions, SiteSeries, has_value
from tasks.plan.horizon_option import HorizonOption
from tasks.plan.jobs import Plan, Purpose, Say, SiteJob, check_choices, with_choices, with_typical
from tasks.sites.resolver import SiteResolver, coordinates_name
from tasks.sites.site import MAX_SITES_PER_CALL, Site, distance_km, slug
from tasks.store import raw
from tasks.store.feeds import Feed, source_label, stored_feeds, stored_sites
from tasks.store.migrations import Connection
from tasks.store.readings import load_readings

_DEMO_YEARS = {"723170TYA.CSV": "Greensboro", "703165TY.csv": "Sand Point", "12839.tm2": "Miami"}
_SAME_FILE_SITE_KM = 1


@dataclass(frozen=True)
class ImportOptions:
    paths: Sequence[Path]
    name: str | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    source: str | None = None
    diffuse: str | None = None
    albedo: float | None = None
    model: str | None = None
    fill_gaps: bool | None = None
    horizon: str | None = None


class _Part(NamedTuple):
    """One site's part of a file."""

    site: Site
    series: SiteSeries
    path: Path
    sha256: str


@dataclass(frozen=True)
class ImportPlan(Plan):
    parts: list[_Part]
    source: str | None = None
    diffuse: str | None = None

    def jobs(self, connection: Connection, say: Say) -> list[SiteJob]:
        resolver, feeds = SiteResolver(stored_sites(connection)), stored_feeds(connection)
        kept = dict(connection.execute("SELECT reply, how FROM replies").fetchall())
        grouped: dict[tuple[str, str], list[_Part]] = {}
        for part in self.parts:
            source = source_label(slug(self.source or part.series.source), part.series.kind)
            grouped.setdefault((resolver.resolve(part.site).key, source), []).append(part)

        jobs = []
        for (site, source), parts in grouped.items():
            _check_one_place_a_file(parts, site)
            feed = feeds.get((site, source), Feed(site, source))
            feed = with_typical(feed, _are_typical(parts, site), parts[0].path.name)
            shaded = _terrain_shade(connection, feed, [part.series for part in parts])
            feed = replace(feed, diffuse=self.diffuse or feed.diffuse, terrain_shade=shaded)
            payloads = tuple(_payload(part, feed, kept) for part in parts)
            jobs.append(self.job(Purpose.IMPORT, resolver.sites[site], feed, files=payloads))
        for note in resolver.notes:
            say(note)
        jobs = self.with_horizon(jobs, say)
        return jobs + self.followers(jobs, feeds)


def plan_import(call: ImportOptions, settings: Settings, known: dict[str, Site], say: Say, keep: bool = True) -> Plan:
    """Read the files, each once. With `keep` they are to be stored, and the plan holds their bytes."""
    check_choices(call.albedo, call.model)
    if call.source is not None and not slug(call.source):
        raise InputError(f"The label {call.source!r} has no letter or digit: give another --source.")
    horizon = HorizonOption.read(call.horizon, online=keep)
    parts: list[_Part] = []
    packed = {}
    for path in call.paths:
        content = load_file(path)
        found, sha256 = _parse(content, path.name, call, known), raw.digest(content)
        if call.name and len(found) > 1:
            raise InputError(f"{path.name} holds {len(found)} sites with their own names: leave out --name.")
        whose = f" (for the first of its {len(found):,} sites)" if len(found) > 1 else ""
        say(f"{path.name}: " + "; ".join(f"{key} {value}" for key, value in found[0].how.items()) + whose)
        for series in found:
            site = _site(call.name or series.name or _name_for(series, path, parts, len(found)), series)
            parts.append(_Part(with_choices(site, call.albedo, call.model, call.fill_gaps), series, path, sha256))
        if keep:
            packed[sha256] = raw.pack(content)
    if len({part.site.key for part in parts}) > MAX_SITES_PER_CALL:
        raise InputError(f"A call takes at most {MAX_SITES_PER_CALL:,} sites: split the files.")
    options = asdict(call) | {"paths": [path.name for path in call.paths]}
    return ImportPlan("import", settings, options, parts, call.source, call.diffuse, files=packed, horizon=horizon)


def plan_demo(settings: Settings) -> Plan:
    """Read pvlib's three typical years, and the papers' monthly tables."""
    parts, packed = [], {}
    years = {Path(str(files("pvlib") / "data" / file)): name for file, name in _DEMO_YEARS.items()}
    for path in (*years, Path(str(files("tasks") / "data" / "monthly_sites.csv"))):
        content = load_file(path)
        sha256 = raw.digest(content)
        packed[sha256] = raw.pack(content)
        for series in parse_file(content, path.name, ReadOptions()):
            parts.append(_Part(_site(years.get(path) or series.name or path.stem, series), series, path, sha256))
    return ImportPlan("demo", settings, {}, parts, files=packed)


def _site(name: str, series: SiteSeries) -> Site:
    return Site(name, series.latitude, series.longitude, series.country, series.elevation_m)


def _parse(content: bytes, file: str, call: ImportOptions, known: dict[str, Site]) -> list[SiteSeries]:
    """Parse a file. If that fails, its stored sites may supply what it lacks: a place, or leave to fill gaps."""
    try:
        return parse_file(content, file, call.reading)
    except InputError as error:
        refusal, options = error, call.reading
    if (site := _stored(call.name, known)) and options.latitude is None and options.longitude is None:
        options = replace(options, latitude=site.latitude, longitude=site.longitude)
    if call.fill_gaps is None and any(each.fill_gaps for each in known.values()):
        with suppress(InputError):
            found = parse_file(content, file, replace(options, fill_gaps=True))
            sites = (_stored(call.name or series.name or Path(file).stem, known) for series in found)
            if all(each and each.fill_gaps for each in sites):
                return found
    if options is not call.reading:
        try:
            return parse_file(content, file, options)
        except InputError as error:
            refusal = error
    if isinstance(refusal, IncompleteError):
        refusal.__context__ = refusal.__traceback__ = None  # they hold all the rows of the file
        refusal = with_all_needs(refusal, partial(parse_file, content, file), options, file)
        if len(call.paths) > 1:
            alone = "An option applies to every file of a call, so import this one alone if the others differ."
            refusal = IncompleteError(f"{refusal} {alone}", refusal.needs)
    raise refusal


def _stored(name: str | None, known: dict[str, Site]) -> Site | None:
    """Find the one stored site with this key or name."""
    wanted = slug(name or "")
    sites = [known[wanted]] if wanted in known else [site for site in known.values() if slug(site.name) == wanted]
    return sites[0] if len(sites) == 1 else None


def _name_for(series: SiteSeries, path: Path, earlier: list[_Part], sites_in_file: int) -> str:
    """Name a nameless site. Nameless files of one place are one site, called after the first of them."""
    for part in earlier:
        km = distance_km(part.site.latitude, part.site.longitude, series.latitude, series.longitude)
        if km < _SAME_FILE_SITE_KM and (sites_in_file == 1 or part.path != path):
            return part.site.name
    by_file = sites_in_file == 1 and slug(path.stem)
    return path.stem if by_file else coordinates_name(series.latitude, series.longitude)


def _payload(part: _Part, feed: Feed, kept: dict[str, str]) -> raw.RawPayload:
    """Name the part's raw file. Read in another way than before, it is another reply, with its own record."""
    way = raw.digest(json.dumps(part.series.how).encode())[:8]
    plain, marked = (raw.kept_name(feed.site, feed.source, part.sha256, suffix) for suffix in ("", f"-{way}"))
    name = marked if marked in kept or (plain in kept and json.loads(kept[plain]) != part.series.how) else plain
    return raw.RawPayload(name, part.sha256, part.path.name, part.sha256, part.series)


def _terrain_shade(connection: Connection, feed: Feed, new: list[SiteSeries]) -> Literal["all", "part"] | None:
    """Tell how much of the feed's beam will have the terrain's shade, once these series have joined it."""
    shades: set[Literal["all", "part"] | None] = {"all" if series.terrain_shade else None for series in new}
    if feed.results and not feed.typical and shades != {feed.terrain_shade}:

        def times(frame: pd.DataFrame) -> pd.Index:
            return frame.index if feed.kind is Kind.INTERVALS else pd.Index(frame["year"] * 12 + frame["month"])

        stored = load_readings(connection, feed)
        replaced = times(pd.concat([series.frame[has_value(series.frame)] for series in new]))
        if not times(stored[has_value(stored)]).isin(replaced).all():
            shades.add(feed.terrain_shade)
    return shades.pop() if len(shades) == 1 else "part"


def _check_one_place_a_file(parts: list[_Part], site: str) -> None:
    """Refuse two places of one file under one name: the second's values must not replace the first's."""
    places: dict[Path, tuple[float, float]] = {}
    for part in parts:
        place = part.series.latitude, part.series.longitude
        if (first := places.setdefault(part.path, place)) != place:
            raise InputError(
                f"{part.path.name} has {site} at both {coordinates_name(*first)} and {coordinates_name(*place)}: "
                "give each place a name of its own."
            )


def _are_typical(parts: list[_Part], site: str) -> bool:
    """Tell whether a feed's files hold long-term values. They must all, or none."""
    answers = {
        bool(series.frame["year"].isna().all()) if series.kind is Kind.MONTHLY_MEANS else series.typical
        for series in (part.series for part in parts)
    }
    if len(answers) > 1:
        raise InputError(f"The files of {site} mix long-term and dated values: import them under two labels.")
    return answers.pop()

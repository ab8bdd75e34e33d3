"""Plan: the jobs of a backfill, a night or a recomputation. Everything that can be refused is refused here."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from pathlib import Path

from solarcore.choices import check_model
from solarcore.errors import InputError
from solarcore.place import check_albedo
from tasks import now
from tasks.config.settings import Settings
from tasks.formats.site_list import SiteRow, read_site_list
from tasks.plan.jobs import Job, Plan, Say
from tasks.sites.gazetteer import country_code, find_city
from tasks.sites.presets import preset
from tasks.sites.resolver import SiteResolver
from tasks.sites.site import MAX_SITES_PER_CALL, Site, slug
from tasks.sources.catalog import SOURCES, online_source
from tasks.sources.online import OnlineSource, Span
from tasks.store.feeds import Feed, find_sites, stored_feeds, stored_sites
from tasks.store.migrations import Connection

_DEFAULT_YEARS = 10


@dataclass(frozen=True)
class Backfill:
    cities: Sequence[str] = ()
    sites: Path | None = None
    preset: str | None = None
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    source: str = "nasa-power"
    start: str | None = None
    end: str | None = None
    albedo: float | None = None
    model: str | None = None


def plan_backfill(call: Backfill, settings: Settings) -> Plan:
    source = online_source(call.source)
    source.secret(settings)
    check_choices(call.albedo, call.model)
    wanted = _wanted_days(call, source)
    listed = read_site_list(call.sites) if call.sites else []
    if len(call.cities) + len(listed) > MAX_SITES_PER_CALL:
        raise InputError(f"A call takes at most {MAX_SITES_PER_CALL:,} sites: split the list.")
    fixed = (preset(call.preset) if call.preset else []) + _by_coordinates(call)
    if not (call.cities or listed or fixed):
        raise InputError("No site was given: name a city, or use --preset, --sites, or --name, --lat and --lon.")

    def jobs(connection: Connection, say: Say) -> list[Job]:
        register, feeds = SiteResolver(stored_sites(connection)), stored_feeds(connection)
        named = [_by_name(city, None, register, say) for city in call.cities]
        named += [_from_list(row, call, register, say) for row in listed]
        keys = dict.fromkeys(register.resolve(with_choices(s, call.albedo, call.model)).key for s in named + fixed)
        planned = []
        for key in keys:
            feed = feeds.get((key, source.name), Feed(key, source.name))
            feed = with_kind(feed, typical=feed.monthly, what=f"data from {source.title}")
            feed = replace(feed, nightly_from=min(feed.nightly_from or wanted.first, wanted.first))
            planned.append(Job(register.sites[key], feed, wanted))
        for note in register.notes:
            say(note)
        return with_stale_siblings(planned, feeds, settings)

    return Plan("backfill", jobs, asdict(call) | {"start": wanted.first, "end": wanted.last})


def plan_nightly(settings: Settings) -> Plan:
    def jobs(connection: Connection, say: Say) -> list[Job]:
        sites, planned = stored_sites(connection), []
        for feed in stored_feeds(connection).values():
            job = Job(sites[feed.site], feed)
            if feed.nightly_from:
                wanted = Span(feed.nightly_from, _last_served(SOURCES[feed.source]))
                planned.append(replace(job, wanted=wanted, revise=True))
            elif feed.settings and job.is_stale(settings):
                planned.append(job)
        return planned

    return Plan("nightly", jobs)


def plan_recompute(queries: list[str] | None, albedo: float | None, model: str | None) -> Plan:
    check_choices(albedo, model)

    def jobs(connection: Connection, say: Say) -> list[Job]:
        sites, keys = stored_sites(connection), set(find_sites(connection, queries))
        feeds = [feed for feed in stored_feeds(connection).values() if feed.site in keys]
        return [Job(with_choices(sites[feed.site], albedo, model), feed, force=True) for feed in feeds]

    return Plan("recompute", jobs, {"sites": queries, "albedo": albedo, "model": model})


def check_choices(albedo: float | None, model: str | None) -> None:
    if albedo is not None:
        check_albedo(albedo)
    if model is not None:
        check_model(model)


def with_choices(site: Site, albedo: float | None, model: str | None) -> Site:
    return replace(site, albedo=site.albedo if albedo is None else albedo, model=model or site.model)


def with_kind(feed: Feed, typical: bool, what: str) -> Feed:
    """Long-term values and dated ones cannot be merged, and neither may silently replace the other."""
    if feed.typical not in (None, typical) and feed.settings:
        kinds = ("dated values", "a typical year or long-term means")
        raise InputError(
            f"The source {feed.source} of {feed.site} holds {kinds[not typical]}, and {what} "
            f"would bring {kinds[typical]}: import under another --source label, or remove the site first."
        )
    return replace(feed, typical=typical)


def with_stale_siblings(jobs: list[Job], feeds: dict[tuple[str, str], Feed], settings: Settings) -> list[Job]:
    """Albedo and model belong to the site, so a change reaches its other sources too."""
    sites, planned = {job.feed.site: job.site for job in jobs}, {(j.feed.site, j.feed.source) for j in jobs}
    others = (Job(sites[f.site], f) for key, f in feeds.items() if f.site in sites and key not in planned)
    return jobs + [job for job in others if job.feed.settings and job.is_stale(settings)]


def _by_coordinates(call: Backfill) -> list[Site]:
    if call.name is None and call.lat is None and call.lon is None:
        return []
    if call.name is None or call.lat is None or call.lon is None:
        raise InputError("A site by coordinates needs all of --name, --lat and --lon.")
    return [Site(call.name, call.lat, call.lon)]


def _by_name(query: str, country: str | None, register: SiteResolver, say: Say) -> Site:
    if country is None and (known := register.sites.get(slug(query))):
        say(f"{query}: took the stored site {known.key} at {known.latitude:g}, {known.longitude:g}.")
        return known
    match = find_city(query, country)
    say(match.note)
    return match.site


def _from_list(row: SiteRow, call: Backfill, register: SiteResolver, say: Say) -> Site:
    try:
        if row.latitude is None or row.longitude is None:
            site = _by_name(row.name or "", _region(row, say), register, say)
        else:
            name = row.name or coordinates_name(row.latitude, row.longitude)
            country = country_code(row.country) if row.country else None
            site = Site(name, row.latitude, row.longitude, country, row.elevation_m)
        return with_choices(site, row.albedo, None)
    except InputError as error:
        raise InputError(f"{call.sites}, line {row.line}: {error}") from None


def _region(row: SiteRow, say: Say) -> str | None:
    if row.state and row.country and country_code(row.country) != "US":
        say(f"{row.name}: {row.state} is not used, because only US states are known.")
        return row.country
    return ", ".join(filter(None, (row.state, row.country))) or None


def coordinates_name(latitude: float, longitude: float) -> str:
    return f"{abs(latitude):g}{'S' if latitude < 0 else 'N'} {abs(longitude):g}{'W' if longitude < 0 else 'E'}"


def _last_served(source: OnlineSource) -> date:
    return now.today() - timedelta(source.unserved_days)


def _wanted_days(call: Backfill, source: OnlineSource) -> Span:
    """By default the last ten whole years; with a start alone, up to today."""
    if source.name.endswith("-monthly") and (call.start or call.end):
        raise InputError(f"{source.name} is a fixed long-term mean: leave out --start and --end.")
    start = _date(call.start, "--start", 1, 1) if call.start else None
    default_end = now.today() if start else date(now.today().year - 1, 12, 31)
    end = _date(call.end, "--end", 12, 31) if call.end else default_end
    if start and call.end and end < start:
        raise InputError(f"The end {end} is before the start {start}: swap --start and --end.")
    start = start or date(max(min(end, now.today()).year - _DEFAULT_YEARS + 1, 1), 1, 1)
    wanted = Span(max(start, source.first_date), min(end, _last_served(source)))
    if wanted.last < wanted.first:
        raise InputError(
            f"{source.title} serves {source.first_date} to {_last_served(source)}: "
            "give a --start and --end that reach into that."
        )
    return wanted


def _date(text: str, option: str, month: int, day: int) -> date:
    try:
        return date(int(text), month, day) if re.fullmatch(r"\d{4}", text) else date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} {text!r} is not a date: write 2024 or 2024-06-30.") from None

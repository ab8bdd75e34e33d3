"""The plan of a backfill: which sites, and which days."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path

from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks import now
from tasks.config.settings import Settings
from tasks.formats.site_list import SiteRow, read_site_list
from tasks.plan.horizon_option import HorizonOption
from tasks.plan.jobs import Plan, Purpose, Say, SiteJob, check_choices, with_choices, with_typical
from tasks.sites.gazetteer import country_code, find_city
from tasks.sites.presets import preset
from tasks.sites.resolver import SiteResolver, coordinates_name
from tasks.sites.site import MAX_SITES_PER_CALL, Site, coordinate_slip, slug
from tasks.sources.catalog import online_source
from tasks.sources.online import OnlineSource, Span
from tasks.store.feeds import Feed, stored_feeds, stored_sites
from tasks.store.migrations import Connection
from tasks.store.readings import hours_by_day

_DEFAULT_YEARS = 10


@dataclass(frozen=True)
class BackfillOptions:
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
    fill_gaps: bool | None = None
    refresh: bool = False
    horizon: str | None = None


@dataclass(frozen=True)
class BackfillPlan(Plan):
    call: BackfillOptions
    source: OnlineSource
    wanted: Span
    listed: list[SiteRow]
    placed: list[Site]  # those that need no look-up

    def jobs(self, connection: Connection, say: Say) -> list[SiteJob]:
        call, resolver, feeds = self.call, SiteResolver(stored_sites(connection)), stored_feeds(connection)
        sites = [_by_name(city, None, resolver, say) for city in call.cities]
        sites += [_from_list(row, call.sites, resolver, say) for row in self.listed] + self.placed
        keys = dict.fromkeys(
            resolver.resolve(with_choices(site, call.albedo, call.model, call.fill_gaps)).key for site in sites
        )
        jobs = []
        for key in keys:
            feed = feeds.get((key, self.source.name), Feed(key, self.source.name))
            feed = with_typical(feed, feed.kind is Kind.MONTHLY_MEANS, f"data from {self.source.title}")
            wanted = self._refreshed_days(connection, feed) if call.refresh else self.wanted
            feed = replace(feed, nightly_from=min(feed.nightly_from or wanted.first, wanted.first))
            if resolver.sites[key].paused:
                say(f"{key} was paused, and this backfill resumes it.")
            site, purpose = (
                replace(resolver.sites[key], paused=False),
                Purpose.REFRESH if call.refresh else Purpose.BACKFILL,
            )
            jobs.append(self.job(purpose, site, feed, wanted=wanted))
        if self.source.archive_end and any(len(day or "") > len("2024") for day in (call.start, call.end)):
            say(f"{self.source.title} serves whole years, so this backfill takes {self.wanted}.")
        for note in resolver.notes:
            say(note)
        jobs = self.with_horizon(jobs, say)
        return jobs + self.followers(jobs, feeds)

    def _refreshed_days(self, connection: Connection, feed: Feed) -> Span:
        """Take the stored days for whichever of the start and the end is not given."""
        days = hours_by_day(connection, feed).index
        if self.call.start or days.empty:
            return self.wanted
        first = max(min(days[0].date(), feed.nightly_from or date.max), self.source.first_date)
        last = self.wanted.last if self.call.end else min(days[-1].date(), self.source.last_served)
        return Span(first, last) if first <= last else self.wanted


def plan_backfill(call: BackfillOptions, settings: Settings) -> Plan:
    """Check the options and read the site list."""
    source = online_source(call.source)
    source.secret(settings)
    check_choices(call.albedo, call.model)
    wanted = _wanted_days(call, source)
    listed = read_site_list(call.sites) if call.sites else []
    if len(call.cities) + len(listed) > MAX_SITES_PER_CALL:
        raise InputError(f"A call takes at most {MAX_SITES_PER_CALL:,} sites: split the list.")
    placed = (preset(call.preset) if call.preset else []) + _by_coordinates(call)
    if not (call.cities or listed or placed):
        raise InputError("No site was given: name a city, or use --preset, --sites, or --name, --lat and --lon.")
    options = asdict(call)
    if call.start or not call.refresh:  # else each site has its own days
        options |= {"start": wanted.first, "end": wanted.last}
    elif call.end:
        options |= {"end": wanted.last}
    horizon = HorizonOption.read(call.horizon)
    return BackfillPlan("backfill", settings, options, call, source, wanted, listed, placed, horizon=horizon)


def _by_coordinates(call: BackfillOptions) -> list[Site]:
    if call.name is None and call.lat is None and call.lon is None:
        return []
    if call.name is None or call.lat is None or call.lon is None:
        raise InputError("A site by coordinates needs all of --name, --lat and --lon.")
    if slip := coordinate_slip(call.lat, call.lon):
        raise InputError(f"{slip[0].upper()}{slip[1:]}.")
    return [Site(call.name, call.lat, call.lon)]


def _by_name(query: str, country: str | None, resolver: SiteResolver, say: Say) -> Site:
    if country is None and (known := resolver.sites.get(slug(query))):
        say(f"{query}: took the stored site {known.key} at {known.latitude:g}, {known.longitude:g}.")
        return known
    match = find_city(query, country)
    say(match.note)
    return match.site


def _from_list(row: SiteRow, listed: Path | None, resolver: SiteResolver, say: Say) -> Site:
    try:
        if row.latitude is None or row.longitude is None:
            site = _by_name(row.name or "", _region(row, say), resolver, say)
        else:
            name = row.name or coordinates_name(row.latitude, row.longitude)
            country = country_code(row.country) if row.country else None
            site = Site(name, row.latitude, row.longitude, country, row.elevation_m)
        return with_choices(site, row.albedo)
    except InputError as error:
        raise InputError(f"{listed}, line {row.line}: {error}") from None


def _region(row: SiteRow, say: Say) -> str | None:
    if row.state and row.country and country_code(row.country) != "US":
        say(f"{row.name}: {row.state} is not used, because only US states are known.")
        return row.country
    return ", ".join(filter(None, (row.state, row.country))) or None


def _wanted_days(call: BackfillOptions, source: OnlineSource) -> Span:
    """Work out the days to load: by default the last ten whole years; with a start alone, up to the latest."""
    if source.kind is Kind.MONTHLY_MEANS and (call.start or call.end):
        raise InputError(f"{source.name} is a fixed long-term mean: leave out --start and --end.")
    start = _date(call.start, "--start", 1, 1) if call.start else None
    latest = source.archive_end or now.today()
    default_end = latest if start or source.archive_end else date(latest.year - 1, 12, 31)
    end = _date(call.end, "--end", 12, 31) if call.end else default_end
    if start and call.end and end < start:
        raise InputError(f"The end {end} is before the start {start}: swap --start and --end.")
    start = start or date(max(min(end, latest).year - _DEFAULT_YEARS + 1, 1), 1, 1)
    wanted = Span(max(start, source.first_date), min(end, source.last_served))
    if wanted.last < wanted.first:
        raise InputError(
            f"{source.title} serves {source.first_date} to {source.last_served}: "
            "give a --start and --end that reach into that."
        )
    return wanted.whole_years() if source.archive_end else wanted


def _date(text: str, option: str, month: int, day: int) -> date:
    try:
        return date(int(text), month, day) if re.fullmatch(r"\d{4}", text) else date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{option} {text!r} is not a date: write 2024 or 2024-06-30.") from None

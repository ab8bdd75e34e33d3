"""What a design is made from: one source's checked readings, with its site's choices."""

from dataclasses import dataclass, replace

import pandas as pd

from solarcore.choices import Choices
from solarcore.energy.brief import Brief
from solarcore.energy.installation import System
from solarcore.errors import InputError
from solarcore.sky.record import Record
from solarcore.sky.seasons import MissingMonthsError
from solarcore.studies.designs import Design
from solarcore.variables import Kind
from tasks.config.settings import Settings
from tasks.plan.horizon_option import HorizonOption
from tasks.plan.imports import ImportOptions
from tasks.plan.jobs import Say, choices_for, with_choices
from tasks.sites.site import Site
from tasks.store.feeds import Feed, find_sites, stored_feeds, stored_sites, stored_warnings
from tasks.store.migrations import Connection
from tasks.store.readings import load_readings, usable_readings


@dataclass(frozen=True)
class DesignInputs:
    site: Site
    feed: Feed
    choices: Choices
    readings: pd.DataFrame
    warnings: list[tuple[str, str]]  # each a check and what it found

    def design(self, brief: Brief, system: System) -> Design:
        choices = replace(self.choices, system=system)
        record = Record.of(usable_readings(self.readings), self.site.latitude, self.site.longitude, choices)
        try:
            return Design(record, brief)
        except MissingMonthsError as error:
            raise InputError(f"{error} To estimate what is missing, add --fill-gaps.") from None


def stored_inputs(
    connection: Connection, query: str, call: ImportOptions, settings: Settings, say: Say
) -> DesignInputs:
    """Load a stored site, with the choices that `call` changes for this once."""
    (key,) = find_sites(connection, [query])
    site = with_choices(stored_sites(connection)[key], call.albedo, None, call.fill_gaps)
    if horizon := HorizonOption.read(call.horizon, online=False):
        site = replace(site, horizon=horizon.for_sites([site], say))
    feed = _feed(connection, key, call.source)
    feed = replace(feed, diffuse=call.diffuse or feed.diffuse)
    warnings = stored_warnings(connection, feed)
    return DesignInputs(site, feed, choices_for(site, feed, settings), load_readings(connection, feed), warnings)


def _feed(connection: Connection, site: str, source: str | None) -> Feed:
    """Take the source that is named, or else the only one, with intervals before monthly means."""
    feeds = [feed for feed in stored_feeds(connection).values() if feed.site == site and feed.results]
    if not feeds:
        raise InputError(f"{site} holds no data yet: `solarcore show {site}` says why.")
    hourly = [feed for feed in feeds if feed.kind is Kind.INTERVALS]
    matching = (hourly or feeds) if source is None else [feed for feed in feeds if feed.source == source]
    if len(matching) != 1:
        held = " and ".join(feed.source for feed in feeds) + ("" if source is None else f", not from {source!r}")
        raise InputError(f"{site} holds data from {held}: choose with --source.")
    return matching[0]

"""The commands with which an operator looks after a store."""

import sys
import uuid
from typing import Annotated

import typer
from typer import Argument, Context, Option

from flows.cli import options, status_view
from flows.cli.terminal import put, say
from solarcore.errors import InputError
from solarcore.variables import Kind
from tasks.config.home import Home
from tasks.report.export import write_json
from tasks.sites.site import slug
from tasks.store.feeds import Feed, find_sites, stored_feeds
from tasks.store.snapshots import open_store
from tasks.words import some_of


def status(context: Context, layout: options.TableOrJson = "table") -> None:
    """Freshness, gaps and the last runs. Exits 1 when something needs attention."""
    from tasks.watch.health import health_of

    health = health_of(Home.find(context.obj))
    if layout == "json":
        write_json(health.as_json(), sys.stdout)
    else:
        status_view.put_health(health)
    raise typer.Exit(1 if health.attention else 0)


def remove(
    context: Context,
    site: Annotated[str, Argument(help="By key or name.")],
    source: Annotated[str | None, Option(help="Drop only this source of the site.")] = None,
) -> None:
    """Drop a site, or one of its sources, with its data and results."""
    from tasks.store import writer
    from tasks.store.draft import open_draft

    home = Home.find(context.obj)
    with open_store(home) as connection:
        (key,) = find_sites(connection, [site])
        sources = [name for each, name in stored_feeds(connection) if each == key]
    if source is not None and (source := slug(source)) not in sources:
        raise InputError(f"{key} has no such source: give --source {' or '.join(sources)}.")
    with open_draft(home, str(uuid.uuid4()), "remove", {"options": {"site": key, "source": source}}, say) as draft:
        if source:
            writer.remove(draft.connection, site=key, source=source)
        if whole := not source or all(each != key for each, _ in stored_feeds(draft.connection)):
            writer.remove(draft.connection, site=key)
        draft.publish({key})
    removed = key if not source else f"{key}, whose only source was {source}" if whole else f"{source} from {key}"
    put(f"Removed {removed}.")
    say(home.in_commands("Until the next run that changes anything, `solarcore restore` brings it back."))


def pause(context: Context, sites: Annotated[list[str], Argument(metavar="SITE", help="By key or name.")]) -> None:
    """Stop nightly for these sites. Their data stay, and a site's next backfill resumes it."""
    from tasks.store import writer
    from tasks.store.draft import open_draft

    home = Home.find(context.obj)
    with open_store(home) as connection:
        keys = find_sites(connection, sites)
        enrolled = {feed.site: feed for feed in stored_feeds(connection).values() if feed.nightly_from}
    if imported := [key for key in keys if key not in enrolled]:
        raise InputError(
            f"Nightly fetches nothing for {some_of(imported)}, so there is nothing to pause: leave it out."
        )
    with open_draft(home, str(uuid.uuid4()), "pause", {"options": {"sites": keys}}, say) as draft:
        writer.set_paused(draft.connection, keys, True)
        draft.publish(set())
    command, others = _resuming_command(enrolled[keys[0]]), ", and likewise the others" if keys[1:] else ""
    put(f"Paused {some_of(keys)}. {home.in_commands(command)} resumes {keys[0]}{others}.")


def _resuming_command(feed: Feed) -> str:
    """Spell a backfill that adds no source and no earlier years, as one with the defaults might."""
    from tasks.sources.catalog import SOURCES

    days = "" if feed.kind is Kind.MONTHLY_MEANS else f" --start {feed.nightly_from}"
    if SOURCES[feed.source].archive_end and feed.nightly_from:
        days = f" --start {feed.nightly_from.year} --end {feed.nightly_from.year}"
    return f"`solarcore backfill {feed.site} --source {feed.source}{days}`"


def restore(
    context: Context,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what it would undo.")] = False,
) -> None:
    """Go back to the snapshot before the last run that changed data, or before any damage."""
    from tasks.store import restoring
    from tasks.watch.night_record import forget_damage

    home = Home.find(context.obj)
    undoable = restoring.restore(home, str(uuid.uuid4()), put, say, dry_run)
    if dry_run:
        put("Nothing has changed: leave out --dry-run to do it.")
    elif undoable:
        put(home.in_commands("Restored. `solarcore restore` again undoes this."))
        say("The next night asks the sources again, and may bring back the same values: `solarcore pause` stops that.")
    else:
        forget_damage(home)
        put(home.in_commands("Restored. `solarcore nightly` brings the enrolled sites up to date."))

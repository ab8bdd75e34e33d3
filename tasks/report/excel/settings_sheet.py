"""The sheet that says what the answers were computed with, and whose data and models they rest on."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC
from importlib.metadata import version
from typing import Any

from tasks import now
from tasks.report.credits import ELECTRICITY, providers_of
from tasks.report.excel.sheet import Book, Heading
from tasks.store.migrations import Connection
from tasks.store.select import rows
from tasks.words import some_of

NAME, CONTENT = "Settings and credits", "What the results were computed with, and whose data and models they rest on"

# Of `feeds.settings`. A run's own settings stay out, since they hold addresses and other sites' names.
_SETTINGS = {
    "model": "Model",
    "albedo": "Ground reflectance (0 to 1)",
    "diffuse": "Method for missing diffuse light",
    "fill_gaps": "Missing months may be estimated",
    "horizon_source": "Horizon",
    "losses": "System losses (%)",
    "temperature_coefficient": "Temperature coefficient (%/K)",
    "efficiency": "Module efficiency (%)",
    "version": "Computed by solarcore",
}
_FEEDS = """
    SELECT site, source, settings, coalesce(horizon_source, 'none') AS horizon_source FROM feeds JOIN sites USING (site)
    WHERE settings IS NOT NULL AND site IN (SELECT unnest(?)) ORDER BY site, source"""
_MODELS = """
    SELECT title, reference FROM models
    WHERE model IN (SELECT settings ->> 'model' FROM feeds WHERE site IN (SELECT unnest(?))) ORDER BY model"""


def add_settings(book: Book, connection: Connection, sites: list[str]) -> None:
    """Add the sheet for the sites with these keys."""
    headings = (Heading("Item"), Heading("Value", wrap_at=90), Heading("Applies to", wrap_at=50))
    sheet = book.add_sheet(NAME, headings)
    sheet.extend([("Written by", f"solarcore {version('solarcore')}"), ("Written at", now.utc().replace(tzinfo=UTC))])
    sheet.extend(_settings(connection, sites))
    sheet.extend(("Credit for data", credit) for credit in providers_of(connection, sites))
    models = (f"{row['title']}: {row['reference']}" for row in rows(connection, _MODELS, [sites]))
    others = "The sheet `models` gives each other model's reference. The sun's position is pvlib's."
    sheet.extend(("Credit for methods", credit) for credit in (*models, others, ELECTRICITY))


def _settings(connection: Connection, sites: list[str]) -> Iterator[tuple[str, Any, str]]:
    """Give each value of each setting, with the sources that have it."""
    feeds = rows(connection, _FEEDS, [sites])
    users: dict[str, dict[Any, list[str]]] = {name: defaultdict(list) for name in _SETTINGS}
    for feed in feeds:
        stored = json.loads(feed["settings"])
        values = feed | stored | stored.get("system", {})
        for name in values.keys() & _SETTINGS.keys():
            users[name][values[name]].append(f"{feed['site']} ({feed['source']})")
    for name, title in _SETTINGS.items():
        for value, labels in users[name].items():
            yield title, value, "all" if len(labels) == len(feeds) else some_of(labels)

"""What the report opens with: the sites on a map."""

from collections.abc import Iterable
from importlib.resources import files

from tasks.report.answers import plane
from tasks.report.html.evidence import Evidence
from tasks.store.select import Row


def map_sites(found: Iterable[Evidence]) -> list[Row]:
    """List each site once, with its first source's best tilt in degrees and every source's answer in words."""
    sites: dict[str, Row] = {}
    for evidence in found:
        feed, best = evidence.feed, evidence.best
        first = {name: feed[name] for name in ("site", "name", "latitude", "longitude")}
        site = sites.setdefault(feed["site"], first | {"tilt": best and best["tilt_deg"], "answers": []})
        site["answers"].append(f"{plane(best) if best else 'no answer'} from {feed['source']}")
    return list(sites.values())


def land() -> str:
    """Read the world's land as an SVG image, whose path `#land` is in degrees east and south."""
    return (files("tasks") / "data" / "land.svg").read_text(encoding="utf-8")

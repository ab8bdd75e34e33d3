"""A site's installations in words."""

import json

from solarcore.energy.installation import Layout
from solarcore.variables import ASSUMED_TEMP_AIR, ASSUMED_WIND_SPEED, WEATHER, Kind
from tasks.sources.catalog import SOURCES
from tasks.store.feeds import kind_of
from tasks.store.select import Row

_USUAL_DENSITIES = (0.4, 0.6)


def electricity_lines(feed: Row, installations: list[Row], estimated: bool) -> list[tuple[str, str]]:
    """Word the rows of `installations` for a feed that has an annual answer. `feed` holds its site's row too."""
    if not installations:
        return [("Yield", f"not worked out yet: the next night does it, or `solarcore recompute {feed['site']}`")]
    by_layout = {row["layout"]: row for row in installations}
    single, one_axis, two_axis = (by_layout[each] for each in (Layout.SINGLE, Layout.ONE_AXIS, Layout.TWO_AXIS))

    def more(row: Row) -> float:
        return float(100 * (row["yield_kwh_kwp"] / single["yield_kwh_kwp"] - 1)) if single["yield_kwh_kwp"] else 0

    text = f"{single['yield_kwh_kwp']:,.0f} kWh/kWp a year from a single plane at {single['tilt_deg']}°"
    if feed["horizon_source"]:
        text += f", after the {single['shading_loss_pct'] or 0:.1f}% that the horizon takes"
    if assumed := weather_note(feed, single, estimated):
        text += f"; {assumed}"
    rows = (
        f"{row['tilt_deg']}° at GCR {row['gcr']:g} ({more(row):+.1f}%)"
        for row in installations
        if row["layout"] == Layout.ROWS and row["gcr"] in _USUAL_DENSITIES
    )
    trackers = f"one axis {more(one_axis):+.1f}% at GCR {one_axis['gcr']:g}, and two axes {more(two_axis):+.1f}%"
    return [
        ("Yield", text),
        ("Rows", f"the best tilt, and the yield against that plane: {', '.join(rows)}"),
        ("Tracker", f"against that plane, {trackers}"),
    ]


def weather_note(feed: Row, installation: Row, estimated: bool) -> str:
    """Say what weather the yield of a stored installation assumes. Empty if none."""
    has_temp_air, has_wind = (name in (installation["checks"] or ()) for name in WEATHER)  # each is checked if there
    return assumed_weather(feed, has_temp_air, installation["temperature_assumed"], not has_wind, estimated)


def assumed_weather(feed: Row, has_temp_air: bool, lacks_temp_air: bool, lacks_wind: bool, estimated: bool) -> str:
    """Say what weather is assumed, and how to get the real one if the feed's source has it. Empty if none is."""
    wind = f"a wind of {ASSUMED_WIND_SPEED:g} m/s"
    if not lacks_temp_air:
        return f"{wind} is assumed" if lacks_wind else ""
    text = f"{ASSUMED_TEMP_AIR:g} °C is assumed" + (" for the months without temperatures" if has_temp_air else "")
    text += f", with {wind}" if lacks_wind else ""
    if feed["nightly_from"] and SOURCES[feed["source"]].has_weather and not (has_temp_air and estimated):
        return f"{text}: `solarcore backfill {feed['site']} --source {feed['source']} --refresh` brings the real ones"
    return text


def terrain_line(feed: Row) -> tuple[str, str]:
    settings = json.loads(feed["settings"] or "{}")
    return "Terrain", terrain_note(
        feed["source"], feed["terrain_shade"], bool(feed["horizon_source"]), settings.get("beam_is_shaded", False)
    )


def terrain_note(source: str, shade: str | None, has_horizon: bool, beam_is_shaded: bool) -> str:
    """Say what follows from a file whose provider has taken the terrain's shade out of the beam."""
    whose = "the file's beam" if shade == "all" else "the beam of some of its files"
    text = f"{whose} is already shaded by the terrain, so these are not an open site's figures"
    if beam_is_shaded:
        return f"{text}; the horizon shades only the diffuse light, and its loss is that part alone"
    if has_horizon and kind_of(source) is Kind.MONTHLY_MEANS:  # an hour that has lost its beam cannot lose it again
        return f"{text}; any terrain in your own horizon counts twice, so give only what stands nearer"
    return text

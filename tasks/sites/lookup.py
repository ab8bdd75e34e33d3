"""Finding a stored site by any name of its city."""

from contextlib import suppress
from difflib import get_close_matches

from solarcore.errors import InputError
from tasks.config.shell import shell_word
from tasks.sites.gazetteer import cities_called, find_city
from tasks.sites.site import SAME_SITE_KM, Site, distance_km, slug

_SAME_KEY_KM = 2 * SAME_SITE_KM  # the papers put Khartoum 32 km from GeoNames' point


def sites_of_city(stored: dict[str, Site], query: str) -> list[str]:
    """Find the keys of the stored sites that are the city which `backfill` takes the query for, or refuse."""
    city = None
    with suppress(InputError):  # its remedies are options of `backfill`
        city = find_city(query).site
    if city and (keys := _keys_of(city, stored)):
        return keys

    namesakes = cities_called(query)
    near = [key for each in namesakes for key in _keys_of(each, stored)]
    near += [city.key] if city and city.key in stored else []
    near = list(dict.fromkeys(near or get_close_matches(slug(query), stored, cutoff=0.6)))
    remedies = []
    if city and city.key not in stored:
        remedies.append(f"`solarcore backfill {shell_word(query.strip(' -'))}` loads it")
    elif namesakes and not city:
        remedies.append("several towns have that name, so add the country, here or to `solarcore backfill`")
    if near:
        remedies.append(f"did you mean {' or '.join(near)}?")
    remedy = "; or ".join(remedies) or "`solarcore show` lists them"
    raise InputError(f"There is no site {query!r} in the store: {remedy}{'' if near else '.'}")


def _keys_of(city: Site, stored: dict[str, Site]) -> list[str]:
    """Find the sites that lie at a city and bear its name. Neither is enough alone."""
    if city.key in stored and _km(city, stored[city.key]) <= _SAME_KEY_KM:
        return [city.key]
    close = {key: site for key, site in stored.items() if _km(city, site) <= SAME_SITE_KM}
    same_name = [key for key, site in close.items() if slug(site.name) == slug(city.name)]
    return same_name or [key for key, site in close.items() if _city_of(site) == city]


def _city_of(site: Site) -> Site | None:
    """Find the city that a site is named after: Makkah, for a site called Mecca that lies there."""
    return next((city for city in cities_called(site.name) if _km(city, site) <= SAME_SITE_KM), None)


def _km(one: Site, other: Site) -> float:
    return distance_km(one.latitude, one.longitude, other.latitude, other.longitude)

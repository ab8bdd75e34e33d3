"""Matching the sites that a user names with those that the store holds."""

from dataclasses import replace

from solarcore.errors import InputError
from tasks.sites.site import SAME_SITE_KM, Site, distance_km, slug

_SAME_SPOT_KM = 0.001


class SiteResolver:
    """The stored sites, and those that the call has added so far."""

    def __init__(self, stored: dict[str, Site]) -> None:
        self.sites = dict(stored)
        self.notes: list[str] = []
        self._keys_by_name: dict[str, list[str]] = {}
        for key, site in stored.items():
            self._keys_by_name.setdefault(slug(site.name), []).append(key)

    def resolve(self, site: Site) -> Site:
        """Find the site to use. A known name within 30 km keeps its place; a known key further off is refused."""
        name = slug(site.name)
        namesakes = [self.sites[key] for key in (site.key, *self._keys_by_name.get(name, ())) if key in self.sites]
        for known in namesakes:
            km = distance_km(site.latitude, site.longitude, known.latitude, known.longitude)
            place = f"{known.latitude:g}, {known.longitude:g}"
            if km <= SAME_SITE_KM:
                if km > _SAME_SPOT_KM:
                    self.notes.append(f"{known.key} is known {km:.1f} km away, and keeps its coordinates {place}.")
                return self._put(known, site)
            if known.key == site.key:
                raise InputError(
                    f"The site {known.key} is at {place}, {km:.0f} km from the place given: "
                    f"write {known.key} to mean that site, use another --name, or `solarcore remove` it first."
                )
        self._keys_by_name.setdefault(name, []).append(site.key)
        return self._put(site, site)

    def _put(self, known: Site, given: Site) -> Site:
        self.sites[known.key] = replace(
            known,
            elevation_m=given.elevation_m if known.elevation_m is None else known.elevation_m,
            albedo=known.albedo if given.albedo is None else given.albedo,
            model=given.model or known.model,
            fill_gaps=known.fill_gaps if given.fill_gaps is None else given.fill_gaps,
        )
        return self.sites[known.key]


def coordinates_name(latitude: float, longitude: float) -> str:
    """Name a site that has no name, such as `31.2N 29.9E`."""
    return f"{abs(latitude):g}{'S' if latitude < 0 else 'N'} {abs(longitude):g}{'W' if longitude < 0 else 'E'}"

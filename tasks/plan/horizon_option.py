"""What `--horizon` asks for: a file, PVGIS's terrain, or none."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from solarcore.energy.horizon import Horizon
from solarcore.errors import InputError
from tasks.formats.horizon_files import HorizonFile, read_horizon
from tasks.sites.site import Site, distance_km

AWAITED = Horizon(from_pvgis=True)  # stands for a site's terrain until PVGIS has been asked
_SAME_SKYLINE_KM = 2


@dataclass(frozen=True)
class HorizonOption:
    text: str
    file: HorizonFile | None = None

    @classmethod
    def read(cls, text: str | None, online: bool = True) -> Self | None:
        """Read the option's file, if it names one. None is no option. Only an `online` command may ask PVGIS."""
        if text is None:
            return None
        if text.casefold() not in ("pvgis", "none"):
            return cls(Path(text).name, read_horizon(Path(text).expanduser()))
        if text.casefold() == "pvgis" and not online:
            raise InputError(
                "This command asks no service: give --horizon a file that you have downloaded from PVGIS, "
                "or store the horizon with `solarcore recompute SITE --horizon pvgis`."
            )
        return cls(text.casefold())

    def for_sites(self, sites: list[Site], say: Callable[[str], None]) -> Horizon:
        """Give the horizon that these sites are to have, and say how its file was read."""
        if self.file is None or not sites:
            return AWAITED if self.text == "pvgis" else Horizon()
        if len(keys := {site.key for site in sites}) > 1:
            raise InputError(
                f"{self.text} is the horizon of one place, and this call is for {len(keys):,} sites: "
                "give it to one site at a time."
            )
        site = sites[0]
        horizon = self.file.at(site.latitude)
        say(f"{self.text}: {self.file.how}")
        km = distance_km(*self.file.place, site.latitude, site.longitude) if self.file.place else 0
        if km <= _SAME_SKYLINE_KM:
            return horizon
        say(f"Warning: {self.text} was made for a place {km:,.0f} km from {site.key}, and is used all the same.")
        return replace(horizon, from_pvgis=False)

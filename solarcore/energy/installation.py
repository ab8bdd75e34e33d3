"""What is built: a layout with its angles, and the constants of its modules. Light to import."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from solarcore.errors import InputError
from solarcore.place import check_number


class Layout(StrEnum):
    SINGLE = "single"
    ROWS = "rows"
    EAST_WEST = "east_west"  # ridges that touch
    ONE_AXIS = "one_axis"  # level, north to south, with backtracking
    TWO_AXIS = "two_axis"  # standing alone

    @property
    def tracks(self) -> bool:
        return self in (Layout.ONE_AXIS, Layout.TWO_AXIS)

    @property
    def has_best_tilt(self) -> bool:
        """Whether a tilt is searched for. For ridges flat would win, and nobody builds that."""
        return self in (Layout.SINGLE, Layout.ROWS)


USUAL_GCR = {Layout.SINGLE: 0.0, Layout.ROWS: 0.4, Layout.EAST_WEST: 1.0, Layout.ONE_AXIS: 0.35, Layout.TWO_AXIS: 0.0}
RIDGE_TILT, RIDGE_AZIMUTH = 10, 90


class Installation(NamedTuple):
    """A layout, its ground coverage ratio, and its angles in degrees, which a tracker ignores."""

    layout: Layout
    gcr: float = 0.0
    tilt: float = 0
    azimuth: float = 0


@dataclass(frozen=True)
class System:
    """The constants of the modules and of what follows them, all in percent."""

    losses: float = 14.0  # wiring, mismatch, dirt and the inverter
    temperature_coefficient: float = -0.37  # of the power, for each kelvin
    efficiency: float = 21.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_number(name.replace("_", " "), value)
        if not 0 <= self.losses < 100:
            raise InputError(f"Losses of {self.losses:g}% are out of range: give 0 or more, and under 100.")
        if not (-1 <= self.temperature_coefficient <= -0.05 or self.temperature_coefficient == 0):
            raise InputError(
                f"A temperature coefficient of {self.temperature_coefficient:g}% for each kelvin is out of range: "
                "give -1 to -0.05, such as -0.37, or 0 for none."
            )
        if not 1 <= self.efficiency <= 100:
            raise InputError(f"An efficiency of {self.efficiency:g}% is out of range: give 1 to 100, such as 21.")

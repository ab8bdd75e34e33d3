"""A site's record of light, from intervals or monthly means, with the hours that stand in for what it lacks."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import pandas as pd

from solarcore.choices import Choices
from solarcore.sky.filling import estimate_missing
from solarcore.sky.means import monthly_means_of, prepare_means, used_means
from solarcore.sky.prepare import Sky, prepare_sky
from solarcore.sky.synthetic import synthesize_hours
from solarcore.variables import Basis, Kind


def kind_of_frame(frame: pd.DataFrame) -> Kind:
    """Tell monthly means, which have `month` and no DatetimeIndex, from intervals."""
    return Kind.MONTHLY_MEANS if "month" in frame and not isinstance(frame.index, pd.DatetimeIndex) else Kind.INTERVALS


@dataclass(frozen=True)
class Record:
    latitude: float
    longitude: float
    choices: Choices
    sky: Sky | None  # of real intervals
    means: pd.DataFrame  # given, or taken from the intervals

    @classmethod
    def of(cls, frame: pd.DataFrame, latitude: float, longitude: float, choices: Choices) -> Self:
        if kind_of_frame(frame) is Kind.MONTHLY_MEANS:
            return cls(latitude, longitude, choices, None, prepare_means(frame, latitude))
        sky = prepare_sky(frame, latitude, longitude, albedo=choices.albedo, diffuse=choices.diffuse)
        return cls(latitude, longitude, choices, sky, monthly_means_of(sky))

    @property
    def basis(self) -> Basis:
        """What the hourly models run on."""
        return Basis.HOURS if self.sky else Basis.SYNTHETIC_HOURS

    @property
    def monthly_diffuse(self) -> Literal["erbs", "page"]:
        return "page" if self.choices.diffuse == "page" else "erbs"

    @cached_property
    def used(self) -> pd.DataFrame:
        return used_means(self.means)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The means of the missing calendar months, if they are to be estimated."""
        return estimate_missing(self.used, self.latitude) if self.choices.fill_gaps else self.used.iloc[:0]

    @cached_property
    def filled(self) -> pd.DataFrame:
        return self.used if self.estimates.empty else pd.concat([self.used, self.estimates])

    @cached_property
    def synthetic(self) -> Sky | None:
        """Synthetic hours for the months that have no real ones, if there are any."""
        months = self.estimates if self.sky else self.filled
        if months.empty:
            return None
        hours = synthesize_hours(months, self.latitude, self.longitude, diffuse=self.monthly_diffuse)
        return prepare_sky(hours, self.latitude, self.longitude, albedo=self.choices.albedo)

    @property
    def skies(self) -> list[Sky]:
        return [sky for sky in (self.sky, self.synthetic) if sky]

"""A design in words and as records."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from solarcore.energy.installation import Installation, Layout
from solarcore.errors import InputError
from solarcore.periods import month_name
from solarcore.studies.designs import Design, Option
from tasks.report.answers import BASES, degrees, only_flags, place
from tasks.report.design_inputs import DesignInputs
from tasks.report.direction import CLOCK_GAIN_PCT
from tasks.report.electricity import assumed_weather, terrain_note
from tasks.store.select import Row

Lines = list[tuple[str, str]]

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_SAME_PCT = 0.05  # prints as 0.0
_WORTH_SAYING_PCT = 0.5


@dataclass(frozen=True)
class DesignWords:
    inputs: DesignInputs
    design: Design
    kwp: float | None

    @property
    def title(self) -> str:
        site = self.inputs.site
        return f"{site.name} ({site.key}), {place(site.latitude, site.longitude)}, from {self.inputs.feed.source}"

    def records(self) -> dict[str, list[Row]]:
        tables = {
            name: [
                {str(key): value for key, value in row.items()}
                for row in table.replace(np.nan, None).to_dict("records")
            ]
            for name, table in self.design.tables().items()
        }
        feed = self.inputs.feed
        rests_on = {
            "basis": self.design.record.basis.value,
            "estimated_months": ",".join(self._estimated_months()).lower() or None,
        }
        return tables | {"design": [{"site": feed.site, "source": feed.source} | tables["design"][0] | rests_on]}

    def lines(self) -> Lines:
        """Give the answer as lines, each a label and a sentence."""
        lines = [
            ("Design", self._what()),
            ("Yield", self._yield()),
            ("Weakest", self._weakest()),
            ("Cost", self._cost()),
            ("Leeway", self._leeway()),
            ("Direction", self._direction()),
            ("Alone", self._against_single()),
            ("All year", self._all_year()),
            ("Land", self._land()),
            ("Losses", self._losses()),
        ]
        return [(label, text) for label, text in lines if text]

    def caveats(self) -> Lines:
        """Say what the answer assumes, and what the checks found."""
        design, feed, choices = self.design, self.inputs.feed, self.inputs.choices
        estimated, light = self._estimated_months(), design.plant.light
        lacks = light.temperature_assumed, light.much_of_it(light.wind_assumed)
        terrain = terrain_note(feed.source, feed.terrain_shade, bool(choices.horizon), choices.beam_is_shaded)
        lines = [
            ("Facing", self._other_way()),
            ("Basis", BASES.get(design.record.basis, "")),
            ("Estimated", f"{', '.join(estimated)} (*), by --fill-gaps" if estimated else ""),
            ("Assumed", assumed_weather(feed.to_row(), not light.temp_air_assumed.all(), *lacks, bool(estimated))),
            ("Terrain", terrain if feed.terrain_shade else ""),
            *(
                ("Warning", f"{check}: {detail}")
                for check, detail in self.inputs.warnings
                if not only_flags(check, feed.source)
            ),
        ]
        return [(label, text) for label, text in lines if text]

    def months_table(self) -> tuple[list[str], list[list[str]]]:
        months, output = self.design.season.months, self.design.chosen.output
        figures = {"kWh/m²": (output.irradiation, ",.0f"), "kWh/kWp": (output.delivered, ",.0f")}
        if self.design.brief.worst_month:
            figures["a day"] = self.design.daily(output.delivered), ".2f"
        if self.kwp:
            figures["kWh"] = self.kwp * output.delivered, ",.0f" if self.kwp >= 1 else ".1f"
        body = [
            [name, *("-" if np.isnan(value) else format(value, form) for value in values[months])]
            for name, (values, form) in figures.items()
        ]
        names, estimated = (month_name(month + 1) for month in months), self._estimated_months()
        return ["", *(f"{name}*" if name in estimated else name for name in names)], body

    def _estimated_months(self) -> list[str]:
        season, estimates = self.design.season, self.design.record.estimates
        return [] if season.dates else [month_name(month) for month in estimates["month"] if month - 1 in season.months]

    def _what(self) -> str:
        layout, gcr, tilt, _ = installation = self.design.chosen.installation
        spacing = f"at GCR {gcr:g}, a pitch of {1 / gcr:.3g} panel widths" if gcr else ""
        return {
            Layout.SINGLE: f"a single plane, {_angles(installation)}",
            Layout.ROWS: f"rows {spacing}, {_angles(installation)}",
            Layout.EAST_WEST: f"east-west ridges that touch, at {tilt:g}°",
            Layout.ONE_AXIS: f"one-axis trackers {spacing}, turning to 60° with backtracking",
            Layout.TWO_AXIS: "a two-axis tracker that stands alone",
        }[layout]

    def _yield(self) -> str:
        delivered = self.design.chosen.output.delivered.sum()
        size = f", so {_amount(self.kwp * delivered)} kWh from {self.kwp:,.10g} kWp" if self.kwp else ""
        return f"{_amount(delivered)} kWh/kWp {self._when()}{size}"

    def _when(self) -> str:
        brief, months = self.design.brief, self.design.season.months
        names = [month_name(month + 1) for month in months]
        in_a_row = len(months) > 2 and all((after - before) % 12 == 1 for before, after in pairwise(months))
        season = (
            "a year" if len(months) == 12 else f"in {f'{names[0]} to {names[-1]}' if in_a_row else ', '.join(names)}"
        )
        if not self.design.season.dates:
            return season
        first, last = self.design.season.dates
        if (last - first).days > 365:
            return f"{season}, as a mean of {first} to {last}"
        return f"{season}, within {first} to {last}" if brief.months else f"from {first} to {last}"

    def _weakest(self) -> str:
        if not self.design.brief.worst_month:
            return ""
        daily = self.design.daily(self.design.chosen.output.delivered)
        size = f", so {self.kwp * np.nanmin(daily):,.2f} kWh" if self.kwp else ""
        dark = "; months with almost no sun are left out" if np.isnan(daily[self.design.season.months]).any() else ""
        return f"{month_name(int(np.nanargmin(daily)) + 1)}, with {np.nanmin(daily):.2f} kWh/kWp a day{size}{dark}"

    def _cost(self) -> str:
        design = self.design
        chosen, best = design.chosen, design.best
        if not design.band:
            return f"{self._against(design.best_single)} a single plane at its best, {self._named(design.best_single)}"
        if chosen.installation == best.installation:
            return "none: this is the best" + (" for the weakest month" if design.brief.worst_month else "")
        if chosen.score > best.score:
            return f"none: it yields {self._against(best)} the best facing south or north, {self._named(best)}"
        return f"{self._against(best)} the best, {self._named(best)}"

    def _leeway(self) -> str:
        design, band = self.design, self.design.band
        if not band:
            return ""
        near, own = f"{degrees(band.low, band.high)} stays within 1% of", design.best_this_way
        if own.installation == design.best.installation:
            return f"{near} the best tilt"
        if (gain := _percent(own.score, design.chosen.score)) < _SAME_PCT:
            return f"facing {_facing(own.installation.azimuth)}, {near} the best tilt"
        return f"facing this way the best tilt is {band.tilt}°, which adds {gain:.1f}%; {near} that"

    def _direction(self) -> str:
        design = self.design
        if design.brief.azimuth != "best" or design.plant.horizon:
            return ""
        if not design.record.sky:
            return "monthly means cannot tell whether turning it east or west would gain"
        if any(check == "clock" for check, _ in self.inputs.warnings):
            return "east and west results are unreliable, because the clock is in doubt"
        if 0 < _percent(design.chosen.score, design.best.score) <= CLOCK_GAIN_PCT:
            return "no reason to turn it east or west: a clock error too small to detect could give that gain"
        return ""

    def _other_way(self) -> str:
        """Say so if a plane that faces the equator only by default would do clearly better another way."""
        best, own = self.design.best, self.design.best_this_way
        if self.design.brief.azimuth is not None or (gain := _percent(best.score, own.score)) < _WORTH_SAYING_PCT:
            return ""
        return f"it faces the equator by default; {_angles(best.installation)} adds {gain:.1f}%: see --azimuth best"

    def _against_single(self) -> str:
        if self.design.brief.layout is not Layout.ROWS:
            return ""
        single = self.design.best_single
        return f"the rows yield {self._against(single)} a single plane at its best, {self._named(single)}"

    def _all_year(self) -> str:
        """Say what a plane chosen for a season or the weakest month gives up over the year, if there is a year."""
        brief, (_, _, tilt, azimuth) = self.design.brief, self.design.chosen.installation
        if (
            self.design.band
            and (brief.worst_month or len(self.design.season.months) < 12)
            and not (brief.start or brief.end)
        ):
            with suppress(InputError):
                year = Design(
                    self.design.record, replace(brief, tilt=tilt, azimuth=azimuth, months=None, worst_month=False)
                )
                words = replace(self, design=year)
                best = f"{words._against(year.best)} the year's best, {_angles(year.best.installation)}"
                return f"{_amount(year.chosen.score)} kWh/kWp, {best}"
        return ""

    def _land(self) -> str:
        gcr, efficiency = self.design.brief.gcr, self.design.plant.system.efficiency / 100
        if not gcr:
            return ""
        area = f"; {self.kwp:,.10g} kWp take {_amount(self.kwp / gcr / efficiency)} m²" if self.kwp else ""
        return f"{_amount(self.design.chosen.output.delivered.sum() * gcr * efficiency)} kWh for each m²{area}"

    def _losses(self) -> str:
        light, losses = self.design.losses_pct()
        applies = {"horizon": self.design.plant.horizon, "rows": self.design.brief.gcr}
        steps = (
            f"{step} {loss:.1f}%" if loss > -_SAME_PCT else f"{step} gains {-loss:.1f}%"
            for step, loss in losses.items()
            if applies.get(step, True)
        )
        return f"of {_amount(light)} kWh/m² in the open, in turn: {', '.join(steps).replace('-0.0', '0.0')}"

    def _against(self, other: Option) -> str:
        more = _percent(self.design.chosen.score, other.score)
        return "as much as" if abs(more) < _SAME_PCT else f"{abs(more):.1f}% {'less' if more < 0 else 'more'} than"

    def _named(self, option: Option) -> str:
        worst = self.design.brief.worst_month
        score = f"{option.score:.2f} a day in its weakest month" if worst else f"{_amount(option.score)} kWh/kWp"
        return f"{_angles(option.installation)} ({score})"


def _angles(installation: Installation) -> str:
    return f"{installation.tilt:g}° facing {_facing(installation.azimuth)}" if installation.tilt else "flat"


def _facing(azimuth: float) -> str:
    towards = _COMPASS[round(azimuth / 45) % 8]
    return f"{azimuth:g}° ({towards})" if azimuth % 90 else towards


def _percent(value: float, base: float) -> float:
    return 100 * (value / base - 1) if base else 0.0


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"

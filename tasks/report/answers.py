"""A site's answer in words, for `show` and for the report."""

from dataclasses import dataclass
from itertools import groupby

from expectations.checks import Effect, checks_of, dropping_checks
from solarcore.periods import MAX_ESTIMATED_MONTHS, MONTHS, month_name
from solarcore.variables import Basis, Kind
from tasks.report.direction import direction_advice
from tasks.report.electricity import electricity_lines, terrain_line
from tasks.store.feeds import kind_of
from tasks.store.migrations import Connection
from tasks.store.select import Row, rows

_WORTH_ADJUSTING_PCT = 3.0
_NEVER_DARK_DEG = 60  # no month is dark at a lower latitude
BASES = {
    Basis.SYNTHETIC_HOURS: "synthetic hours, made from the monthly means",
    Basis.MONTHLY_MEANS: "monthly means, by a model that tends to give too flat a plane and too little gain",
}
# The report runs each of these once for all sites, so each keeps `site` and `source` and has one {feed}.
FACTS = {
    "best": "SELECT * FROM recommendations WHERE {feed}",
    "months": "SELECT * FROM optimum_angles WHERE {feed} AND {model}",
    "orientation": "SELECT * FROM optimum_orientation WHERE {feed} AND {model}",
    "by_year": "SELECT * FROM optimum_by_year WHERE {feed} AND {model}",
    "gains": "SELECT * FROM schedule_gains WHERE {feed} AND {model}",
    "two_tilts": "SELECT * FROM schedules WHERE {feed} AND {model} AND schedule = 'two_tilts' ORDER BY month",
    "installations": """
        SELECT * FROM installations LEFT JOIN (
            SELECT site, source, list(check_name) AS checks FROM quality_checks WHERE {run} GROUP BY ALL
        ) USING (site, source) WHERE {feed} ORDER BY gcr""",
    "annual": "SELECT * FROM optimum_angles WHERE {feed} AND period = 'annual' ORDER BY model",
    "coverage": "SELECT * FROM coverage WHERE {feed} ORDER BY year, month",
    "warnings": "SELECT * FROM quality_checks WHERE {feed} AND {run} AND outcome <> 'pass'",
    "scores": "SELECT * FROM model_scores WHERE {feed} AND plane = 'all' AND basis = 'all' ORDER BY rmse_w_m2",
}


@dataclass(frozen=True)
class Answer:
    """What the store says about one source of one site."""

    feed: Row  # the rows of `sites` and `feeds` together, and the `model` in force
    facts: dict[str, list[Row]]

    @property
    def best(self) -> Row | None:
        return next(iter(self.facts["best"]), None)

    @property
    def clock_is_doubtful(self) -> bool:
        return any((row["check_name"], row["outcome"]) == ("clock", "warn") for row in self.facts["warnings"])

    @property
    def estimated_months(self) -> list[str]:
        return estimated_months(self.best) if self.best else []

    @property
    def title(self) -> str:
        feed = self.feed
        return f"{feed['name']} ({feed['site']}), {place(feed['latitude'], feed['longitude'])}, from {feed['source']}"

    def monthly_optima(self) -> list[Row | None]:
        by_period = {row["period"]: row for row in self.facts["months"]}
        return [by_period.get(month) for month in MONTHS]

    def lines(self) -> list[tuple[str, str]]:
        """Give the answer as lines, each a label and a sentence."""
        lines = self._verdict(self.best) if self.best else [("Angle", self._why_not())]
        if self.feed["terrain_shade"]:
            lines.append(terrain_line(self.feed))
        if scores := self.facts["scores"]:
            first = scores[0]
            lines.append(("Measured", f"{first['model']} fits best, with an RMSE of {first['rmse_w_m2']:.1f} W/m²"))
        if self.facts["coverage"]:
            lines.append(("Data", self._data()))
        flags = [row for row in self.facts["warnings"] if only_flags(row["check_name"], self.feed["source"])]
        if flags:
            counts = ", ".join(f"{row['check_name']} {row['failed_count']:,}" for row in flags)
            lines.append(("Flags", f"intervals that are flagged but used: {counts}"))
        warnings = [row for row in self.facts["warnings"] if row not in flags]
        lines += [("Warning", f"{row['check_name']}: {row['detail']}") for row in warnings]
        if self.feed["last_error"]:
            lines.append(("Last error", self.feed["last_error"]))
        return lines

    def _verdict(self, best: Row) -> list[tuple[str, str]]:
        lines = [
            ("Angle", f"{plane(best)}: {best['irradiation_kwh_m2']:,.0f} kWh/m² a year, by {best['model']}"),
            ("Estimated", self._estimated()),
            ("Basis", BASES.get(best["basis"], "")),
            ("Gain", f"{best['gain_pct']:.1f}% over a flat panel"),
            ("Leeway", f"{best['tilt_low_deg']}° to {best['tilt_high_deg']}° stays within 1% of the best"),
            ("Direction", self._direction(best)),
            ("Models", self._models(best)),
            ("Years", self._years(best)),
            ("Adjusting", self._adjusting(best)),
            *electricity_lines(self.feed, self.facts["installations"], bool(self.estimated_months)),
        ]
        return [(label, text) for label, text in lines if text]

    def _estimated(self) -> str:
        if not (months := self.estimated_months):
            return ""
        return f"{', '.join(months)} had too little data, so --fill-gaps took the clearness of the months around"

    def _direction(self, best: Row) -> str:
        if best["basis"] != Basis.HOURS:
            return "monthly means cannot tell whether turning it east or west would gain"
        return direction_advice(best, self.facts["orientation"][0], self.clock_is_doubtful)

    def _models(self, best: Row) -> str:
        if best["worst_loss_pct"] is None:
            tilts = " and ".join(f"{row['model']} {row['tilt_deg']}°" for row in self.facts["annual"])
            return f"the two monthly models tend to err alike: {tilts}"
        optima = degrees(best["panel_min_tilt_deg"], best["panel_max_tilt_deg"])
        return (
            f"six common models put the best tilt at {optima}; whichever is right, "
            f"this plane loses at most {best['worst_loss_pct']:.1f}%"
        )

    def _years(self, best: Row) -> str:
        years = self.facts["by_year"]
        if len(years) < 2:
            return ""
        tilts = [row["tilt_deg"] if row["azimuth_deg"] == best["azimuth_deg"] else 0 for row in years]
        text = f"in {len(years)} complete years the best tilt was {degrees(min(tilts), max(tilts))}"
        if (p90 := best["p90_interannual_kwh_m2"]) is None:
            return text
        return f"{text}; P90 is {p90:,.0f} kWh/m² (weather alone, not data or model error)"

    def _adjusting(self, best: Row) -> str:
        yields = {row["schedule"]: row["irradiation_kwh_m2"] for row in self.facts["gains"]}
        twice, monthly = (100 * (yields[name] / yields["fixed"] - 1) for name in ("two_tilts", "monthly"))
        verdict = "pays" if twice >= _WORTH_ADJUSTING_PCT else "pays little"
        settings = ", ".join(_settings(self.facts["two_tilts"], best["azimuth_deg"]))
        return f"{verdict}: twice a year adds {twice:.1f}% ({settings}), and monthly {monthly:.1f}%"

    def _why_not(self) -> str:
        if not self.facts["coverage"]:
            return "none yet: no data are stored"
        missing = self._missing_months()
        text = f"none for the year, which needs every month at least 90% covered; missing: {', '.join(missing)}"
        if len(missing) > MAX_ESTIMATED_MONTHS:
            who = "--fill-gaps estimates" if self.feed["fill_gaps"] else "an estimate can stand in for"
            return f"{text}. That is {len(missing)} months, and {who} at most {MAX_ESTIMATED_MONTHS}"
        stored = self.feed["run_id"] != "analyze"
        how = f"run `solarcore recompute {self.feed['site']} --fill-gaps`" if stored else "add --fill-gaps"
        return f"{text}. To estimate {'it' if len(missing) == 1 else 'them'}, {how}" if missing else text

    def _missing_months(self) -> list[str]:
        """Name the calendar months that have daylight and no used data."""
        missing = set(range(1, 13)) - {row["month"] for row in self.facts["coverage"] if row["used"]}
        if abs(self.feed["latitude"]) > _NEVER_DARK_DEG:
            from solarcore.sky.coverage import dark_months  # imports pvlib, which `show` otherwise does without

            missing = {month for month in missing if not dark_months(self.feed["latitude"])[month - 1]}
        return [month_name(month) for month in sorted(missing)]

    def _data(self) -> str:
        months, best = self.facts["coverage"], self.best
        if months[0]["year"] is None or self.feed["typical"]:
            span = "long-term monthly means" if months[0]["year"] is None else "a typical year"
        else:
            span = " to ".join(f"{month_name(row['month'])} {row['year']}" for row in (months[0], months[-1]))
        used = [row["coverage"] for row in months if row["used"]]
        text = f"{span}, {len(used)} of {12 if months[0]['year'] is None else len(months)} months used"
        if scaled := sum(coverage < 0.9995 for coverage in used):
            text += f" ({scaled} with small gaps)"
        if best and (share := best["diffuse_estimated_pct"]):
            part = "" if share > 99.5 else f"for {share:.2g}% of it "
            text += f"; diffuse light {part}estimated by {self.feed['diffuse']}"
        return f"{text}; albedo {self.feed['albedo']:g}"


def estimated_months(best: Row) -> list[str]:
    """Name the months that a row of `recommendations` rests on estimates for, such as `Dec`."""
    return best["estimated_months"].title().split(",") if best["estimated_months"] else []


def only_flags(check: str, source: str) -> bool:
    """Tell whether the check's warning leaves the data in use, which is common in sound hourly files."""
    flags_only = check in checks_of("rows", Effect.FLAG) and check not in dropping_checks()
    return flags_only and kind_of(source) is Kind.INTERVALS


def answers_for(connection: Connection, site: str) -> list[Answer]:
    feeds = rows(
        connection,
        f"""SELECT *, settings ->> 'model' AS model FROM sites JOIN feeds USING (site)
            WHERE site = {_literal(site)} ORDER BY source""",
    )
    return [Answer(feed, _facts(connection, feed)) for feed in feeds]


def _facts(connection: Connection, feed: Row) -> dict[str, list[Row]]:
    conditions = {
        "feed": f"site = {_literal(feed['site'])} AND source = {_literal(feed['source'])}",
        "model": f"model = {_literal(feed['model'])}",
        "run": f"run_id = {_literal(feed['run_id'])}",
    }
    return {name: rows(connection, sql.format(**conditions)) for name, sql in FACTS.items()}


def _literal(text: str | None) -> str:
    """Quote text for SQL. Binding it makes DuckDB import pandas, which takes longer than all the rest of `show`."""
    return "NULL" if text is None else "'" + text.replace("'", "''") + "'"


def place(latitude: float, longitude: float) -> str:
    return f"{abs(latitude):.2f}° {'S' if latitude < 0 else 'N'} {abs(longitude):.2f}° {'W' if longitude < 0 else 'E'}"


def facing(azimuth: int) -> str:
    return "south" if azimuth == 180 else "north"


def plane(row: Row) -> str:
    return f"{row['tilt_deg']}° facing {facing(row['azimuth_deg'])}" if row["tilt_deg"] else "flat"


def degrees(low: int, high: int) -> str:
    return f"{low}°" if low == high else f"{low}° to {high}°"


def _settings(schedule: list[Row], usual_azimuth: int) -> list[str]:
    """Word each setting with its months, such as `48° Oct to Mar`."""

    def setting(row: Row) -> str:
        return f"{row['tilt_deg']}°" if row["azimuth_deg"] == usual_azimuth and row["tilt_deg"] else plane(row)

    change = next((i for i in range(12) if setting(schedule[i]) != setting(schedule[i - 1])), 0)
    runs = ((name, list(run)) for name, run in groupby(schedule[change:] + schedule[:change], setting))
    return [f"{name} {month_name(run[0]['month'])} to {month_name(run[-1]['month'])}" for name, run in runs]

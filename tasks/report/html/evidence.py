"""Everything that the report shows of each source, with one query for each table whatever the sites."""

from collections import defaultdict
from dataclasses import dataclass

from solarcore.studies.ensemble import ENSEMBLE
from solarcore.variables import Kind
from tasks.report.answers import FACTS, Answer
from tasks.store.feeds import kind_of
from tasks.store.migrations import Connection
from tasks.store.select import Row, rows

_CONDITIONS = {
    "feed": "list_contains(?, site)",
    "model": "(site, source, model) IN (SELECT (site, source, settings ->> 'model') FROM feeds)",
    "run": "(site, source, run_id) IN (SELECT (site, source, run_id) FROM feeds)",
    "ensemble": f"model IN {ENSEMBLE}",
    "no_ensemble": "(site, source) IN (SELECT (site, source) FROM recommendations WHERE least_risk_model IS NULL)",
}
_CHART_FACTS = {
    # The ensemble and the chosen model, or else both monthly models, facing the way that is recommended.
    "curves": """
        SELECT site, source, model, list(round(irradiation_kwh_m2, 2) ORDER BY tilt_deg) AS irradiation
        FROM tilted_irradiation SEMI JOIN recommendations USING (site, source, azimuth_deg)
        WHERE {feed} AND period = 'annual' AND ({ensemble} OR {model} OR {no_ensemble})
        GROUP BY ALL ORDER BY model""",
    "map": """
        SELECT site, source, tilt_deg, list(round(irradiation_kwh_m2, 2) ORDER BY azimuth_deg) AS irradiation
        FROM tilted_irradiation SEMI JOIN recommendations USING (site, source, model)
        WHERE {feed} AND period = 'annual' AND tilt_deg % 5 = 0
        GROUP BY ALL ORDER BY tilt_deg""",
    "deviation": """
        SELECT site, source, model, list(round(max_deviation_pct, 3) ORDER BY tilt_deg) AS deviation,
            list(least_risk ORDER BY tilt_deg) AS least_risk
        FROM model_deviation WHERE {feed} GROUP BY ALL ORDER BY model""",
    "schedules": "SELECT * FROM schedules WHERE {feed} AND {model} ORDER BY month",
    "horizon": "SELECT site, source, azimuth_deg, elevation_deg FROM horizons JOIN feeds USING (site) WHERE {feed}",
    "checks": "SELECT * FROM quality_checks WHERE {feed} AND {run} ORDER BY outcome = 'pass', check_name",
}


@dataclass(frozen=True)
class Evidence(Answer):
    """An answer whose facts include those behind the charts."""

    @property
    def monthly(self) -> bool:
        return kind_of(self.feed["source"]) is Kind.MONTHLY_MEANS

    def installation(self, layout: str, gcr: float = 0) -> Row:
        """Find the row of `installations` for this layout and ground coverage ratio. Empty if there is none."""
        return next((row for row in self.facts["installations"] if (row["layout"], row["gcr"]) == (layout, gcr)), {})

    def least_risk(self, tilt: int) -> Row:
        """Find the ensemble model that deviates least at this tilt, and its deviation in percent."""
        row = next(row for row in self.facts["deviation"] if row["least_risk"][tilt])
        return {"model": row["model"], "deviation": row["deviation"][tilt]}


def evidence_for(connection: Connection, sites: list[str]) -> list[Evidence]:
    """Read the evidence for every source of these sites.

    It is in the order of `sites`, but the sources that have most to show come first.
    """
    facts: dict[tuple[str, str], dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for name, sql in (FACTS | _CHART_FACTS).items():
        for row in rows(connection, sql.format(**_CONDITIONS), [sites]):
            facts[row["site"], row["source"]][name].append(row)
    feeds = rows(
        connection,
        """SELECT *, settings ->> 'model' AS model FROM sites JOIN feeds USING (site)
           WHERE list_contains($1, site) ORDER BY list_position($1, site), source""",
        [sites],
    )
    found = [Evidence(feed, facts[feed["site"], feed["source"]]) for feed in feeds]
    return sorted(found, key=lambda evidence: (not evidence.best, evidence.monthly, evidence.clock_is_doubtful))

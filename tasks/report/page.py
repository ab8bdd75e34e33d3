"""The report: one HTML file that needs nothing outside itself."""

from dataclasses import dataclass
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from solarcore.studies.ensemble import ENSEMBLE
from tasks import now
from tasks.report.answers import facing, place
from tasks.report.credits import ELECTRICITY, providers_of
from tasks.report.html.across import compare
from tasks.report.html.chart import Chart
from tasks.report.html.evidence import Evidence, evidence_for
from tasks.report.html.overview import land, map_sites
from tasks.report.html.site_charts import charts_of
from tasks.store.migrations import Connection
from tasks.store.select import Row, rows

_ALL_OPEN_UP_TO = 3  # with more sources than this, only the first one's charts start open
_USUAL_GCR = 0.4  # of the rows in the table of answers
_LETTERS = "LHKRSP"  # the MENA paper's, in the order of ENSEMBLE


@dataclass(frozen=True)
class Source:
    """One source of a site on the page: its evidence, its charts, and whether they start open."""

    evidence: Evidence
    charts: list[Chart]
    open: bool


def render_report(connection: Connection, sites: list[str]) -> str:
    """Render the report on the sites with these keys, as the text of one HTML page."""
    models = {row["model"]: row for row in rows(connection, "SELECT * FROM models")}
    found = evidence_for(connection, sites)
    by_site: dict[str, list[Source]] = {}
    for evidence in found:
        is_open = len(found) <= _ALL_OPEN_UP_TO or evidence is found[0]
        by_site.setdefault(evidence.feed["site"], []).append(Source(evidence, charts_of(evidence, models), is_open))
    in_order = [source.evidence for own in by_site.values() for source in own]
    return _render(
        sites=by_site,
        found=in_order,
        map_sites=map_sites(in_order),
        across=compare(connection, in_order),
        providers=providers_of(connection, sites),
        models=models,
    )


def _render(models: dict[str, Row], **content: object) -> str:
    environment = Environment(
        loader=PackageLoader("tasks.report.html", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.globals.update(facing=facing, place=place, models=models, ensemble=ENSEMBLE, letters=_LETTERS)
    return environment.get_template("page.html").render(
        **content,
        usual_gcr=_USUAL_GCR,
        land=land(),
        electricity_credit=ELECTRICITY,
        plotly=get_plotlyjs(),
        version=version("solarcore"),
        today=now.today(),
    )

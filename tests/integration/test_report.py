"""The report in a real browser, on a store with every kind of site."""

import numpy as np
import pandas as pd
import pytest

from solarcore import MODELS
from solarcore.energy.horizon import Horizon
from solarcore.periods import MONTHS
from tasks.report.answers import answers_for
from tasks.report.page import render_report
from tasks.sites.site import Site, slug
from tasks.store import writer
from tasks.store.feeds import Feed, find_sites
from tasks.store.snapshots import in_memory
from tests.reports import PHONE, SCRIPT, add, chromium, open_report
from tests.skies import GREENSBORO, made_up_sky, typical_year

BOLD, FORMULA, ARABIC = "<b>x</b>", "=1+1", "عمّان"
MONTHLY = {"curves", "map", "months", "gains", "density", "coverage"}
HOURLY = MONTHLY | {"optima", "deviation"}
# What Plotly holds for each chart that it has drawn, and how many marks it made of that.
CHARTS = """() => [...document.querySelectorAll("figure")].map(figure => ({
    site: figure.closest("article")?.id.slice(5), source: figure.closest("details")?.dataset.source,
    kind: figure.dataset.kind, text: figure.querySelector("figcaption").innerText,
    data: figure.querySelector(".plot").data, layout: figure.querySelector(".plot").layout,
    marks: figure.querySelectorAll(".js-line, .point, .contourlevel path, .hm image").length,
}))"""


def fill(store):
    greensboro, year = Site("Greensboro", *GREENSBORO, country="US"), typical_year()
    add(store, greensboro, "typical-year", year, typical=True, how={"format": "TMY3"})
    late = year.assign(poa_30_180=1.1 * year["ghi"]).shift(30, freq="min")
    add(store, greensboro, "mast", late, clock="warn")
    years = made_up_sky(-12.5, 130.8, year=2018, years=6).drop(
        pd.date_range("2020-03", periods=480, freq="h", tz="UTC")
    )
    add(
        store,
        Site(SCRIPT, -12.5, 130.8, horizon=Horizon((0, 90, 200), (30, 5, 12))),
        "nasa-power",
        years,
        how={"format": "NASA POWER JSON", "version": "v2.8"},
    )
    add(store, Site("Longyearbyen", 78.2, 15.6), "file", made_up_sky(78.2, 15.6))
    add(store, Site(FORMULA, 48.0, 11.0), "file", made_up_sky(48.0, 11.0).iloc[: 24 * 75])
    ghi = [2.7, 3.6, 5.0, 6.4, 7.6, 8.4, 8.2, 7.5, 6.4, 4.8, 3.5, 2.7]
    means = pd.DataFrame({"month": range(1, 13), "ghi": ghi})
    add(store, Site(ARABIC, 31.95, 35.9), "file-monthly", means, typical=True)
    add(store, Site(BOLD, 2.0, 30.0), "file-monthly", means.assign(ghi=np.array(ghi) / 2 + 2.5), typical=True)
    writer.put_site(store, Site("Nowhere", 10.0, 10.0), 0.2)
    writer.put_feed(store, Feed("nowhere", "cams", last_error=f"CAMS refused: {SCRIPT}"))
    writer.put_models(store)


SOUTHERN, SHORT, MEANS, EQUATORIAL = map(slug, (SCRIPT, FORMULA, ARABIC, BOLD))
EXPECTED_KINDS = {
    ("greensboro-us", "typical-year"): HOURLY,
    ("greensboro-us", "mast"): HOURLY | {"scores"},
    (SOUTHERN, "nasa-power"): HOURLY | {"years", "horizon"},
    ("longyearbyen", "file"): HOURLY,
    (SHORT, "file"): {"months", "coverage"},
    (MEANS, "file-monthly"): MONTHLY,
    (EQUATORIAL, "file-monthly"): MONTHLY,
    (None, None): {"latitude", "formulas", "taylor"},
}


@pytest.fixture(scope="module")
def store():
    with in_memory() as connection:
        fill(connection)
        yield connection


@pytest.fixture(scope="module")
def browser():
    yield from chromium()


@pytest.fixture(scope="module")
def visit(browser, store, tmp_path_factory):
    """The whole report on a phone, with every site opened and scrolled through."""
    html = render_report(store, find_sites(store, None))
    visit = open_report(browser, tmp_path_factory.mktemp("report") / "report.html", html)
    visit.page.get_by_label("Open all charts").check()
    visit.page.evaluate("""async () => {
        for (const plot of document.querySelectorAll(".plot")) {
            for (let tries = 0; !plot.data && tries < 100; tries++) {
                plot.scrollIntoView();
                await new Promise(requestAnimationFrame);
            }
        }
    }""")
    return visit


@pytest.fixture(scope="module")
def charts(visit):
    return visit.page.evaluate(CHARTS)


def each(store, charts, kind):
    """Each chart of a kind, with a function that queries a table for its site and source."""
    found = [chart for chart in charts if chart["kind"] == kind]
    assert found
    for chart in found:

        def select(table, where="true", order="ALL", key=(chart["site"], chart["source"])):
            sql = f"FROM {table} WHERE site = ? AND source = ? AND {where} ORDER BY {order}"
            return store.execute(sql, key).df()

        yield chart, select


def traces(chart):
    return {trace.get("meta"): trace for trace in chart["data"]}


def signed(rows, chart):
    equator = 0 if chart["site"] == SOUTHERN else 180
    return np.where(rows["azimuth_deg"] == equator, rows["tilt_deg"], -rows["tilt_deg"]).tolist()


def same(values):
    return pytest.approx(list(values), abs=0.0051)


def test_every_chart_is_drawn_offline_and_without_errors(visit, charts):
    kinds = {}
    for chart in charts:
        kinds.setdefault((chart["site"], chart["source"]), set()).add(chart["kind"])
        assert chart["marks"], (chart["site"], chart["kind"])
    assert kinds == EXPECTED_KINDS
    assert visit.faults == []


def test_each_source_has_its_answer_in_words(visit, store):
    for site in find_sites(store, None):
        said = visit.page.locator(f"#site-{site} dd").all_text_contents()
        assert sorted(said) == sorted(text for answer in answers_for(store, site) for _, text in answer.lines())


def test_curves_and_deviations_are_the_stores(store, charts):
    for chart, select in each(store, charts, "curves"):
        best = select("recommendations").iloc[0]
        rows = select("tilted_irradiation", f"period = 'annual' AND azimuth_deg = {best.azimuth_deg}")
        assert len(chart["data"]) == (2 if chart["source"].endswith("-monthly") else 6)
        for model, trace in traces(chart).items():
            assert trace["y"] == same(rows[rows["model"] == model]["irradiation_kwh_m2"])
        band = chart["layout"]["shapes"][0]
        assert (band["x0"], band["x1"]) == (best.tilt_low_deg, best.tilt_high_deg)
    for chart, select in each(store, charts, "deviation"):
        rows, drawn = select("model_deviation"), traces(chart)
        for model, own in rows.groupby("model"):
            assert drawn[model]["y"] == same(own["max_deviation_pct"])
        runs = sorted(drawn["least_risk"]["customdata"], key=lambda run: run["first"])
        strip = [run["model"] for run in runs for _ in range(run["first"], run["last"] + 1)]
        assert strip == rows[rows["least_risk"]]["model"].tolist()


def test_maps_are_the_stores_and_centred_on_the_equator(store, charts):
    for chart, select in each(store, charts, "map"):
        model, trace = select("recommendations")["model"][0], chart["data"][0]
        rows = select("tilted_irradiation", f"period = 'annual' AND model = '{model}'")
        grid = rows.pivot(index="tilt_deg", columns="azimuth_deg", values="irradiation_kwh_m2")
        centre = 0 if chart["site"] == SOUTHERN else 180
        expected = grid.loc[trace["y"], [(centre + offset) % 360 for offset in trace["x"]]].to_numpy()
        best = select("optimum_orientation", f"model = '{model}'")["irradiation_kwh_m2"][0]
        np.testing.assert_allclose(trace["customdata"], expected, atol=0.0051)
        np.testing.assert_allclose(trace["z"], expected / best, atol=1e-4)
        assert chart["layout"]["xaxis"]["ticktext"][2].startswith("S" if centre else "N")
        assert ("unreliable" in chart["text"]) == (chart["source"] == "mast")


def test_months_and_schedules_are_the_stores_and_may_face_the_pole(store, charts):
    own = "model IN (SELECT if(source LIKE '%monthly', 'klein_theilacker', 'perez_1990'))"
    for chart, select in each(store, charts, "months"):
        drawn = traces(chart)
        optimum = drawn.pop("optimum")
        rows = select("optimum_angles", f"{own} AND period IN {MONTHS}", f"list_position({list(MONTHS)}, period)")
        assert [MONTHS[month - 1] for month in optimum["x"]] == rows["period"].tolist()
        assert optimum["y"] == signed(rows, chart)
        for name, trace in drawn.items():
            assert trace["y"] == signed(select("schedules", f"{own} AND schedule = '{name}'"), chart)
        if chart["site"] == SOUTHERN:
            assert min(optimum["y"]) < 0
            assert "below 0: facing south" in chart["layout"]["yaxis"]["title"]["text"]
    for chart, select in each(store, charts, "gains"):
        gains, (bars,) = select("schedule_gains", own).set_index("schedule"), chart["data"]
        assert bars["x"] == same(gains["gain_pct"][bars["ids"]])


def test_all_models_optima_are_the_stores_and_doubtful_ones_are_marked(store, charts):
    for chart, select in each(store, charts, "optima"):
        rows = select("optimum_angles", "period = 'annual'").set_index("model")
        assert sorted(model for trace in chart["data"] for model in trace["ids"]) == sorted(MODELS)
        assert len({trace["marker"]["symbol"] for trace in chart["data"]}) == 3
        for trace in chart["data"]:
            assert trace["x"] == signed(rows.loc[trace["ids"]], chart)
            for model, label in zip(trace["ids"], trace["y"], strict=True):
                assert label.endswith(("†", "‡")) == (MODELS[model].status != "confirmed")


def test_years_scores_and_coverage_are_the_stores(store, charts):
    for chart, select in each(store, charts, "years"):
        rows, drawn = select("optimum_by_year", "model = 'perez_1990'"), traces(chart)
        assert (drawn["tilt"]["x"], drawn["tilt"]["y"]) == (rows["year"].tolist(), signed(rows, chart))
        assert drawn["irradiation"]["y"] == same(rows["irradiation_kwh_m2"])
        assert drawn["p90"]["y"][:1] == same(select("recommendations")["p90_interannual_kwh_m2"])
        assert "weather alone" in drawn["p90"]["name"]
    for chart, select in each(store, charts, "scores"):
        rows, (rmse, bias) = select("model_scores", "plane = 'all' AND basis = 'all'"), chart["data"]
        rows = rows.set_index("model").loc[rmse["ids"]]
        assert (len(rows), rmse["x"], bias["x"]) == (27, same(rows["rmse_w_m2"]), same(rows["mbe_w_m2"]))
    for chart, select in each(store, charts, "coverage"):
        rows, (trace,) = select("coverage"), chart["data"]
        cells = [cell for year in trace["z"] for cell in year if cell is not None]
        assert cells == pytest.approx(list(100 * rows["coverage"]), abs=0.051)
        assert [text != "×" for year in trace["text"] for text in year if text] == rows["used"].tolist()


def test_the_comparisons_are_the_stores(visit, store, charts):
    across = {chart["kind"]: chart["data"] for chart in charts if not chart["site"]}
    points = [point for trace in across["latitude"][:-1] for point in zip(trace["x"], trace["y"], strict=True)]
    sql = """SELECT abs(latitude), if((azimuth_deg = 180) = (latitude >= 0), tilt_deg, -tilt_deg)
             FROM recommendations JOIN sites USING (site) ORDER BY ALL"""
    assert sorted(points) == store.execute(sql).fetchall()
    sizes = {trace["name"]: len(trace["x"]) for trace in across["latitude"][:-1]}
    assert sizes == {"Hourly data": 3, "Hourly data, southern": 1, "Monthly means": 2}

    grid = visit.page.locator("#least-risk tbody tr").all()
    assert len(grid) == 4
    for row in grid:
        sql = """SELECT title FROM model_deviation JOIN models USING (model) WHERE site = ? AND source = ?
                 AND least_risk AND tilt_deg % 10 = 0 AND tilt_deg > 0 ORDER BY tilt_deg"""
        titles = store.execute(sql, [row.get_attribute("data-site"), row.get_attribute("data-source")])
        assert row.locator("td").evaluate_all("cells => cells.map(cell => cell.title)") == list(titles.df()["title"])

    optima, *curves = across["formulas"]
    line = np.polynomial.Polynomial.fit(optima["x"], optima["y"], 1)
    drawn = next(curve for curve in curves if curve["name"] == "linear")
    assert drawn["y"] == pytest.approx(line(np.array(drawn["x"])), abs=0.02)
    point = next(trace for trace in across["taylor"] if trace.get("name") == "linear")
    fitted = line(np.array(optima["x"]))
    expected = (fitted.std(), np.corrcoef(fitted, optima["y"])[0, 1])
    assert (point["r"][0], np.cos(np.radians(point["theta"][0]))) == pytest.approx(expected, rel=1e-3)


def test_the_table_sorts_both_ways_with_gaps_last(visit, store):
    sums = store.execute("SELECT irradiation_kwh_m2 FROM recommendations ORDER BY 1").fetchall()
    rising = [f"{value:,.0f}" for (value,) in sums]
    for expected in (rising, rising[::-1]):
        visit.page.get_by_role("button", name="Irradiation").click()
        assert visit.page.locator("#overview tbody td:nth-child(5):visible").all_inner_texts() == expected
        assert "too little data" in visit.page.locator("#overview tbody tr").last.inner_text()


def test_the_last_columns_sort_rows_without_an_answer_too(visit, store):
    latitudes = store.execute("SELECT latitude FROM sites JOIN feeds USING (site) ORDER BY 1").fetchall()
    visit.page.get_by_role("button", name="Latitude").click()
    shown = visit.page.locator("#overview tbody td:nth-last-child(2)").all_inner_texts()
    assert shown == [f"{latitude:.2f}" for (latitude,) in latitudes]


def test_the_page_opens_with_all_answers_and_their_electricity(visit, store):
    assert visit.page.locator("main > section:first-child :is(#site-map, #overview)").count() == 2
    answers = store.execute(
        """SELECT site, source, single.yield_kwh_kwp, dense.tilt_deg
           FROM installations single JOIN installations dense USING (site, source)
           WHERE single.layout = 'single' AND dense.layout = 'rows' AND dense.gcr = 0.4"""
    ).fetchall()
    assert len(answers) == 6
    for site, source, electricity, tilt in answers:
        cells = visit.page.locator(f'#overview tr:has([href="#site-{site}"][data-source="{source}"]) td')
        assert cells.all_inner_texts()[5:7] == [f"{electricity:,.0f}", str(tilt)]


def test_a_phone_does_not_scroll_sideways(visit):
    assert visit.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_users_text_stays_text(visit):
    page = visit.page
    assert {SCRIPT, BOLD, FORMULA, ARABIC} <= set(page.locator("h2 bdi").all_inner_texts())
    hovers = page.locator("[data-kind=latitude] .plot").evaluate(
        """plot => plot.data.slice(0, -1).flatMap((trace, curveNumber) => trace.x.map((_, pointNumber) => {
            Plotly.Fx.unhover(plot);
            Plotly.Fx.hover(plot, [{curveNumber, pointNumber}]);
            return plot.querySelector(".hovertext .line").textContent;
        }))"""
    )
    assert {SCRIPT, BOLD, ARABIC} <= set(hovers)
    assert (page.locator("img").count(), visit.faults) == (0, [])


def test_only_the_providers_in_use_are_credited(visit):
    credits = visit.page.locator("#credits").inner_text()
    for words in ("(POWER) project; service version v2.8; accessed on 2025-03-04", "NREL", "GeoNames", "Natural Earth"):
        assert words in credits
    assert "Copernicus" not in credits


def test_printing_draws_the_charts_that_were_never_scrolled_to(browser, store, tmp_path):
    page, faults = open_report(browser, tmp_path / "one.html", render_report(store, [MEANS]))
    assert not all(chart["marks"] for chart in page.evaluate(CHARTS))
    page.pdf()
    assert all(chart["marks"] for chart in page.evaluate(CHARTS))
    assert faults == []


@pytest.mark.parametrize(("sites", "words"), [([], "holds no sites"), (["nowhere"], "no data are stored")])
def test_a_store_with_nothing_to_draw_says_so(store, sites, words):
    html = render_report(store, sites)
    assert words in html
    assert "<figure" not in html

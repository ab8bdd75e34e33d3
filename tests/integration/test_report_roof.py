"""The report's "My roof" in a real browser, against exact sums, and the errors that it states."""

import re
import tarfile
from itertools import product

import numpy as np
import pandas as pd
import pvlib
import pytest

from benchmarks.real_years import third_party_years, typical_years
from solarcore import MODELS, analyze, prepare_sky, sweep, synthesize_hours
from tasks.report.page import render_report
from tasks.sites.site import Site
from tasks.store import writer
from tasks.store.feeds import find_sites
from tasks.store.snapshots import in_memory
from tests.files import DATA, third_party
from tests.means import means_of
from tests.reports import PHONE, add, chromium, open_report
from tests.skies import GREENSBORO, made_up_sky, typical_year
from tests.users import User

STATED_ERROR = 0.3  # percentage points
TILTS = [0, 1, 2.5, 17, 32, 42.5, 73, 88, 90]
AZIMUTHS = [0, 1, 5, 47, 95, 133, 180, 184, 226, 275, 355, 359]
GRID = range(0, 91, 5), range(0, 360, 10)
PLACES = {"greensboro": GREENSBORO, "sydney": (-33.9, 151.2), "quito": (-0.2, -78.5), "longyearbyen": (78.2, 15.6)}
# Types each tilt and direction into a roof, and gives what it says.
ASK = """(roof, planes) => planes.map(([tilt, direction]) => {
    Object.assign(roof.elements.tilt, {value: tilt});
    Object.assign(roof.elements.direction, {value: direction}).dispatchEvent(new Event("input", {bubbles: true}));
    return roof.querySelector("output").textContent;
})"""


def hours_at(site):
    if site == "greensboro":
        return typical_year()
    hours = made_up_sky(*PLACES[site])
    morning = (hours.index.hour + PLACES[site][1] / 15) % 24 < 12
    return hours.mul(np.where(morning, 1, 0.7), axis=0)  # so that east and west cannot be mistaken for each other


@pytest.fixture(scope="module")
def browser():
    yield from chromium()


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    with in_memory() as store:
        for name, place in PLACES.items():
            add(store, Site(name, *place), "file", hours_at(name))
        for name in ("greensboro", "sydney"):
            means = means_of(hours_at(name), PLACES[name][1]).drop(columns="year")
            add(store, Site(name, *PLACES[name]), "file-monthly", means, typical=True, model="perez_1990")
        add(store, Site("sydney", *PLACES["sydney"]), "old-monthly", means, typical=True)
        add(store, Site("greensboro", *GREENSBORO), "mast", typical_year().shift(30, freq="min"), clock="warn")
        add(store, Site("short", 48.0, 11.0), "file", made_up_sky(48.0, 11.0).iloc[: 24 * 75])
        writer.put_models(store)
        html = render_report(store, find_sites(store, None))
    page, faults = open_report(browser, tmp_path_factory.mktemp("roof") / "report.html", html)
    yield page
    assert faults == []


def roof(page, site="greensboro", source="file"):
    return page.locator(f'.roof[data-site="{site}"][data-source="{source}"]')


def enter(roof, tilt, direction):
    roof.get_by_label("Tilt").fill(tilt)
    roof.get_by_label("Direction").fill(direction)
    return roof.locator("output").inner_text()


def read(roof, tilts=TILTS, azimuths=AZIMUTHS):
    """The shares in %, and the kWh/m², each as [tilt, azimuth]."""
    said = roof.evaluate(ASK, list(product(tilts, azimuths)))
    figures = [re.search(r"([\d.]+)% .*?: (\d+) kWh", text.replace(",", "")).groups() for text in said]
    return np.array(figures, float).T.reshape(2, len(tilts), len(azimuths))


@pytest.mark.parametrize("site", PLACES)
def test_shares_between_the_grids_angles_are_those_of_a_sweep(page, site):
    sky = prepare_sky(hours_at(site), *PLACES[site])
    exact = sweep(sky, TILTS, AZIMUTHS, ["perez_1990"])[0].sum(axis=0)
    best = sweep(sky, range(91), range(360), ["perez_1990"])[0].sum(axis=0).max()
    shares, sums = read(roof(page, site))
    np.testing.assert_allclose(shares, 100 * exact / best, atol=STATED_ERROR, rtol=0)
    np.testing.assert_allclose(sums, exact, atol=best * STATED_ERROR / 100, rtol=0)


@pytest.mark.parametrize("site", ["greensboro", "sydney"])
def test_shares_are_pvlibs(page, site):
    hours = hours_at(site)
    middle = hours.index + pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.get_solarposition(middle, *PLACES[site])
    zenith, ghi, dhi = sun["apparent_zenith"].to_numpy(), hours["ghi"].to_numpy(), hours["dhi"].to_numpy()
    dni = np.where(zenith < 88, (ghi - dhi) / np.cos(np.radians(zenith)), 0)
    extra = pvlib.irradiance.get_extra_radiation(middle).to_numpy()

    def total(tilt, azimuth):
        light = pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, zenith, sun["azimuth"].to_numpy(), dni, ghi, dhi, extra, albedo=0.2, model="perez"
        )
        return np.nansum(light["poa_global"])

    said = enter(roof(page, site), "10", "S")
    best = total(*map(float, re.search(r"against .* on (\d+)° facing \w+ \((\d+)°\)", said).groups()))
    tilts, azimuths = [17, 33, 42.5], [1, 47, 133, 226, 275, 359]
    expected = [[100 * total(tilt, azimuth) / best for azimuth in azimuths] for tilt in tilts]
    np.testing.assert_allclose(read(roof(page, site), tilts, azimuths)[0], expected, atol=STATED_ERROR, rtol=0)


def test_the_best_plane_gets_all_and_the_answer_says_what_it_is(page):
    said = enter(roof(page), "32", "south")
    assert said.startswith("100.0% of the best plane's light: 1,779 kWh/m² a year on 32° facing S (180°)")
    assert "light on an unshaded plane" in said
    assert f"at most {STATED_ERROR} percentage points" in said
    assert said.endswith("solarcore design greensboro --source file --tilt 32 --azimuth 180")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (("22,5", "se"), ("22.5", "135")),
        ((" 30 ° ", "North-West"), ("30", "315")),
        (("30", "360°"), ("30", "N")),
        (("30", "west south west"), ("30", "247.5")),
        (("0", ""), ("0", "123")),
    ],
)
def test_angles_may_be_written_in_several_ways(page, written, meant):
    said = enter(roof(page), *written)
    assert "%" in said
    assert said == enter(roof(page), *meant)


@pytest.mark.parametrize(
    ("tilt", "direction", "words"),
    [
        ("", "", "Enter a tilt and a direction"),
        (" ", "S", "Enter the tilt too"),
        ("30", "", "Enter the direction too"),
        *((tilt, "S", "The tilt must be") for tilt in ("91", "-5", "steep", "1e1", "3.0.1", "NaN", ".", "30%")),
        *(("30", way, "The direction must be") for way in ("361", "-45", "up", "SN", "-", "Infinity", "<b>S</b>")),
        ("0", "up", "The direction must be"),
    ],
)
def test_a_bad_entry_gets_a_word_and_leaves_no_figure(page, tilt, direction, words):
    assert "%" in enter(roof(page), "20", "135")
    said = enter(roof(page), tilt, direction)
    assert said.startswith(words)
    assert not re.search("%|kWh|NaN|solarcore", said)
    assert roof(page).locator('[aria-invalid="true"]').count() == ("must" in words)


@pytest.mark.parametrize(
    ("site", "source", "worst"),
    [("greensboro", "file-monthly", 7), ("sydney", "file-monthly", 7), ("sydney", "old-monthly", 18)],
)
def test_means_give_an_estimate_that_is_alike_east_and_west(page, site, source, worst):
    own = roof(page, site, source)
    shares, sums = read(own)
    np.testing.assert_array_equal(read(own, azimuths=[360 - azimuth for azimuth in AZIMUTHS]), [shares, sums])
    assert shares.max() == 100
    assert AZIMUTHS[sums[TILTS.index(32)].argmax()] == (180 if site == "greensboro" else 0)
    said = enter(own, "30", "E")
    assert re.match(rf"(?s)About \d+% .*an estimate .*cannot tell east from west.*worst by {worst}\.", said)


def test_a_doubtful_clock_is_named_and_a_site_without_an_answer_has_no_roof(page):
    assert "clock is in doubt" in enter(roof(page, source="mast"), "30", "W")
    assert "clock" not in enter(roof(page), "30", "W")
    assert page.locator("#site-short .roof").count() == 0


def test_a_released_homes_report_has_its_map_and_roofs_whose_commands_run(browser, tmp_path):
    with tarfile.open(DATA / "releases" / "c8fa52a" / "home.tar.xz") as archive:
        archive.extractall(tmp_path / "home", filter="data")
    user, path = User(tmp_path / "home"), tmp_path / "report.html"
    user.ok("report", "--output", path)
    page, faults = open_report(browser, path, path.read_text(encoding="utf-8"))
    page.locator(".markers .dot").first.wait_for()
    roofs = page.locator(".roof").all()
    assert len(roofs) == len(user.json("sql", "FROM recommendations"))
    assert {each.get_attribute("data-basis") for each in roofs} == {"hours", "monthly-means"}
    for each in roofs:
        enter(each, "22.5", "SE")
        assert "kWh/kWp" in user.ok(*each.locator("code").inner_text().split()[1:]).out
    assert faults == []


@pytest.mark.slow
def test_the_stated_error_of_interpolation_holds_for_every_model(page):
    sky = prepare_sky(typical_year("703165TY.csv"), 55.317, -160.517)
    grids, exact = (sweep(sky, *angles).sum(axis=1) for angles in (GRID, (TILTS, AZIMUTHS)))
    for model, grid, sums in zip(MODELS, grids, exact, strict=True):
        script = "([grid, planes]) => planes.map(plane => irradiationOn(grid, ...plane))"
        found = page.evaluate(script, [grid.tolist(), list(product(TILTS, AZIMUTHS))])
        np.testing.assert_allclose(found, sums.ravel(), atol=grid.max() * STATED_ERROR / 100, rtol=0, err_msg=model)


@pytest.mark.slow
def test_the_stated_errors_of_estimates_are_those_on_real_years():
    def shares(grid):
        return 100 * grid / grid.max()

    def swept(hours, year):
        return shares(sweep(prepare_sky(hours, year.latitude, year.longitude), *GRID, ["perez_1990"])[0].sum(axis=0))

    errors = {}
    for year in (*typical_years(), *third_party_years(third_party("."))):
        place, real = (year.latitude, year.longitude), swept(year.hours, year)
        estimates = {"synthetic": swept(synthesize_hours(year.means[["month", "ghi"]], *place), year)}
        table = analyze(year.means, *place)["tilted_irradiation"].query("period == 'annual' and tilt_deg % 5 == 0")
        for model, rows in table.groupby("model"):
            grid = rows.pivot(index="tilt_deg", columns="azimuth_deg", values="irradiation_kwh_m2")
            estimates[model] = shares(grid.to_numpy())
        for name, estimate in estimates.items():
            errors.setdefault(name, []).append(np.abs(estimate - real))
    found = {name: (len(own), np.mean(own).round(1), np.max(own).round()) for name, own in errors.items()}
    assert found == {"synthetic": (24, 1.3, 7), "klein_theilacker": (24, 3.3, 13), "liu_jordan_monthly": (24, 5.5, 18)}

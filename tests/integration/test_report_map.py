"""The report's map in a real browser: where it puts sites and coasts, and how it leads to the cards."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tasks.report.html.overview import land
from tasks.report.page import render_report
from tasks.sites.site import Site, slug
from tasks.store import writer
from tasks.store.feeds import Feed, find_sites
from tasks.store.snapshots import in_memory
from tests.reports import DESK, PHONE, SCRIPT, add, chromium, open_report
from tests.skies import GREENSBORO, typical_year

expect.set_options(timeout=60_000)  # for a busy machine

SIZES = pytest.mark.parametrize("size", [PHONE, DESK], ids=["phone", "desk"])
PLACES = {
    "one": [(31.95, 35.9)],
    "neighbours": [(31.95, 35.9), (31.97, 35.92), (31.93, 35.93)],
    "date line": [(-18.1, 178.4), (-16.8, 180), (-13.8, -171.8)],
    "arctic": [(78.2, 15.6), (82.5, -62.3), (90, 0)],
    "antarctic": [(-90, 0), (-77.8, 166.7)],
    "both poles": [(90, -180), (-90, 180), (0, 0)],
}
# Each marker, with its middle in pixels from the map's corner.
MARKERS = """() => [...document.querySelectorAll(".markers .dot")].map(dot => {
    const [box, map] = [dot, document.getElementById("site-map")].map(each => each.getBoundingClientRect());
    const [x, y] = [box.x + box.width / 2 - map.x, box.y + box.height / 2 - map.y];
    const inside = x > 0 && x < map.width && y > 0 && y < map.height;
    return {site: dot.hash?.slice(6), text: dot.textContent, x, y, inside};
})"""
ON_LAND = """dot => {
    const box = dot.getBoundingClientRect();
    const under = document.elementsFromPoint(box.x + box.width / 2, box.y + box.height / 2);
    return under.some(each => each.matches(".land"));
}"""


@pytest.fixture(scope="module")
def browser():
    yield from chromium()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and checks at the end that it raised no error and does not scroll sideways."""
    visits = []

    def show(html, size=PHONE, fragment=""):
        visits.append(open_report(browser, tmp_path / "report.html", html, size, fragment))
        visits[-1].page.locator(".markers .dot").first.wait_for()
        return visits[-1].page

    yield show
    for page, faults in visits:
        assert (faults, page.evaluate("document.documentElement.scrollWidth")) == ([], page.viewport_size["width"])
        page.close()


def put_empty(store, site):
    writer.put_site(store, site, 0.2)
    writer.put_feed(store, Feed(site.key, "file"))


def report_on(places):
    with in_memory() as store:
        for number, place in enumerate(places):
            put_empty(store, Site(f"P{number}", *place))
        return render_report(store, find_sites(store, None))


@pytest.fixture(scope="module")
def answered():
    """A report on a site with two sources, two with one, and one with no answer; and their best tilts."""
    means = pd.DataFrame({"month": range(1, 13), "ghi": 5.0})
    with in_memory() as store:
        greensboro = Site("Greensboro", *GREENSBORO)
        add(store, greensboro, "typical-year", typical_year(), typical=True)
        add(store, greensboro, "a-monthly", means.assign(ghi=2.5), typical=True)
        add(store, Site(SCRIPT, -20.0, -50.0), "file-monthly", means, typical=True)
        add(store, Site("Kampala", 0.3, 32.6), "file-monthly", means, typical=True)
        put_empty(store, Site("Nowhere", 48.0, 11.0))
        writer.put_models(store)
        tilts = store.execute("SELECT site, tilt_deg FROM recommendations WHERE source <> 'a-monthly'").fetchall()
        return render_report(store, find_sites(store, None)), dict(tilts)


def markers(page):
    found = page.evaluate(MARKERS)
    assert all(marker["inside"] for marker in found)
    assert all(np.hypot(a["x"] - b["x"], a["y"] - b["y"]) >= 27 for a, b in combinations(found, 2))
    return found


def assert_at_card(page, site, source=None):
    card = page.locator(f"#site-{site}")
    expect(card).to_be_focused()
    if source:
        card.locator(f'[data-source="{source}"][open]').wait_for()
    expect(card.locator("h2")).to_be_in_viewport()


def test_the_land_is_small_and_no_coast_streaks_across_it():
    assert len(land().encode()) < 200_000
    lines = [np.array(re.findall(r"-?\d+", line), int).reshape(-1, 2) for line in re.findall("M.*z", land())]
    assert len(lines) > 1000
    for line in lines:
        points = line.cumsum(axis=0) / 50
        long = np.abs(points - np.roll(points, 1, axis=0))[:, 0] > 10
        assert (points[long, 1] == 90).all()  # Antarctica's edge along the pole


@SIZES
@pytest.mark.parametrize("name", PLACES)
def test_each_site_has_a_marker_of_its_own_and_a_coast(show, name, size):
    page = show(report_on(PLACES[name]), size)
    assert sorted(marker["site"] for marker in markers(page)) == [f"p{n}" for n in range(len(PLACES[name]))]
    expect(page.locator(".world")).to_be_visible()


def test_sites_across_the_date_line_lie_side_by_side(show):
    page = show(report_on(PLACES["date line"]))
    west, middle, east = markers(page)
    assert [west["site"], middle["site"], east["site"]] == ["p0", "p1", "p2"]
    assert (middle["x"] - west["x"]) / (east["x"] - west["x"]) == pytest.approx(1.6 / 9.8, abs=0.01)
    assert east["x"] - west["x"] > PHONE["width"] / 2
    assert west["y"] > middle["y"] > east["y"]


@pytest.mark.parametrize(
    ("ashore", "afloat"),
    [
        ([(67, 177), (67, -178)], [(62, -179), (70, -172)]),  # Chukotka, on both sides of the date line
        ([(-87, 179), (-87, -150)], [(-72, -175)]),
        ([(-25, 134), (23, 10), (-10, -55)], [(0, -25), (-30, 80)]),
        ([(40, 57)], [(42, 50.5)]),  # the Caspian is a hole in the land
    ],
)
def test_markers_and_coasts_agree(show, ashore, afloat):
    page = show(report_on(ashore + afloat), DESK)
    found = [page.locator(f'.dot[href="#site-p{n}"]').evaluate(ON_LAND) for n in range(len(ashore + afloat))]
    assert found == [True] * len(ashore) + [False] * len(afloat)


@SIZES
def test_two_hundred_sites_are_all_counted_and_the_keyboard_reaches_one_in_a_crowd(show, size):
    world = np.random.default_rng(0).uniform((-55, -180), (70, 180), (192, 2)).tolist()
    page = show(report_on([(31.95, 35.9)] * 8 + world), size)
    assert sum(1 if marker["site"] else int(marker["text"][1:]) for marker in markers(page)) == 200

    page.get_by_role("button", name=re.compile(r"sites: P0\b")).focus()
    for _ in range(5):  # each press zooms in, and leaves the focus on what holds the first site
        if page.locator(".markers button:focus").count():
            page.keyboard.press("Enter")
    assert sorted(marker["site"] for marker in markers(page)) == [f"p{n}" for n in range(8)]
    page.keyboard.press("Enter")
    assert_at_card(page, "p0")


def test_the_map_moves_and_comes_back(show):
    page = show(report_on([(30, 30), (32, 32)]), DESK)
    home = markers(page)

    def shift():
        first = markers(page)[0]
        return first["x"] - home[0]["x"], first["y"] - home[0]["y"]

    box = page.locator("#site-map").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 100, steps=3)
    page.mouse.up()
    page.mouse.move(box["x"] + 300, box["y"] + 150)
    assert shift() == pytest.approx((100, 0), abs=0.1)
    page.get_by_label("Zoom in").press("ArrowRight")
    assert shift() == pytest.approx((40, 0), abs=0.1)
    for button, factor in (("Zoom out", 0.5), ("Zoom in", 1)):
        page.get_by_label(button).click()
        south, north = markers(page)
        assert south["y"] - north["y"] == pytest.approx(factor * (home[0]["y"] - home[1]["y"]), abs=0.1)
    page.get_by_label("Show all sites").click()
    assert markers(page) == home


def test_a_finger_moves_the_map_sideways_and_the_page_up(show):
    page = show(report_on([(30, 30), (32, 30)]))
    home, touch, top = markers(page), page.context.new_cdp_session(page), page.locator("#site-map").bounding_box()["y"]

    def swipe(right, down):
        for step in range(5):
            point = {"x": 60 + right * step / 4, "y": top + 200 + down * step / 4}
            touch.send(
                "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": [point]}
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe(80, 0)
    expect(page.locator(".markers .dot").first).to_have_css("left", f"{home[0]['x'] + 80:g}px")
    page.get_by_label("Show all sites").tap()
    swipe(0, -120)
    page.wait_for_function("() => scrollY > 0")
    assert markers(page) == home


def test_the_map_outlasts_a_window_too_small_for_it(show):
    page = show(report_on(PLACES["date line"]))
    home = markers(page)
    page.set_viewport_size({"width": 60, "height": 60})
    expect(page.locator(".markers a")).not_to_have_count(3)
    page.set_viewport_size(PHONE)
    expect(page.locator(".markers a")).to_have_count(3)
    assert markers(page) == home


def test_markers_give_the_first_sources_tilt_in_the_legends_colours(show, answered):
    html, tilts = answered
    page = show(html, DESK)
    expected = {site: f"{tilt}°" for site, tilt in tilts.items()} | {"nowhere": "–"}
    assert {marker["site"]: marker["text"] for marker in markers(page)} == expected
    assert page.locator(".ramp span").all_inner_texts() == ["0°", "20°", "40°"]

    def colour(site):
        return page.locator(f'.dot[href="#site-{site}"]').evaluate("dot => dot.style.backgroundColor")

    lightness = [sum(map(int, re.findall(r"\d+", colour(site)))) for site in sorted(tilts, key=tilts.get)]
    assert lightness[0] > lightness[1] > lightness[2]
    assert colour("nowhere") == "rgb(255, 255, 255)"
    title = page.locator('.dot[href="#site-greensboro"]').get_attribute("title")
    assert re.fullmatch(r"Greensboro: 32° facing south from typical-year; \d+° facing south from a-monthly", title)
    assert SCRIPT in page.locator(".markers bdi").all_text_contents()
    assert page.locator("img").count() == 0


@pytest.mark.parametrize("how", ["click", "tap", "keyboard"])
def test_choosing_a_site_goes_to_its_card_and_opens_it(show, answered, how):
    page = show(answered[0], DESK if how == "click" else PHONE)

    def choose(selector):
        link = page.locator(selector)
        link.press("Enter") if how == "keyboard" else getattr(link, how)()

    assert page.locator("details[open]").count() == 1
    for _ in range(2):  # the second time, the address is already the site's
        choose('.dot[href="#site-kampala"]')
        assert_at_card(page, "kampala", "file-monthly")
        page.locator("#site-kampala summary").click()
    choose('#overview a[data-source="a-monthly"]')
    assert_at_card(page, "greensboro", "a-monthly")
    choose('.dot[href="#site-nowhere"]')
    assert_at_card(page, "nowhere")
    choose("#site-nowhere .back")
    expect(page.locator("#site-map")).to_be_in_viewport()


def test_an_address_opens_its_site(show, answered):
    assert_at_card(show(answered[0], fragment=f"#site-{slug(SCRIPT)}"), slug(SCRIPT), "file-monthly")

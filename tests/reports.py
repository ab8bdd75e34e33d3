"""Stores for the report's tests, and Chromium to open their reports in."""

import json
import shutil
from datetime import datetime
from typing import NamedTuple

import pytest
from playwright.sync_api import Page, sync_playwright

from solarcore import analyze
from tasks.store import writer
from tasks.store.feeds import Feed, Results

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
SCRIPT = "</script><img src=x onerror=alert(1)>"
PHONE, DESK = {"width": 390, "height": 800}, {"width": 1280, "height": 900}


class Visit(NamedTuple):
    page: Page
    faults: list[str]  # console errors, dialogs and requests for anything else


def add(store, site, source, frame, *, typical=False, how=None, clock="pass", model=None):
    model = model or ("klein_theilacker" if "month" in frame else "perez_1990")
    tables = analyze(frame, site.latitude, site.longitude, model=model, horizon=site.horizon)
    feed = Feed(site.key, source, typical=typical, results=Results({"model": model}, "run"))
    names = {"site": site.key, "source": source, "run_id": "run"}
    writer.put_site(store, site, 0.2)
    writer.put_feed(store, feed)
    writer.replace_tables(store, feed, tables, "run")
    detail = "the times are 30 minutes behind the sun" if clock == "warn" else None
    check = {"check_name": "clock", "outcome": clock, "failed_count": int(clock == "warn"), "detail": detail}
    writer.insert(store, "quality_checks", [check], **names)
    origin = "2018-01-01 to 2023-12-31" if source == "nasa-power" else SCRIPT
    reply = {"origin": origin, "how": json.dumps(how or {}), "received_at": datetime(2025, 3, 4)}
    writer.insert(store, "replies", [reply], **names)


def chromium():
    if not (program := shutil.which("chromium")):
        pytest.skip("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


def open_report(browser, path, html, viewport=PHONE, fragment=""):
    path.write_text(html, encoding="utf-8")
    page, faults, own = browser.new_page(viewport=viewport, has_touch=True), [], (path.as_uri(), "data:", "blob:")
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    page.goto(path.as_uri() + fragment)
    return Visit(page, faults)

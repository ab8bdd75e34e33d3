"""What is declared once reaches everything that depends on it, and a module's name is its own."""

import re
from collections import Counter

import numpy as np
import pytest

from expectations import checks, engine
from expectations.checks import DROP, Check, Rule
from expectations.validator import Validator
from expectations.verdicts import judge
from solarcore.variables import Kind
from tests.files import ROOT
from tests.skies import GREENSBORO, typical_year


def test_no_two_modules_of_different_jobs_share_a_name():
    packages = ("solarcore", "expectations", "tasks", "flows")
    names = Counter(path.stem for package in packages for path in (ROOT / package).rglob("*.py"))
    assert {name for name, count in names.items() if count > 1} == {"__init__", "errors"}


def test_the_commit_hook_runs_the_pinned_ruff():
    pinned, hooked = (
        re.findall(r"\bruff==[\d.]+", (ROOT / name).read_text(encoding="utf-8"))
        for name in ("constraints.txt", ".pre-commit-config.yaml")
    )
    assert len(pinned) == 1 and hooked == pinned


@pytest.fixture
def more_checks(monkeypatch):
    limits = range(100, 1000, 100)
    added = [Check(f"over_{limit}", (Rule("rows", "ghi", DROP, high=limit),), "too bright") for limit in limits]
    for check in added:
        monkeypatch.setitem(checks.CHECKS, check.name, check)
    engine._built.cache_clear()
    yield added
    engine._built.cache_clear()


def test_a_new_check_is_one_entry_and_there_may_be_many(more_checks):
    day = typical_year().loc["2001-06-10":"2001-06-20"]
    verdict = judge(Validator(), Kind.INTERVALS, day, *GREENSBORO, whole=False)
    brightest = day["ghi"].to_numpy().argmax()
    assert verdict.flags[brightest] == ",".join(check.name for check in more_checks)
    np.testing.assert_array_equal(verdict.usable, day["ghi"] <= 100)
    assert {finding.check_name: finding for finding in verdict.findings}["over_900"].failed_count == sum(
        day["ghi"] > 900
    )

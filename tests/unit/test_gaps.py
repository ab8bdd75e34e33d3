"""Which days are asked for, and in how many requests."""

from datetime import date

import pandas as pd
import pytest

from tasks.plan.gaps import backfill_spans, gaps_are_due, joined, nightly_spans
from tasks.sources.online import Span
from tasks.store.attempts import Asked, Attempts, LeftOut


def span(first, last):
    return Span(date.fromisoformat(first), date.fromisoformat(last))


def stored(first, last, without=()):
    hours = pd.Series(24, pd.date_range(first, last))
    hours[list(without)] = 23
    return hours


def test_an_idle_night_is_one_request_across_new_year():
    spans = nightly_spans(span("2024-01-01", "2026-03-10"), stored("2024-01-01", "2025-10-31"), Attempts())
    assert spans == [span("2025-09-02", "2026-03-10")]


def test_a_long_absence_is_made_up_a_year_at_a_time():
    spans = nightly_spans(span("2023-01-01", "2026-03-10"), stored("2023-01-01", "2024-12-31"), Attempts())
    assert spans == [
        span("2024-11-02", "2024-12-31"),
        span("2025-01-01", "2025-12-31"),
        span("2026-01-01", "2026-03-10"),
    ]


def test_only_missing_days_are_asked_for():
    spans = backfill_spans(span("2021-01-01", "2021-12-31"), stored("2021-03-01", "2021-06-30"), Attempts())
    assert spans == [span("2021-01-01", "2021-02-28"), span("2021-07-01", "2021-12-31")]


def test_many_small_gaps_share_a_request_unless_asked_for_lately():
    hours = stored("2021-01-01", "2022-12-31", without=[f"2021-0{month}-15" for month in range(2, 8)])
    wanted, window = span("2021-01-01", "2023-01-10"), span("2022-11-02", "2023-01-10")
    assert nightly_spans(wanted, hours, Attempts()) == [span("2021-02-15", "2021-07-15"), window]
    assert nightly_spans(
        wanted, hours, Attempts([Asked(date(2023, 1, 1), *span("2021-01-01", "2021-12-31"), None)])
    ) == [window]


def test_years_that_follow_one_another_share_a_request_up_to_five():
    spans = backfill_spans(span("2010-07-01", "2021-03-01"), stored("2017-01-01", "2017-12-31"), Attempts())
    assert joined(spans, 5) == [
        span("2010-07-01", "2014-12-31"),
        span("2015-01-01", "2016-12-31"),
        span("2018-01-01", "2021-03-01"),
    ]
    assert joined(spans, 1) == spans


@pytest.mark.parametrize(("today", "last"), [("2022-03-30", "2021-12-31"), ("2022-03-31", "2022-03-31")])
def test_a_current_year_that_was_left_out_waits_with_its_new_days(travel, today, last):
    travel(today)
    refused = LeftOut(*span("2022-01-01", "2022-03-01"), "refused", date(2022, 3, 1), date(2022, 3, 1))
    arguments = span("2021-01-01", today), stored("2021-01-01", "2021-12-31"), Attempts([], [refused])
    assert nightly_spans(*arguments) == [span("2021-11-02", last)]
    assert not gaps_are_due(*arguments)

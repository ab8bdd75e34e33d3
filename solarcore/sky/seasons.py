"""The part of a record that a design is for: some calendar months, and the days between two dates."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.errors import InputError
from solarcore.periods import MAX_ESTIMATED_MONTHS, MIN_COVERAGE, MONTH_NAMES, PERIODS, month_name
from solarcore.planes.sweeping import long_term_weights
from solarcore.sky.coverage import coverage_of, dark_months
from solarcore.sky.prepare import Sky
from solarcore.sky.record import Record


class Season(NamedTuple):
    months: list[int]  # from 0, in the order asked for
    skies: list[tuple[Sky, Floats]]  # each with a weight for every row of its `months`
    days: Floats  # that each of the 12 calendar months stands for; 0 if it is dark or not asked for
    dates: tuple[date, date] | None  # the first and the last day, if it is not the whole record


class MissingMonthsError(InputError):
    """Months of the season lack data, and an estimate could stand in for them."""


def parse_months(given: str | int | Iterable[int | str] | None) -> list[int] | None:
    """Read months such as `nov-feb`, `jun,jul`, `6-8`, `djf` or [11, 12], as numbers from 0."""
    if given is None:
        return None
    text = ",".join(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else str(given)
    months: list[int] = []
    for part in text.casefold().split(","):
        if part.strip() in PERIODS:
            months += PERIODS[part.strip()]
            continue
        first, *rest = (_month(word.strip(), text) for word in re.split("[-–]| to ", part, maxsplit=1))
        months += [(first + step) % 12 for step in range((rest[0] - first) % 12 + 1 if rest else 1)]
    return list(dict.fromkeys(months))


def _month(word: str, text: str) -> int:
    for index, name in enumerate(MONTH_NAMES):
        if word.removeprefix("0") == str(index + 1) or (len(word) >= 3 and name.startswith(word)):
            return index
    raise InputError(f"The months {text!r} are not understood: write nov-feb, jun,jul or 6-8.")


def parse_day(given: str | int | date | None, is_end: bool) -> date | None:
    """Read a date, or a year as its first or last day."""
    if given is None or isinstance(given, date):
        return given and date(given.year, given.month, given.day)
    try:
        whole = re.fullmatch(r"\d{4}", str(given))
        return date.fromisoformat(f"{given}-{'12-31' if is_end else '01-01'}" if whole else str(given))
    except ValueError:
        raise InputError(
            f"The {'end' if is_end else 'start'} {given!r} is not a date: write 2024 or 2024-06-30."
        ) from None


def season_of(record: Record, months: list[int] | None, start: date | None, end: date | None) -> Season:
    """Weigh the record's months so that their sums are a mean season's. Dates are in local mean solar time."""
    if dates := _dates(record, start, end) if start or end else None:
        sky, weight, touched = _between(record, *dates)
        skies, asked = [(sky, weight)], months or touched
        if outside := [month for month in asked if month not in touched]:
            raise InputError(
                f"The days from the start to the end leave out {_names(outside)}: change them, or the months."
            )
    else:
        skies, asked = [(sky, long_term_weights(sky)) for sky in record.skies], months or list(range(12))
    lit = np.isin(np.arange(12), asked) & ~dark_months(record.latitude)
    if not lit.any():
        raise InputError(f"The season has no light: there is almost no sun in {_names(asked)}. Choose other months.")

    days = np.zeros(12)
    for index, (sky, weight) in enumerate(skies):
        month = sky.months["month"].to_numpy() - 1
        skies[index] = sky, weight * np.isin(month, asked)
        days += np.bincount(month, weight * sky.months["days"], 12)
    if missing := [month for month in asked if lit[month] and not days[month]]:
        could_fill = not dates and np.sum(~dark_months(record.latitude) & (days == 0)) <= MAX_ESTIMATED_MONTHS
        raise (MissingMonthsError if could_fill else InputError)(
            f"The data cover under 90% of {_names(missing)}: load more, or choose other months."
        )
    return Season(asked, skies, days * lit, dates)


def _dates(record: Record, start: date | None, end: date | None) -> tuple[date, date]:
    """Check the dates against the record, whose first or last day stands in for one that is not given."""
    if record.means["year"].isna().any() or not record.skies:
        raise InputError("Long-term monthly means have no dates: choose months instead of a start and an end.")
    held = [date(year, month, 1) for year, month in zip(record.means["year"], record.means["month"], strict=True)]
    earliest, latest = min(held), pd.Period(max(held), "M").end_time.date()
    first, last = start or earliest, end or latest
    if start and end and last < first:
        raise InputError(f"The end {last} is before the start {first}: swap them.")
    if not earliest <= first <= last <= latest:
        raise InputError(f"The data run from {earliest} to {latest}: give a start and an end within that.")
    if not record.sky and not (first.day == 1 and pd.Timestamp(last).is_month_end):
        raise InputError("Monthly means say nothing of single days: start on a month's first day and end on a last.")
    return first, last


def _between(record: Record, first: date, last: date) -> tuple[Sky, Floats, list[int]]:
    """Cut the record to these days. Gives its months' weights too, and the calendar months that the days touch."""
    sky, dates = record.skies[0], pd.date_range(first, last)
    days = sky.days.reindex(dates, fill_value=0).assign(days=1, share=1 / dates.days_in_month)
    months = days.groupby([dates.year.rename("year"), dates.month.rename("month")]).sum().reset_index()
    months["coverage"] = coverage_of(months)
    used = ((months["coverage"] >= MIN_COVERAGE) & (months["hours"] > 0)).to_numpy()
    month, share = months["month"].to_numpy() - 1, months["share"].to_numpy()
    # A calendar month counts once at most, and for less if the days take in only a part of it.
    wanted, known = np.minimum(np.bincount(month, share, 12), 1), np.bincount(month, share * used, 12)
    weight = used * (wanted / np.where(known > 0, known, 1))[month]
    day = sky.intervals["day"].to_numpy().astype("datetime64[D]")
    intervals = sky.intervals[(day >= np.datetime64(first)) & (day <= np.datetime64(last))]
    return replace(sky, intervals=intervals, months=months), weight, list(dict.fromkeys(month.tolist()))


def _names(months: list[int]) -> str:
    return ", ".join(month_name(month + 1) for month in months)

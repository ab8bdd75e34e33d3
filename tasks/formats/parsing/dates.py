"""Dates and clock times as people type them."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import permutations

from tasks.errors import Need
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import folded
from tasks.formats.parsing.refusal import Refusal, quoted
from tasks.formats.parsing.units import squash
from tasks.formats.site_series import DateOrder

FIRST_YEAR, LAST_YEAR = 1900, 2100

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "ocak subat mart nisan mayıs haziran temmuz agustos eylul ekim kasım aralık",
    "يناير فبراير مارس ابريل مايو يونيو يوليو اغسطس سبتمبر اكتوبر نوفمبر ديسمبر",
    "كانون_الثاني شباط آذار نيسان أيار حزيران تموز آب أيلول تشرين_الأول تشرين_الثاني كانون_الأول",
    "جانفي فيفري مارس أفريل ماي جوان جويلية أوت سبتمبر أكتوبر نوفمبر ديسمبر",
    "يناير فبراير مارس أبريل ماي يونيو يوليوز غشت شتنبر أكتوبر نونبر دجنبر",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = [(squash(name), month) for names in _MONTH_NAMES for month, name in enumerate(names.split(), 1)]
_MONTHS_BY_START = {
    start: {month for name, month in _MONTHS if name.startswith(start)}
    for start in {name[:length] for name, _ in _MONTHS for length in range(3, 15)}
} | {name: {month} for name, month in _MONTHS}
_FILLER = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b")
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt|ut)? ?(?:([-+])(\d{1,2}):?(\d\d)?)?"
)
_ORDERS = {"day-first": "dmy", "month-first": "mdy"}


def month_of(text: str) -> int | None:
    """Return the number of a month from its name, or from three or more of its first letters."""
    months = _MONTHS_BY_START.get(squash(text), ())
    return min(months) if len(months) == 1 else None


def possible_dates(text: str) -> dict[str, date]:
    """Return the days that a text can mean, by the order of its parts. A month alone gives its first day."""
    text = re.sub(r"^(\d{8})\.0+$", r"\1", text)  # a column with gaps is saved as floats
    parts = re.findall(r"\d+|[^\W\d_]+", _FILLER.sub("", folded(text)))
    if len(parts) == 1 and re.fullmatch(r"(19\d\d|20\d\d|2100)\d\d(\d\d)?", parts[0]):
        parts = [part for part in (parts[0][:4], parts[0][4:6], parts[0][6:]) if part]
    named = [not part.isdigit() for part in parts]
    if len(parts) == 2 and (any(named) or 4 in map(len, parts)):
        orders = ["ym" if len(parts[0]) == 4 and not named[0] else "my"]
    elif len(parts) == 3:
        orders = ["ymd", "dmy", "mdy"]
    else:
        return {}
    days = {order: _day(dict(zip(order, parts, strict=True))) for order in orders}
    return {order: day for order, day in days.items() if day}


def _day(parts: dict[str, str]) -> date | None:
    year, month, day = parts["y"], parts["m"], parts.get("d", "1")
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= 60 else 2000
        found = date(century + int(year), month_of(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if FIRST_YEAR <= found.year <= LAST_YEAR else None


def parse_dates(lines: Mapping[str, int], order: DateOrder | None, metadata: FileMetadata) -> tuple[list[date], str]:
    """Parse dates, each given with its line, in the one order that fits them all. Also return a note on the order."""
    possible = {text: possible_dates(text) for text in lines}
    for text, days in possible.items():
        if not days:
            raise Refusal(f"{quoted(text)} is not a date: write it as 2020-12-31", lines[text])
    # A text with only one meaning, such as an ISO date among others, fits every order but its rival's.
    fitting: dict[str, list[date]] = {}
    misfits = {}
    for candidate in (_ORDERS[order],) if order else ("dmy", "mdy", "ymd"):
        chosen = {text: days.get(candidate) or _only(text, days) for text, days in possible.items()}
        if misfit := next((text for text, day in chosen.items() if not day), None):
            misfits[candidate] = misfit
        else:
            fitting[candidate] = [day for day in chosen.values() if day]
    if not fitting:
        text = max(misfits.values(), key=lambda misfit: lines[misfit])
        cause = f"is not {order}: check --date-order" if order else "is not in the order of the other dates: mend it"
        raise Refusal(f"the date {quoted(text)} {cause}", lines[text])

    if (own := _ORDERS.get(metadata.date_order or "", "")) in fitting:
        fitting = {own: fitting[own]}
    spans = {candidate: (max(days) - min(days)).days for candidate, days in fitting.items()}
    if "ymd" in fitting and len(fitting) > 1:  # two-digit years come last, unless that scatters the days
        rivals = min(span for candidate, span in spans.items() if candidate != "ymd")
        year_first = fitting.pop("ymd")
        fitting = {"ymd": year_first} if 5 * spans["ymd"] < rivals else fitting
    if len(fitting) == 2 and fitting["dmy"] != fitting["mdy"]:
        if not metadata.unbroken or spans["dmy"] == spans["mdy"]:
            text = next(text for text, a, b in zip(lines, *fitting.values(), strict=True) if a != b)
            remedy = "give --date-order day-first or month-first"
            raise Refusal(
                f"{quoted(text)} may be day-first or month-first: {remedy}", lines[text], _order_need(fitting)
            )
        del fitting[max(fitting, key=lambda candidate: spans[candidate])]
    resolved, days_found = next(iter(fitting.items()))
    mattered = any(not _only(text, days) for text, days in possible.items())
    words = {"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"}
    return days_found, f"dates are {words[resolved]}" if mattered else ""


def _order_need(fitting: dict[str, list[date]]) -> Need:
    """Ask for --date-order. The guess is the order that leaves no day out, unless the other gives whole months."""
    guess = None
    for order, rival in permutations(_ORDERS):
        days, others = set(fitting[_ORDERS[order]]), fitting[_ORDERS[rival]]
        if 1 < len(days) == (max(days) - min(days)).days + 1 and any(day.day > 1 for day in others):
            guess = order
    return Need("--date-order", "ORDER", guess or "day-first", guess)


def _only(text: str, days: dict[str, date]) -> date | None:
    order, day = next(iter(days.items()))
    unambiguous = order not in ("dmy", "mdy") or re.search(r"[^\W\d_]{3}", _FILLER.sub("", text.lower()))
    return day if len(days) == 1 and unambiguous else None


def parse_clock(text: str) -> tuple[float, float] | None:
    """Parse a time of day into seconds since midnight and seconds ahead of UTC (NaN if it does not say)."""
    if not (match := _CLOCK.fullmatch(folded(text))):
        return None
    hour, minute, second = int(match[1]), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    half, utc, sign, offset_hours, offset_minutes = match.groups()[3:]
    if half:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if half == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or second >= 60 or seconds > 86400 or int(offset_hours or 0) > 14:
        return None
    if sign:
        return seconds, float(f"{sign}{int(offset_hours) * 3600 + int(offset_minutes or 0) * 60}")
    return seconds, 0.0 if utc else float("nan")

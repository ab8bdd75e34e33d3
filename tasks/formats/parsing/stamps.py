"""Each row's time on the file's own clock, from one column or several."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tasks.formats.parsing.columns import Column, only_column
from tasks.formats.parsing.dates import FIRST_YEAR, LAST_YEAR, month_of, parse_clock, parse_dates, possible_dates
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.numerals import parse_numbers
from tasks.formats.parsing.refusal import Refusal, quoted, refuse_first
from tasks.formats.site_series import DateOrder

TYPICAL_YEAR = 1990

_A_LEAP_YEAR = 1992
_DAY = 86400
_SERIAL_OF_1970 = 25569  # spreadsheets count days from the end of 1899
_DATE_THEN_CLOCK = r"^(?P<date>.*?)(?:[ T_,]+(?P<clock>\d{1,2}(?:[:h]\d\d| ?[AaPp]\.?[Mm]).*))?$"
_COMPACT = r"^((?:19\d\d|20\d\d|2100)\d{4})[ T:_]?(\d\d)(?::?(\d\d))?(\d\d)?(Z|[-+][\d:]+)?$"
_COUNT = r"\d{5}(?:[.,]\d+)?|[1-4]?\d{9}(?:\d{3}|\.0+)?"  # serial days, or Unix time
_UNIX_END = np.datetime64(f"{LAST_YEAR + 1}", "s").astype(np.int64)
_TEN_THEN_CLOCK = r"^[-./\d]{10}[T ]\d\d:\d\d[-+:.Z\d]{0,30}$"
_ISO_PERIOD = r"^(\d{4}-[^/]+)/(\d{4}-.+)$"
_BATCH_ROWS = 500_000


class NoDate(Refusal):
    """A refusal of calendar columns that do not add up to a date. A column of an unknown name may hold it."""


def read_stamps(
    cells: pd.DataFrame, columns: list[Column], metadata: FileMetadata, order: DateOrder | None
) -> tuple[pd.DataFrame, FileMetadata]:
    """Parse each row's time from the calendar columns.

    The result has `time`, maybe with `offset` (seconds ahead of UTC) and `end`; or `month`, maybe with `year`.
    """
    samples = {column: cells[column.position].iloc[:50].tolist() for column in columns}
    timelike = [column for column in columns if column.role in ("time", "date", "month", "day")]
    dated = [column for column in timelike if any(map(holds_date, samples[column]))]
    clocks = [
        column
        for column in timelike
        if column.role == "time" and column not in dated and any(text[:1].isdigit() for text in samples[column])
    ]

    for column in timelike:
        if column.told and column.role in ("time", "date") and column not in dated + clocks:
            cause = f"{quoted(samples[column][0])} under {quoted(column.name)} is not a {column.role}"
            raise Refusal(f"{cause}: write it as 2020-12-31 13:30, or name another column", cells.index[0])
    if any(column.told and column.role in ("month", "day", "doy") for column in columns):
        dated = [column for column in dated if column.told]

    def merit(column: Column) -> tuple[bool, ...]:
        has_clock = any(re.search(r":\d", text) for text in samples[column])
        varied = len(set(samples[column])) > 12
        return column.told, not column.further, has_clock, varied, column.zone is not None, column.label != "end"

    used = [max(dated, key=merit)] if dated else []
    if used:
        stamps, metadata = _from_stamps(cells[used[0].position], order or used[0].date_order, metadata)
    else:
        stamps, metadata = _from_calendar(cells, columns, metadata, bool(clocks))
    if used and not clocks and all(map(_is_month_alone, samples[used[0]])):
        # 2021-01 is January itself, whether it is said to start the period or to end it.
        stamps = pd.DataFrame({"year": stamps["time"].dt.year, "month": stamps["time"].dt.month}, dtype="int64")
    if "time" in stamps and any(column.told for column in clocks) and not any(column.told for column in used):
        stamps["time"] = stamps["time"].dt.normalize()
    if "time" in stamps and clocks and not (seconds_of(stamps["time"]) % _DAY).any():
        used.insert(0, max(clocks, key=merit))
        clock = _from_clocks(cells[used[0].position])
        if (minute := only_column(columns, "minute")) and not (clock["seconds"] % 3600).any():
            clock["seconds"] += 60 * _whole_numbers(cells, minute, 0, 59)
        stamps["time"] += clock["seconds"].to_numpy().round().astype("timedelta64[s]")
        if clock["offset"].notna().any():
            stamps["offset"] = clock["offset"]
    if "offset" in stamps:
        cause = "{} has no UTC offset though other rows have: write all the times alike"
        refuse_first(stamps["offset"].isna(), cells[used[0].position], cause)
    zone = next((column.zone for column in used if column.zone), metadata.zone)
    label = next((column.label for column in used if column.label), None)
    named = metadata.columns | ({"time": used[0].name} if used else {})
    return stamps, replace(metadata, zone=zone, label=metadata.label or label, columns=named)


def check_has_times(rows: pd.DataFrame) -> None:
    """Refuse rows that name only a month, in a format whose step is an hour or less."""
    if "time" not in rows:
        raise Refusal("the row has a month where this format has a day and a time: download it again", rows.index[0])


def holds_date(text: str) -> bool:
    """Tell whether a cell looks like a date, with or without a time of day."""
    if re.fullmatch(_COUNT, text):
        return True
    text = re.sub(_COMPACT, r"\1", re.sub(_ISO_PERIOD, r"\1", text))
    match = re.match(_DATE_THEN_CLOCK, text)
    if not match or re.match(r"\d{1,2}:", text):
        return False
    return bool(possible_dates(match["date"]) or re.match(r"\d+[-/]\d+[-/]\d", text))


def _is_month_alone(text: str) -> bool:
    return bool(possible_dates(text).keys() & {"ym", "my"})


def seconds_of(times: "pd.Series[pd.Timestamp]") -> "np.typing.NDArray[np.int64]":
    """Convert times to seconds since 1970 on their own clock."""
    return times.to_numpy("datetime64[s]").astype(np.int64)


def calendar_days(year: "pd.Series[int]", month: "pd.Series[int]", day: "pd.Series[int]") -> "pd.Series[pd.Timestamp]":
    """Combine years, months and days into dates, and refuse one that does not exist."""
    months = ((year - 1970) * 12 + month - 1).to_numpy().astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day.to_numpy() - 1).astype("timedelta64[D]")
    if (wrong := (days.astype("datetime64[M]") != months) | (month < 1) | (month > 12)).any():
        at = int(np.argmax(wrong))
        date = f"{year.iloc[at]}-{month.iloc[at]:02}-{day.iloc[at]:02}"
        raise Refusal(f"there is no such day as {date}: mend the date", year.index[at])
    return pd.Series(days.astype("datetime64[s]"), index=year.index)


def _from_stamps(
    text: "pd.Series[str]", order: DateOrder | None, metadata: FileMetadata
) -> tuple[pd.DataFrame, FileMetadata]:
    first = text.iloc[0]
    if re.match(_ISO_PERIOD, first):
        refuse_first(~text.str.match(_ISO_PERIOD), text, "{} is not a period with a start and an end: mend it")
        starts, ends = (
            _from_stamps(text.str.replace(side, "", regex=True), order, metadata)[0] for side in ("/.*", ".*/")
        )
        return starts.assign(end=ends["time"]), replace(metadata, label="start")
    if re.fullmatch(_COUNT, first) and not _is_compact(counts := _counts(text)):
        return _from_counts(counts, text), metadata
    if re.match(_COMPACT, first):
        text = text.str.replace(_COMPACT, r"\1 \2:\3:\4\5", regex=True).str.replace(
            r":+($|[-+Z])", r":00\1", regex=True
        )

    # Millions of stamps are made of a few thousand dates and clock times, and each of those is read once.
    dates, clocks = _split_stamps(text)
    first_lines = dates.drop_duplicates()
    days, note = parse_dates(dict(zip(first_lines, first_lines.index, strict=True)), order, metadata)
    midnights = np.array(days, "datetime64[s]")[pd.factorize(dates)[0]]
    clock = _each_clock(clocks)
    times = midnights + clock["seconds"].to_numpy().round().astype("timedelta64[s]")
    stamps = pd.DataFrame({"time": times}, index=text.index)
    if clock["offset"].notna().any():
        stamps["offset"] = clock["offset"]
    return stamps, metadata.noting(note) if note else metadata


def _split_stamps(text: "pd.Series[str]") -> tuple["pd.Series[str]", "pd.Series[str]"]:
    dates, clocks = [], []
    for start in range(0, len(text), _BATCH_ROWS):
        batch = pa.table({"text": text.iloc[start : start + _BATCH_ROWS]})["text"].combine_chunks()
        if pc.all(pc.match_substring_regex(batch, _TEN_THEN_CLOCK)).as_py():  # cutting is several times faster
            date, clock = pc.utf8_slice_codeunits(batch, 0, 10), pc.utf8_slice_codeunits(batch, 11, 99)
        else:
            date, clock = pc.extract_regex(batch, _DATE_THEN_CLOCK).flatten()
        dates.append(date.fill_null("").dictionary_encode())
        clocks.append(clock.fill_null("").dictionary_encode())
    date, clock = (pa.chunked_array(parts).to_pandas().set_axis(text.index) for parts in (dates, clocks))
    return date, clock


def _counts(text: "pd.Series[str]") -> "pd.Series[float]":
    """Convert the cells that may be serial days or Unix time to numbers, and the others to NaN."""
    return text.where(text.str.fullmatch(_COUNT)).str.replace(",", ".").astype("float64[pyarrow]").astype(float)


def _unix_seconds(counts: "pd.Series[float]") -> "pd.Series[float]":
    return counts.where(counts < 1e11, counts / 1000).round()


def _is_compact(counts: "pd.Series[float]") -> bool:
    """Tell whether a column of numbers is YYYYMMDDHH or YYYYMMDDHHMM rather than Unix time.

    Unix seconds of 2030 to 2036, and milliseconds of 1976, begin like a year. Such a column is Unix time only if
    several of its numbers are no dates and most of its steps are whole minutes. Compact hours, days and months
    step by 1, 100 and 10,000, so a bad date among them is left to be refused.
    """
    counts = counts.dropna()
    hours = counts.where(counts < 1e11, counts / 100).to_numpy().astype(np.int64)
    has_year = (hours >= FIRST_YEAR * 10**6) & (hours < (LAST_YEAR + 1) * 10**6)
    if 2 * has_year.sum() < len(hours):
        return False
    month, day, hour = hours // 10**4 % 100, hours // 100 % 100, hours % 100
    is_date = has_year & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31) & (hour <= 24)
    if counts[~is_date].nunique() < 2:
        return True
    steps = np.diff(np.unique(_unix_seconds(counts)))
    return bool(2 * (steps % 60 == 0).sum() <= len(steps))


def _from_counts(counts: "pd.Series[float]", text: "pd.Series[str]") -> pd.DataFrame:
    refuse_first(counts.isna(), text, "{} is not a time like those above it: mend it")
    if counts.max() < 1e5:
        minutes = ((counts - _SERIAL_OF_1970) * 1440).round()
        return pd.DataFrame({"time": (minutes * 60).astype("int64").astype("datetime64[s]")})
    seconds = _unix_seconds(counts)
    refuse_first(seconds >= _UNIX_END, text, f"the Unix time {{}} is after the year {LAST_YEAR}: mend it")
    return pd.DataFrame({"time": seconds.astype("int64").astype("datetime64[s]"), "offset": 0.0})


def _each_clock(text: "pd.Series[str]") -> pd.DataFrame:
    parsed = []
    for line, each in text.drop_duplicates().items():
        if not (clock := parse_clock(each or "0")):
            raise Refusal(f"{quoted(each)} is not a time of day: write it as 13:30", int(str(line)))
        parsed.append(clock)
    return pd.DataFrame(np.array(parsed)[pd.factorize(text)[0]], text.index, ["seconds", "offset"])


def _from_clocks(text: "pd.Series[str]") -> pd.DataFrame:
    """Parse a column of times of day: 13:30, or as numbers 1330, 13.5 or a spreadsheet's 0.5625."""
    refuse_first(text == "", text, "the row has no time of day: mend or remove it")
    if not text.str.fullmatch(r"[0-9]+(?:[.,][0-9]+)?").all():
        return _each_clock(text.str.replace(r"^(\d\d)(\d\d) ?UTC$", r"\1:\2Z", regex=True))
    number = text.str.replace(",", ".").astype(float)
    if number.median() > 24:
        hours = (number // 100 + number % 100 / 60).where(number % 100 < 60)
    else:
        hours = number * 24 if number.max() <= 1 and number.nunique() > 3 else number
    refuse_first(~(hours <= 24), text, "{} is not a time of day: write it as 13:30")
    return pd.DataFrame({"seconds": (hours * 60).round() * 60, "offset": np.nan})


def _from_calendar(
    cells: pd.DataFrame, columns: list[Column], metadata: FileMetadata, has_clock: bool
) -> tuple[pd.DataFrame, FileMetadata]:
    year, month, day, doy = (only_column(columns, role) for role in ("year", "month", "day", "doy"))
    stamps = pd.DataFrame(index=cells.index)
    if year:
        stamps["year"] = _whole_numbers(cells, year, FIRST_YEAR, LAST_YEAR)
    if month and not day and not doy and not has_clock:
        return stamps.assign(month=_months(cells, month)), metadata
    if not year:
        stamps["year"], metadata = TYPICAL_YEAR, replace(metadata, typical=True)
    if month and day:
        months, dates = _months(cells, month), _whole_numbers(cells, day, 1, 31)
        if not year and ((months == 2) & (dates == 29)).any():
            stamps["year"] = _A_LEAP_YEAR
        days = calendar_days(stamps["year"], months, dates)
    elif doy:
        new_year = calendar_days(stamps["year"], *[pd.Series(1, index=cells.index)] * 2)
        days = new_year + (_whole_numbers(cells, doy, 1, 366) - 1).astype("timedelta64[s]") * _DAY
        refuse_first(days.dt.year != stamps["year"], cells[doy.position], "the year has no day {}: mend it")
    else:
        shown = quoted(cells[columns[0].position].iloc[0])
        raise NoDate(f"the row has no full date, only {shown}: write it as 2020-12-31 13:30", cells.index[0])
    return days.to_frame("time"), metadata


def _months(cells: pd.DataFrame, column: Column) -> "pd.Series[int]":
    text = cells[column.position]
    names = {each: str(month) for each in text.unique() if (month := month_of(each))}
    numbers = text.replace(names) if names else text
    valid = numbers.str.fullmatch(r"(?:0?[1-9]|1[0-2])(?:[.,]0*)?")
    refuse_first(~valid, text, "{} is not a month: write 1 to 12, or its name")
    return numbers.str.replace(r"[.,].*", "", regex=True).astype("int64")


def _whole_numbers(cells: pd.DataFrame, column: Column, low: int, high: int) -> "pd.Series[int]":
    text = cells[column.position]
    numbers = parse_numbers(text.str.replace(r"^(\d),(\d{3})$", r"\1\2", regex=True), column.name)
    valid = numbers.between(low, high) & (numbers % 1 == 0)
    refuse_first(~valid, text, f"{{}} is not a {column.role} from {low} to {high}: mend it")
    return numbers.astype("int64")

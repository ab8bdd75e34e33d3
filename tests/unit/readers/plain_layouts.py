"""A known series, written in the layouts of national services, loggers and papers."""

import calendar

from tests.unit.readers.samples import MONTH_KEYS, MONTHLY_KWH, lines

_TURKISH = "Oca Şub Mar Nis May Haz Tem Ağu Eyl Eki Kas Ara"
MONTH_NAMES = [MONTH_KEYS, calendar.month_name[1:], _TURKISH.split()]


def padded_days(joules_cm2):
    """Days under comment lines, with the header itself a comment, and cells padded with spaces."""
    comments = [
        "# Made up, for a test",
        "# STN   LON   LAT",
        "# 999  31.2  30.05",
        "# Q : Global radiation, a day's sum",
    ]
    rows = (f"  999,{day:%Y%m%d},{100 + day.day:5},{value:5}" for day, value in joules_cm2.items())
    return lines(*comments, "# STN,YYYYMMDD,   TG,    Q", "", *rows)


def split_by_blanks(hours, style):
    """Hours with a temperature, in one of four ways of writing the time."""
    header, stamp = [
        ("time GHI (W/m2) temp", "%Y-%m-%d %H:%M"),
        ("A station\n\nDate   Time   Global radiation   Air temperature", "%d.%m.%Y   %H:%M"),
        ("# year month day hour ghi t2m", "  %Y  %m  %d  %H"),
        ('"time" "ghi" "temp_air"', '"%Y-%m-%d %H:%M:%S"'),
    ][style]
    return lines(header, *(f"{time:{stamp}} {row.ghi:7g} {row.temp_air:6g}" for time, row in hours.iterrows()))


def across(*rows, before=("City", "Latitude", "Longitude"), months=MONTH_KEYS, after=(), mark=",", title=()):
    return lines(*title, *(mark.join(map(str, row)) for row in ([*before, *months, *after], *rows)))


CITIES = across(
    ["Cairo", 30.05, 31.2, *MONTHLY_KWH, 5.6],
    ["Aswan", 24.09, 32.9, *MONTHLY_KWH[::-1], 5.6],
    after=["Annual"],
    title=["GHI in kWh/m2/day"],
)
QUANTITIES = across(
    ["Air temperature (°C)", *range(12, 24)],
    ["GHI (kWh/m2/day)", *MONTHLY_KWH],
    ["DHI", *[1.5] * 12],
    before=["Month"],
)

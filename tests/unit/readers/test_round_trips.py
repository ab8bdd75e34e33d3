"""Any dialect gives the data that went in."""

import calendar
from random import Random

import numpy as np
import pandas as pd
import pytest

from tasks.formats.site_list import read_site_list
from tests.unit.readers.dialects import disordered, saved, typed_angle
from tests.unit.readers.samples import CAIRO, MONTHLY_KWH

BLANKS = ("", "NA", "n/a", "NaN", -999, -999.0, "#N/A")
CITIES = [
    ("São Paulo", "BR", -1413, -2798),
    ("Gabès, port", "TN", 2033, 606),
    ("Windhoek", "NA", -1354, 1025),
]
TIME_FORMS = [
    {"time": "%Y-%m-%d %H:%M"},
    {"timestamp": "%Y-%m-%dT%H:%M:%S%z"},
    {"date_time": "%d/%m/%Y %H:%M"},
    {"datetime": "%m/%d/%Y %I:%M %p"},
    {"time": "%d-%b-%y %H:%M"},
    {"time": "%B %d, %Y %H:%M:%S"},
    {"date": "%d.%m.%Y", "time": "%H:%M"},
    {"date": "%Y/%m/%d", "hour": "%H"},
    {"year": "%Y", "month": "%b", "day": "%d", "hour": "%H", "minute": "%M"},
    {"time": lambda time: time.tz_localize(None).to_pydatetime()},
    {"date": lambda time: time.date(), "time": lambda time: time.time()},
]


@pytest.mark.parametrize("seed", range(33))
def test_an_hourly_table(read, seed):
    random = Random(seed)
    times = pd.date_range(random.choice(["2021-03-27", "2021-10-30"]), periods=48, freq="h", tz="UTC")
    zone = random.choice(["Europe/Athens", "+02:00", "UTC"])
    # Nothing but their order could tell the two passes of one night hour apart, so they are alike.
    values = [
        [round(random.uniform(0, 1100), 2), random.uniform(0, 400) // 1] if t.hour > 3 else [0.0, 0] for t in times
    ]
    values[random.randrange(5, 20)][0] = None
    form = TIME_FORMS[seed % len(TIME_FORMS)]
    rows = [
        [*(part(time) if callable(part) else time.strftime(part) for part in form.values()), *pair, "é"]
        for time, pair in zip(times.tz_convert(zone), values, strict=True)
    ]
    names = random.choice([["ghi", "dhi"], ["GHI (W/m²)", "DHI (W/m²)"], ["ghi_w_m2", "Diffuse horizontal [W m-2]"]])
    content = saved(random, [*form, *names, "remark"], disordered(random, rows), BLANKS)
    frame = read(content, **CAIRO, timezone=zone).frame
    assert list(frame.index) == list(times)
    np.testing.assert_array_equal(frame[["ghi", "dhi"]], np.array(values, float))


@pytest.mark.parametrize("seed", range(20))
def test_a_monthly_table(read, seed):
    random = Random(seed)
    months = random.choice([range(13), calendar.month_abbr, calendar.month_name, [f"{m:02}" for m in range(13)]])
    unit, scale = random.choice([("_kwh_m2_day", 1), (" (MJ/m²/day)", 3.6), (" [Wh/m2/d]", 1000)])
    rows = []
    for name, country, north, east in CITIES:
        place = [name, country, typed_angle(random, north, "NS"), typed_angle(random, east, "EW")]
        for month, ghi in enumerate(MONTHLY_KWH, 1):
            rows.append([*place, months[month], ghi * scale, None if month == 5 else 1.5 * scale, 9.9])
    header = ["city", "country", "latitude", "lon", "month", f"ghi{unit}", f"dhi{unit}", "paper_kwh_m2_day"]
    found = {each.name: each for each in read.all(saved(random, header, disordered(random, rows), BLANKS))}
    assert len(found) == len(CITIES)
    for name, country, north, east in CITIES:
        series = found[name]
        assert (series.country, series.latitude, series.longitude) == pytest.approx((country, north / 60, east / 60))
        np.testing.assert_allclose(series.frame["ghi"], MONTHLY_KWH)
        np.testing.assert_allclose(series.frame["dhi"], [1.5] * 4 + [np.nan] + [1.5] * 7)


@pytest.mark.parametrize("seed", range(20))
def test_a_site_list(read, seed):
    random = Random(seed)
    rows = [
        [name, country, typed_angle(random, north, "NS"), typed_angle(random, east, "EW"), 760.5, 0.25]
        for name, country, north, east in CITIES
    ]
    rows.append(["Sétif", "Algeria", None, None, None, None])
    header = ["name", "country", "Latitude (°N)", "longitude", "elevation_m", "albedo"]
    sites = read_site_list(read.save(saved(random, header, rows, BLANKS)))
    expected = [(name, country, north / 60, east / 60, 760.5, 0.25) for name, country, north, east in CITIES]
    for site, fields in zip(sites, [*expected, tuple(rows[-1])], strict=True):
        assert tuple(vars(site).values())[1:] == pytest.approx((*fields, None))

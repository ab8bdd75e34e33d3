"""The PVGIS client over HTTP, and the years that it is asked for."""

from datetime import date

import numpy as np
import pytest

from solarcore.errors import InputError
from tasks.config.settings import Settings
from tasks.formats.horizon_files import parse_horizon
from tasks.plan.backfill import BackfillOptions, plan_backfill
from tasks.sites.site import Site
from tasks.sources import http, pvgis, rate_limit
from tasks.sources.online import FetchError, Span
from tests.loopback import PVGIS_AZIMUTHS, Reply, edited, made_up_weather, status
from tests.skies import GREENSBORO, greensboro_between

SITE = Site("Greensboro", *GREENSBORO)
YEAR = Span(date(2021, 1, 1), date(2021, 12, 31))


@pytest.fixture
def client(provider, tmp_path):
    settings = Settings()
    return http.Client(pvgis.HOURLY, settings, rate_limit.RateLimiter(pvgis.HOURLY.limits(settings), tmp_path / "n"))


def test_no_test_has_a_real_address():
    assert all(url.startswith("http://127.0.0.1:") for url in Settings().urls)


def test_a_reply_has_the_weather_and_no_shade(client, provider):
    provider.data[SITE.latitude] = greensboro_between(*YEAR)
    series = pvgis.HOURLY.parse(client.download(SITE, YEAR))
    assert (series.source, series.terrain_shade) == ("pvgis", False)
    np.testing.assert_allclose(series.frame[["temp_air", "wind_speed"]], made_up_weather(series.frame.index))

    provider.faults[SITE.latitude] = [edited(lambda reply: reply["inputs"]["meteo_data"].update(use_horizon=True))]
    with pytest.raises(FetchError, match="terrain's shade"):
        pvgis.HOURLY.parse(client.download(SITE, YEAR))


def test_the_horizon_comes_through_the_same_retries(client, provider, short_minute):
    provider.horizons[SITE.latitude] = [12.0 * (azimuth == -90) for azimuth in PVGIS_AZIMUTHS]
    provider.faults[SITE.latitude] = [status(429), status(529), lambda reply: Reply(reply.body[:300])]
    file = parse_horizon(client.download_horizon(SITE), "PVGIS's reply")
    horizon = file.at(SITE.latitude)
    assert (file.place, horizon.from_pvgis) == (GREENSBORO, True)
    assert horizon.azimuths[np.argmax(horizon.elevations)] == 90
    assert [each.raw for each in provider.requests] == [
        "/api/v5_3/printhorizon?lat=36.1000&lon=-79.9500&outputformat=json"
    ] * 4


def test_the_sea_is_asked_about_once(client, provider):
    with pytest.raises(FetchError, match="takes the place for sea: give coordinates a little inland"):
        client.download(SITE, YEAR)
    assert len(provider.requests) == 1


def wanted(**days):
    return str(plan_backfill(BackfillOptions(["Cairo"], source="pvgis", **days), Settings()).wanted)


@pytest.mark.parametrize(
    ("days", "first", "last"),
    [
        ({}, 2014, 2023),
        ({"end": "2030"}, 2014, 2023),
        ({"end": "2010-05-01"}, 2005, 2010),
        ({"start": "2020-07-01"}, 2020, 2023),
    ],
)
def test_whole_years_of_the_archive_are_wanted(days, first, last):
    assert wanted(**days) == f"{first}-01-01 to {last}-12-31"


def test_years_after_the_archive_are_refused():
    with pytest.raises(InputError, match="PVGIS serves 2005-01-01 to 2023-12-31"):
        wanted(start="2024")

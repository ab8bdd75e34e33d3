"""The NASA POWER client, over HTTP."""

import email.utils
import gzip
import ssl
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.metadata import version

import numpy as np
import pytest

from tasks.config.settings import Settings
from tasks.sites.site import Site
from tasks.sources import http, power, rate_limit, transport
from tasks.sources.online import FetchError, Limits, SourceClosedError, Span, TransientError, UnreachableError
from tests.files import third_party
from tests.loopback import CODES, WEATHER_CODES, Reply, edited, made_up_weather, status
from tests.skies import GREENSBORO, typical_year

DAY = Span(date(2001, 6, 15), date(2001, 6, 15))
LATITUDE = GREENSBORO[0]


@pytest.fixture
def fetch(provider, tmp_path):
    provider.data[LATITUDE] = typical_year()

    def connect(**settings):
        chosen = Settings(**settings)
        shared = rate_limit.RateLimiter(power.HOURLY.limits(chosen), tmp_path / "ledger.json")
        made = http.Client(power.HOURLY, chosen, shared)
        return lambda name="Greensboro": power.HOURLY.parse(made.download(Site(name, *GREENSBORO), DAY)).frame

    return connect


def assert_right(frame):
    np.testing.assert_allclose(frame[list(CODES)], typical_year().loc["2001-06-15"], atol=1e-9)


def test_asks_for_utc_json(provider, fetch):
    assert_right(fetch()())
    (request,) = provider.requests
    assert request.path == "/api/temporal/hourly/point"
    assert request.query == {
        "parameters": "ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DIFF,ALLSKY_SFC_SW_DNI,T2M,WS10M",
        "community": "re",
        "latitude": "36.1000",
        "longitude": "-79.9500",
        "format": "json",
        "start": "20010615",
        "end": "20010615",
        "time-standard": "utc",
    }
    assert request.agent == f"solarcore/{version('solarcore')}"


def test_the_weather_comes_with_the_hours_and_is_not_needed(provider, fetch):
    provider.warmer_by = 2.0
    frame = fetch()()
    np.testing.assert_allclose(frame[list(WEATHER_CODES)], made_up_weather(frame.index) + np.array([2, 0]))

    provider.faults[LATITUDE] = [edited(lambda d: [d["properties"]["parameter"].pop(c) for c in ("T2M", "WS10M")])]
    assert_right(frame := fetch()())
    assert "temp_air" not in frame


def test_units_and_fill_are_read_from_each_reply(provider, fetch):
    def in_megajoules(document):
        document["header"]["fill_value"] = -77
        for code, values in document["properties"]["parameter"].items():
            document["parameters"][code]["units"] = "MJ/hr"
            values.update({key: value * 0.0036 for key, value in values.items()} | {"2001061517": -77})

    provider.faults[LATITUDE] = [edited(in_megajoules)]
    expected = typical_year().loc["2001-06-15"]
    expected.iloc[17] = np.nan
    np.testing.assert_allclose(fetch()()[list(CODES)], expected)


@pytest.mark.parametrize(
    "fault",
    [
        status(429),
        status(500),
        status(503),
        status(200, b"<html>CloudFront</html>"),
        status(200, b""),
        lambda reply: reply._replace(sent=300),
        lambda reply: Reply(reply.body[:300]),
        lambda reply: reply._replace(delay=1.5),
    ],
)
def test_passing_faults_are_retried(provider, fetch, fault, short_minute):
    provider.faults[LATITUDE] = [fault]
    assert_right(fetch(http_timeout_seconds=0.7)())
    assert len(provider.requests) >= 2


def test_a_compressed_reply(provider, fetch):
    provider.faults[LATITUDE] = [lambda r: Reply(gzip.compress(r.body), headers=(("Content-Encoding", "gzip"),))]
    assert_right(fetch()())


def test_the_wait_grows_until_it_gives_up(provider, fetch, monkeypatch):
    monkeypatch.setenv("SOLARCORE_HTTP_BACKOFF_SECONDS", "0.05")
    provider.faults[LATITUDE] = [status(500)] * 9
    with pytest.raises(TransientError, match="HTTP 500"):
        fetch()()
    assert (np.diff([request.at for request in provider.requests]) >= [0.05, 0.1, 0.2, 0.4]).all()


@pytest.mark.slow
@pytest.mark.parametrize("header", [lambda: "1", lambda: email.utils.formatdate(time.time() + 2.5, usegmt=True)])
def test_retry_after_is_honoured(provider, fetch, header):
    provider.faults[LATITUDE] = [lambda reply: status(429, Retry_After=header())(reply)]
    assert_right(fetch()())
    assert provider.requests[1].at - provider.requests[0].at >= 1


def test_a_wait_of_hours_closes_the_source(provider, fetch):
    provider.faults[LATITUDE] = [status(429, Retry_After="7200")]
    ask = fetch()
    for name in ("a", "b"):
        with pytest.raises(SourceClosedError, match="120 minutes"):
            ask(name)
    assert len(provider.requests) == 1


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (status(422, b'{"header": "Failed", "messages": ["Wrong: X."]}'), "HTTP 422.: Wrong: X."),
        (
            status(422, b'{"detail": [{"loc": ["query", "community"], "msg": "Field required"}]}'),
            "required .query.comm",
        ),
        (status(404), "HTTP 404"),
        (status(302, Location="/elsewhere"), "HTTP 302"),
        (edited(lambda d: d["parameters"][CODES["ghi"]].update(units="furlongs")), "furlongs"),
        (edited(lambda d: d["properties"]["parameter"].pop(CODES["dhi"])), "left ALLSKY_SFC_SW_DIFF out"),
        (status(200, b"{}"), "cannot be used"),
    ],
)
def test_lasting_faults_are_not_retried(provider, fetch, fault, message):
    provider.faults[LATITUDE] = [fault]
    with pytest.raises(FetchError, match=message):
        fetch()()
    assert len(provider.requests) == 1


def test_the_recorded_refusal_is_passed_on(provider, fetch):
    provider.faults[LATITUDE] = [
        status(422, third_party("nasa-power/power_error_422_too_many_parameters.json").read_bytes())
    ]
    with pytest.raises(FetchError, match="maximum of 20 parameters"):
        fetch()()


def test_a_reply_over_the_limit_is_refused(provider, fetch):
    provider.faults[LATITUDE] = [lambda _: Reply(b" " * (transport.MAX_REPLY_BYTES + 1), sent=100)]
    with pytest.raises(FetchError, match="over 50 MB"):
        fetch()()


@pytest.mark.slow
def test_four_at_once_and_a_limit_a_minute(provider, fetch, monkeypatch):
    monkeypatch.delenv("SOLARCORE_POWER_REQUESTS_PER_MINUTE")
    monkeypatch.setattr(rate_limit, "_MINUTE", 2.0)
    provider.delay = 0.05
    began = time.monotonic()
    with ThreadPoolExecutor(12) as pool:
        list(pool.map(fetch(), [f"site {number}" for number in range(32)]))
    assert 2 <= provider.most_at_once <= 4
    assert sum(request.at < began + 2.0 for request in provider.requests) <= 30


@pytest.mark.parametrize("content", [b"", b"\0\0\0", b"[]", b'{"2026', b"\xff"])
def test_a_damaged_count_of_the_days_requests_starts_again(tmp_path, content):
    (tmp_path / "ledger.json").write_bytes(content)
    limiter = rate_limit.RateLimiter(Limits(at_once=1, per_day=1), tmp_path / "ledger.json")
    with limiter.request():
        pass
    with pytest.raises(SourceClosedError, match="quota is spent"), limiter.request():
        pass


def test_a_minute_of_429s_pauses_all_requests_and_costs_no_site(provider, fetch, monkeypatch):
    monkeypatch.setenv("SOLARCORE_HTTP_BACKOFF_SECONDS", "1")
    monkeypatch.setattr(http, "_MINUTE", 1.0)
    provider.rule = lambda request: status(429) if request.at < provider.requests[0].at + 1 else None
    with ThreadPoolExecutor(14) as pool:
        for frame in pool.map(fetch(), [f"site {number}" for number in range(14)]):
            assert_right(frame)
    assert len(provider.requests) <= 14 + 4  # only those that were under way are turned away


def test_429s_without_end_close_the_source(provider, fetch, short_minute):
    provider.rule = lambda _: status(429)
    ask = fetch()
    with pytest.raises(SourceClosedError, match="HTTP 429"):
        ask("a")
    asked = len(provider.requests)
    with pytest.raises(SourceClosedError, match="HTTP 429"):
        ask("b")
    assert len(provider.requests) == asked


def test_a_provider_that_turns_every_site_away_is_asked_no_more(provider, fetch):
    provider.rule = lambda _: status(403)
    ask = fetch()
    for name in "abcdefgh":
        with pytest.raises(FetchError, match="HTTP 403"):
            ask(name)
    assert len(provider.requests) == 3


def test_the_message_of_a_server_error_is_passed_on(provider, fetch):
    provider.rule = lambda _: status(503, b'{"header": "POWER", "message": "Down for maintenance until noon."}')
    with pytest.raises(TransientError, match="HTTP 503: Down for maintenance until noon"):
        fetch()()


def test_an_untrusted_certificate_is_named(fetch, tmp_path, monkeypatch):
    pem = tmp_path / "own.pem"
    make = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
    subprocess.run([*make, "-keyout", pem, "-out", pem], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.handle_request, daemon=True).start()
        monkeypatch.setenv("SOLARCORE_POWER_URL", f"https://127.0.0.1:{server.server_port}")
        with pytest.raises(UnreachableError, match="certificate is not trusted"):
            fetch()()

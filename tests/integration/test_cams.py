"""SoDa's CAMS service, over HTTP."""

import gzip
from datetime import timedelta

import pytest

from tasks import now
from tests.loopback import Reply, cams_exception, status
from tests.skies import greensboro_between
from tests.users import at, eventually, prefect_records, site_list

EMAIL = "ada+sun@example.org"
WEEK = ("--source", "cams", "--start", "2021-06-01", "--end", "2021-06-07")


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setenv("SOLARCORE_CAMS_EMAIL", EMAIL)


def test_two_sources_sit_side_by_side(user, provider):
    year = greensboro_between("2021-01-01", "2021-12-31")
    for source, factor in (("nasa-power", 1), ("cams", 0.95)):
        provider.data[36.1] = year * factor
        user.ok("backfill", *at("Farm", 36.1), "--source", source, "--start", 2021, "--end", 2021)
    assert provider.requests[1].raw == (
        "/service/wps?DataInputs=latitude=36.1000;longitude=-79.9500;altitude=-999;date_begin=2021-01-01;"
        "date_end=2021-12-31;time_ref=UT;summarization=PT01H;username=ada%252Bsun%2540example.org;verbose=false"
        "&Service=WPS&Request=Execute&Identifier=get_cams_radiation&version=1.0.0&RawDataOutput=irradiation"
    )
    sums = user.sql("SELECT source, sum(ghi_w_m2) FROM irradiance GROUP BY ALL ORDER BY source").iloc[:, 1]
    assert sums.tolist() == pytest.approx([0.95 * year["ghi"].sum(), year["ghi"].sum()])
    assert "nasa-power against cams: tilt 32° against" in user.ok("show", "farm").out
    assert "--source" in user.refused("series", "farm")

    user.ok("backfill", "farm", *WEEK, "--albedo", 0.5)
    assert set(user.sql("SELECT settings ->> 'albedo' AS albedo FROM feeds")["albedo"]) == {"0.5"}


def test_errors_are_plain_and_the_address_goes_nowhere(user, provider, prefect, tmp_path, caplog):
    latitudes = {"outside": 36.1, "old-server": 36.2, "cut": 36.3, "broken": 36.4, "echoed": 36.5}
    provider.data = dict.fromkeys(latitudes.values(), greensboro_between("2021-06-01", "2021-06-07"))
    provider.faults = {
        36.1: [cams_exception(400, f"Outside the field of view &amp; so on, dear {EMAIL}")],
        36.2: [cams_exception(200, "Process error: no data available for ada%2Bsun%40example.org")],
        36.3: [lambda reply: reply._replace(sent=900)] * 9,
        36.4: [status(500)] * 9,
        36.5: [lambda reply: Reply(reply.body.replace(b"# noValue", f"# User: {EMAIL}\n# noValue".encode()))],
    }
    provider.delay = 0.02
    result = user.run("backfill", "--sites", site_list(tmp_path / "sites.csv", latitudes), *WEEK)
    assert result.status == 1
    assert provider.most_at_once == 1
    assert "outside: SoDa CAMS refused the request: Outside the field of view & so on, dear (address)" in result.err
    assert "old-server: 2021 left out, and to be asked for again in 30 days: SoDa CAMS refused" in result.err
    assert set(user.sql("FROM irradiance")["site"]) == {"echoed"}

    run_id = user.value("SELECT run_id FROM runs")
    eventually(lambda: "cut its reply off" in str(prefect_records(prefect, "logs", run_id)))
    seen = [result.out, result.err, caplog.text]
    seen += [str(prefect_records(prefect, kind, run_id)) for kind in ("flow_runs", "task_runs", "logs", "artifacts")]
    seen += [user.sql(f"FROM {table}").to_json(date_format="iso") for table in user.sql("SHOW TABLES")["name"]]
    for path in filter(lambda path: path.is_file(), user.home.rglob("*")):
        seen.append(str(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()))
    assert not [text[:200] for text in seen if "example.org" in text]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Maximum number of daily requests reached", "quota is spent"),
        (
            "Process error: Dear User, thank you for your interest in the McClear service",
            "register it at SoDa",
        ),
    ],
)
def test_a_refusal_of_the_account_stops_all_requests(user, provider, tmp_path, text, message):
    latitudes = {"a": 36.1, "b": 36.2, "c": 36.3}
    provider.data = dict.fromkeys(latitudes.values(), greensboro_between("2021-06-01", "2021-06-07"))
    provider.faults = {latitude: [cams_exception(400, text)] for latitude in latitudes.values()}
    result = user.run("backfill", "--sites", site_list(tmp_path / "sites.csv", latitudes), *WEEK)
    assert (result.status, len(provider.requests)) == (1, 1)
    assert message in result.err


def test_the_quota_is_counted_across_runs_and_the_next_day_goes_on(user, provider, monkeypatch):
    monkeypatch.setenv("SOLARCORE_CAMS_REQUESTS_PER_DAY", "1")
    provider.data[36.1] = greensboro_between("2020-12-25", "2021-01-05")
    call = ("backfill", *at("a", 36.1), "--source", "cams", "--start", "2020-12-25", "--end", "2021-01-05")
    for _ in range(2):
        result = user.run(*call)
        assert (result.status, len(provider.requests)) == (1, 1)
        assert "quota is spent" in result.err
        assert user.value("SELECT count(*) FROM irradiance") == 7 * 24

    tomorrow = now.utc() + timedelta(1)
    monkeypatch.setattr(now, "utc", lambda: tomorrow)
    user.ok(*call)
    assert [request.query["date_begin"] for request in provider.requests] == ["2020-12-25", "2021-01-01"]
    assert user.value("SELECT count(*) FROM irradiance") == 12 * 24


def test_the_longest_waiting_site_goes_first(user, provider, tmp_path, monkeypatch, travel):
    latitudes = {name: 36 + index / 10 for index, name in enumerate("abcde")}
    provider.data = dict.fromkeys(latitudes.values(), greensboro_between("2021-06-01", "2021-06-30"))
    travel("2021-06-09")
    user.ok("backfill", "--sites", site_list(tmp_path / "sites.csv", latitudes), *WEEK)
    monkeypatch.setenv("SOLARCORE_CAMS_REQUESTS_PER_DAY", "4")
    passed_over = []
    for day in (10, 11, 12):
        travel(f"2021-06-{day}")
        provider.requests.clear()
        assert "quota is spent" in user.run("nightly").err
        (site,) = set(latitudes.values()) - {request.latitude for request in provider.requests}
        assert provider.requests[0].latitude == (passed_over or [36.0])[-1]
        passed_over.append(site)
    assert passed_over[0] != passed_over[1] != passed_over[2]


@pytest.mark.parametrize("code", [400, 500])
def test_an_unknown_exception_is_retried(user, provider, code):
    provider.data[36.1] = greensboro_between("2021-06-01", "2021-06-07")
    provider.faults[36.1] = [cams_exception(code, "The database is having a rest")] * 2
    user.ok("backfill", *at("a", 36.1), *WEEK)
    assert len(provider.requests) == 3

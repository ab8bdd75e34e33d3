"""What `status` and NOTIFY tell an operator."""

import gzip
import signal

import pytest

from tasks import now
from tests.children import exit_code, start
from tests.loopback import Webhook, status
from tests.skies import greensboro_between
from tests.users import at, free_port, prefect_records


@pytest.fixture
def farm(user, provider, travel):
    travel("2021-11-01")
    provider.data[36.1] = greensboro_between("2021-08-01", "2021-08-31")
    user.ok("backfill", *at("Farm", 36.1), "--start", "2021-08-01")
    return user


def attention(user):
    """The messages, which the text, the JSON and both exit statuses must agree on."""
    text, as_json, document = user.run("status"), user.run("status", "--format", "json"), user.json_status()
    messages = [alert["message"] for alert in document["attention"]]
    assert [line for line in text.out.splitlines() if line.startswith("Needs")] == [
        f"Needs attention: {m}." for m in messages
    ]
    assert text.status == as_json.status == int(not document["ok"]) == int(bool(messages))
    assert [feed["site"] for feed in document["feeds"]] == ["farm"]
    return messages


def test_nights_are_overdue_only_once_one_was_attempted(farm, travel, monkeypatch):
    travel("2021-12-01")
    assert attention(farm) == []
    farm.ok("nightly")
    travel("2021-12-08")
    assert attention(farm) == []
    travel("2022-02-09")
    assert attention(farm) == ["no night has run for 70 days: check its schedule"]
    (farm.home / "solarcore.toml").write_text("nightly_overdue_days = 71")
    assert attention(farm) == []


@pytest.mark.parametrize("text", ["albedo = 30", "albedo: 1"])
def test_a_night_that_fails_on_its_settings_is_told_once(farm, text):
    with Webhook() as webhook:
        settings = f'notify = ["{webhook.address}"]\n'
        (farm.home / "solarcore.toml").write_text(settings + text)
        for _ in range(2):
            farm.refused("nightly")
        (message,) = attention(farm)
        assert message.startswith("the last night failed: ")
        assert "solarcore.toml" in message
        assert webhook.take() == [f"solarcore (home): needs attention\nNeeds attention: {message}."]

        (farm.home / "solarcore.toml").write_text(settings)
        for _ in range(2):
            farm.ok("nightly")
        assert attention(farm) == []
        assert webhook.take() == ["solarcore (home): cleared\nCleared: the last night failed."]


def test_a_night_on_a_disk_with_no_room_at_all(farm):
    assert exit_code(start(farm, ["nightly"], file_limit=1, at=now.utc())) == 1
    assert attention(farm)[0].startswith("the last night failed")
    farm.ok("nightly")
    assert attention(farm) == []


def test_a_killed_night_is_told_by_the_next(farm, webhook):
    assert exit_code(start(farm, ["nightly"], die_in="tasks.store.writer.put_runs", at=now.utc())) == -signal.SIGKILL
    assert attention(farm) == ["the last night failed: it was killed, or the disk is full"]
    for _ in range(2):
        farm.ok("nightly")
    (message,) = webhook.take()
    assert "Made up for tonight: the last night failed: it was killed" in message


def test_a_notifier_that_is_down_fails_no_run_and_loses_no_message(farm, provider, webhook, travel, monkeypatch):
    farm.ok("nightly")
    travel("2021-12-01")
    webhook.status = 500
    assert "could not be sent" in farm.ok("nightly").err
    with monkeypatch.context() as patch:
        patch.setenv("SOLARCORE_NOTIFY", "no address at all")
        assert "could not be sent" in farm.ok("nightly").err

    webhook.status = 200
    monkeypatch.setenv("SOLARCORE_NOTIFY", f"json://127.0.0.1:{free_port()}/down {webhook.address}")
    for _ in range(2):
        assert "could not be sent" not in farm.ok("nightly").err
    (message,) = webhook.take()
    assert "no night has run for 30 days" in message


def test_the_address_goes_nowhere(farm, provider, webhook, prefect, caplog):
    provider.rule = lambda _: status(500)
    webhook.status = 404
    caplog.set_level("DEBUG")
    seen = [*farm.run("nightly")[1:], *farm.run("status", "--format", "json")[1:], caplog.text]
    run_id = farm.value("SELECT run_id FROM runs WHERE flow = 'nightly'")
    seen += [str(prefect_records(prefect, kind, run_id)) for kind in ("flow_runs", "task_runs", "logs", "artifacts")]
    seen += [farm.sql("FROM runs").to_json(date_format="iso")]
    for path in filter(lambda path: path.is_file(), farm.home.rglob("*")):
        seen.append(str(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()))
    assert any("could not be sent" in text for text in seen)
    assert not [text[:200] for text in seen if "secret-token" in text]

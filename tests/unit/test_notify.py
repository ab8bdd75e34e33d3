"""One message when a fault begins, and one when it is over."""

import pytest

from tasks.config.home import Home
from tasks.watch.alerts import Alert
from tasks.watch.notify import notify


def failed(cause, sites):
    return Alert("failed", cause, f"{cause}: and its particulars", tuple(sites), "nasa-power")


@pytest.fixture
def night(webhook, tmp_path):
    def lines(*alerts):
        notify(Home(tmp_path), [webhook.address], list(alerts), [], pytest.fail)
        return [line for message in webhook.take() for line in message.splitlines()[1:]]

    return lines


def test_a_fault_that_spreads_night_by_night_is_told_once(night):
    assert night(failed("revised", "abc")) == ["Needs attention: a, b, c (nasa-power): revised: and its particulars."]
    assert [night(failed("revised", sites)) for sites in ("abcdef", "abcdefg", "abcdefg")] == [[]] * 3
    assert night() == ["Cleared: a, b, c, d, e and 2 more (nasa-power): revised."]
    assert night() == []


def test_a_note_is_told_once_and_raises_no_alarm(webhook, tmp_path):
    for _ in range(2):
        notify(Home(tmp_path), [webhook.address], [Alert("stale", "", "it is stale", is_note=True)], [], pytest.fail)
    assert webhook.take() == [f"solarcore ({tmp_path.name}): note\nNote: it is stale."]


def test_one_sites_lasting_fault_does_not_hide_anothers(night):
    assert [len(night(failed("HTTP 404", sites))) for sites in ("a", "a", "ab", "ab")] == [1, 0, 1, 0]


def test_a_quota_that_passes_over_another_site_each_night_is_told_once(night):
    assert [len(night(failed("outage", sites))) for sites in "aabbc"] == [1, 0, 0, 0, 0]


@pytest.mark.parametrize("other", [failed("outage", "a"), Alert("store", "damaged", "it is damaged")])
def test_a_fault_that_another_hides_has_not_cleared(night, other):
    night(failed("revised", "a"))
    assert night(other) == [f"Needs attention: {other.text}."]
    assert [line.partition(":")[0] for line in night(failed("revised", "a"))] in ([], ["Cleared"])
    assert "Cleared: a (nasa-power): revised." in night()

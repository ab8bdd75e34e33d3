"""A year of nights that nobody attends to."""

import signal
from datetime import date, timedelta

import numpy as np
import pandas as pd

from tasks import now
from tests.children import exit_code, start
from tests.loopback import status
from tests.skies import made_up_sky
from tests.users import User, assert_same_tables, site_list

LATITUDES = {"a": 36.1, "b": 36.2, "c": 36.3, "d": 36.4}
START = "2024-07-01"

TRUE_REVISION = date(2025, 2, 20)
WRONG_REVISION = pd.date_range("2025-04-08", "2025-04-11").date
THROTTLED = pd.date_range("2025-06-12", "2025-06-18").date  # across a monthly release
MISSED = pd.date_range("2025-08-05", "2025-09-25").date
KILLED = date(2025, 11, 15)  # while it saves a monthly release
YEAR_REFUSED = pd.date_range("2025-05-15", "2025-07-10").date  # 2025, for one site, as its first month is published

# The night, how its one message begins, and what it says.
MESSAGES = [
    (WRONG_REVISION[0], "needs attention", "revision check failed"),
    (WRONG_REVISION[-1] + timedelta(1), "cleared", "revision check failed"),
    (YEAR_REFUSED[0], "needs attention", "d (nasa-power): 2025 is left out"),
    (THROTTLED[0], "needs attention", "HTTP 429"),
    (THROTTLED[-1] + timedelta(1), "cleared", "HTTP 429"),
    (date(2025, 7, 19), "cleared", "2025 is left out"),
    (MISSED[-1] + timedelta(1), "missed a night", "no night has run for 53 days"),
    (KILLED + timedelta(1), "missed a night", "it was killed"),
]


def published(sky, day):
    """On the 15th, a whole month, three and a half months after its end."""
    month = pd.Period(day - timedelta(14), "M") - 4
    data = sky.loc[: str(month)].copy()
    if day < TRUE_REVISION:
        data.loc["2024-10":] *= 0.93
    if day in WRONG_REVISION:
        data.loc[str(month - 1) :] /= 3.6
    return data


def fault(request, day):
    if day in THROTTLED:
        return status(429)
    if day in YEAR_REFUSED and request.latitude == 36.4 and 2025 in request.years:
        return status(422, b'{"messages": ["This year is being reprocessed."]}')
    return None


def test_a_year_of_nights_ends_as_one_clean_backfill(user, provider, webhook, travel, tmp_path, short_minute):
    skies = {each: made_up_sky(each, -79.95, 2024, seed, years=2) for seed, each in enumerate(LATITUDES.values())}
    skies[36.1].loc["2024-08-10":"2024-08-11"] = np.nan  # never filled
    skies[36.2].loc["2025-03-05 15:00", "ghi"] = 4000  # never mended

    def on(day):
        travel(day)
        provider.data = {latitude: published(sky, day) for latitude, sky in skies.items()}
        provider.rule = lambda request: fault(request, day)

    on(date(2025, 1, 1))
    backfill = ("backfill", "--sites", site_list(tmp_path / "sites.csv", LATITUDES), "--start", START)
    user.ok(*backfill)

    told, failed = [], []
    for day in pd.date_range("2025-01-02", "2026-01-01").date:
        on(day)
        if day == KILLED:
            night = start(user, ["nightly"], die_in="tasks.store.writer.put_feed", at_call=2, at=now.utc())
            assert exit_code(night) == -signal.SIGKILL
        elif day not in MISSED and user.run("nightly").status:
            failed.append(day)
        told += [(day, message) for message in webhook.take()]

    assert [day for day, _ in told] == [day for day, _, _ in MESSAGES], told
    for (_, message), (_, title, words) in zip(told, MESSAGES, strict=True):
        assert message.startswith(f"solarcore (home): {title}\n")
        assert words in message
    assert failed == [*WRONG_REVISION, YEAR_REFUSED[0], *THROTTLED]
    user.ok("status")

    fresh = User(tmp_path / "fresh")
    fresh.ok(*backfill)
    assert len(fresh.sql("FROM recommendations")) == len(LATITUDES)
    assert_same_tables(user.tables(), fresh.tables())
    assert user.value("SELECT count(*) FROM runs WHERE revised > 0") == 1
    assert len(list(user.home.glob("snapshots/*"))) == 3
    kept = {path.relative_to(user.home / "raw").as_posix() for path in user.home.glob("raw/**/*.gz")}
    assert set(user.sql("FROM provenance")["reply"]) <= kept
    assert len(kept) <= len(user.sql("FROM replies")) + 3 * len(LATITUDES)

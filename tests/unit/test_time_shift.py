"""The clock estimate finds shifts in real hours, and none in sound ones."""

import pytest

from expectations.clock import Clock
from solarcore.quality.time_shift import clock_shifts
from solarcore.sky.intervals import place_intervals
from tasks.report.direction import direction_advice
from tests.real_years import SOUND, real_hours
from tests.skies import GREENSBORO, made_up_sky, typical_year


def clock(frame, place):
    return Clock.of(*clock_shifts(place_intervals(frame, *place), *place, "ghi" in frame))


def warns(frame, place):
    return (clock(frame, place).parts["clock_error_minutes"] >= 10).any()


@pytest.mark.parametrize("name", SOUND)
@pytest.mark.slow
def test_injected_shifts_are_found(name):
    frame, place = real_hours(name)
    for minutes in (0, 15, -25, 60, -330):
        moved = frame.shift(minutes, freq="min")
        assert clock(moved, place).whole.minutes == pytest.approx(-minutes, abs=5)
        assert warns(moved, place) == bool(minutes) or (name, minutes) == ("Golden", 15)  # a month warns from 20


@pytest.mark.slow
# Copenhagen's light is a quarter of an hour late from October to December, by both estimates.
@pytest.mark.parametrize("name", [name for name in SOUND if name != "Copenhagen"])
def test_the_windows_that_a_night_fetches_are_quiet(name):
    frame, place = real_hours(name)
    frame = frame.dropna(subset="ghi")
    day = (frame.index - frame.index[0]).days
    assert not [at for at in range(0, max(day[-1] - 60, 1), 20) if warns(frame[(day >= at) & (day < at + 60)], place)]


@pytest.mark.parametrize(
    ("latitude", "minutes"), [(-66, 60), (-34, 15), (0, 60), (12, 30), (52, 10), (70, 60), (78, 60)]
)
def test_made_up_weather_is_quiet(latitude, minutes):
    assert not warns(made_up_sky(latitude, 20, seed=abs(latitude), minutes=minutes), (latitude, 20))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Greensboro", "Sand Point", "Miami", "Lal-lo", "Aachen", "Albuquerque"])
def test_shifts_are_found_in_dhi_and_dni_alone(name):
    frame, place = real_hours(name)
    for minutes in (0, 15, -25, 60):
        moved = frame.drop(columns="ghi").shift(minutes, freq="min")
        assert clock(moved, place).whole.minutes == pytest.approx(-minutes, abs=5)
        assert warns(moved, place) == bool(minutes)


def test_a_file_cut_to_daytime_is_quiet_until_it_is_shifted():
    frame = typical_year().query("ghi > 0").assign(minutes=60)
    assert not warns(frame, GREENSBORO)
    assert clock(frame.shift(15, freq="min"), GREENSBORO).whole.minutes == pytest.approx(-15, abs=5)


@pytest.mark.parametrize(("free", "advice"), [(1000, "gains nothing"), (1013, "no reason"), (1020, "would add 2.0%")])
def test_turning_is_advised_only_beyond_what_a_clock_could_give(free, advice):
    best = {"irradiation_kwh_m2": 1000, "tilt_deg": 30}
    assert advice in direction_advice(best, {"irradiation_kwh_m2": free, "tilt_deg": 31, "azimuth_deg": 160}, False)

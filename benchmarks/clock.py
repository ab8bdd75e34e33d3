"""The clock check's figures in docs/checks.md: `python -m benchmarks.clock`. It needs the tests' third-party files."""

from importlib import import_module
from itertools import count

import pandas as pd

import solarcore
from expectations.checks import CLOCK_WARNS_MINUTES
from expectations.clock import Clock
from solarcore.quality.time_shift import clock_shifts
from solarcore.sky.intervals import place_intervals

_INJECTED_MINUTES = (-300, -60, -30, -15, 0, 15, 30, 60, 700)


def _clock(frame: pd.DataFrame, place: tuple[float, float], minutes: int) -> Clock:
    return Clock.of(*clock_shifts(place_intervals(frame.shift(minutes, freq="min"), *place), *place))


def _largest_quiet_shift(frame: pd.DataFrame, place: tuple[float, float], sign: int) -> int:
    errors = (_clock(frame, place, sign * minutes).parts["clock_error_minutes"].max() for minutes in count(1))
    return sign * next(quiet for quiet, error in enumerate(errors) if error >= CLOCK_WARNS_MINUTES)


def _gain_from_turning(frame: pd.DataFrame, place: tuple[float, float], minutes: int) -> float:
    tables = solarcore.analyze(frame.shift(minutes, freq="min"), *place)
    if tables["recommendations"].empty:
        return float("nan")
    free = tables["optimum_orientation"].set_index("model").loc["perez_1990"]
    return float(100 * (free["irradiation_kwh_m2"] / tables["recommendations"]["irradiation_kwh_m2"].iloc[0] - 1))


def main() -> None:
    """Print each sound series' worst error, the largest shifts that pass, and the gain from turning under them."""
    real_years, rows = import_module("tests.real_years"), {}
    for name in real_years.SOUND:
        frame, place = real_years.real_hours(name)
        early, late = (_largest_quiet_shift(frame, place, sign) for sign in (-1, 1))
        rows[name] = {
            "worst error, min": max(abs(_clock(frame, place, each).whole.minutes + each) for each in _INJECTED_MINUTES),
            "quiet from": early,
            "quiet to": late,
            **{
                f"gain {key}, %": _gain_from_turning(frame, place, at)
                for key, at in (("from", early), ("as is", 0), ("to", late))
            },
        }
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main()

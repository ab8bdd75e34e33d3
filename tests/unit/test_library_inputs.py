"""Frames and arguments that the library must read, or refuse by name."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from solarcore import InputError, analyze, prepare_sky
from tests.skies import GREENSBORO, made_up_sky, typical_year

MEANS = pd.DataFrame({"month": range(1, 13), "ghi": 4.0})


@pytest.mark.parametrize("albedo", [pd.Series([0.2, 0.6]), pd.Series([0.2]), [0.2] * 12, np.full(12, 0.2), "0.2"])
def test_the_albedo_is_one_number(albedo):
    for function, frame in ((prepare_sky, typical_year()), (analyze, typical_year()), (analyze, MEANS)):
        with pytest.raises(InputError, match=r"albedo .* one number"):
            function(frame, *GREENSBORO, albedo=albedo)


def test_a_coordinate_is_one_number_of_any_type():
    with pytest.raises(InputError, match=r"latitude .* one number"):
        analyze(MEANS, pd.Series([10.0, 10.0]), 0)
    assert len(analyze(MEANS, np.float32(10), np.int64(0), albedo=np.array(0.2))["recommendations"]) == 1


def in_two_steps(first, second, change):
    before, after = (made_up_sky(40, 0, minutes=minutes) for minutes in (first, second))
    return pd.concat([before[before.index < change], after[after.index >= change]])


@pytest.mark.parametrize("daylight_only", [False, True])
@pytest.mark.parametrize(
    ("first", "second", "change"),
    [(60, 15, "2021-07-01"), (15, 60, "2021-07-01"), (60, 15, "2021-12-20"), (30, 10, "2021-01-04")],
)
def test_a_change_of_step_is_refused_with_both_named(first, second, change, daylight_only):
    frame = in_two_steps(first, second, change)
    with pytest.raises(InputError, match="two steps") as refusal:
        analyze(frame[frame["ghi"] > 0] if daylight_only else frame, 40, 0)
    assert all(f" {minutes} minutes" in str(refusal.value) for minutes in (first, second))


def test_two_steps_are_read_with_their_lengths():
    frame = in_two_steps(60, 15, "2021-07-01")
    months = prepare_sky(frame.assign(minutes=np.where(frame.index.month < 7, 60, 15)), 40, 0).months
    assert months["used"].tolist() == [True] * 12


def test_gaps_are_no_second_step():
    frame = made_up_sky(40, 0, minutes=15)
    thinned = frame[frame["ghi"] > 0].sample(frac=0.7, random_state=0)
    assert set(prepare_sky(thinned, 40, 0).intervals["minutes"]) == {15}


def as_arrow(index):
    return index.astype(pd.ArrowDtype(pa.timestamp("us", index.tz and str(index.tz))))


@pytest.mark.parametrize("convert", [as_arrow, lambda index: index.astype(object)])
def test_times_of_another_type_are_read_with_their_zone(convert):
    frame = typical_year().tz_convert("America/New_York")
    frame = frame.assign(month=frame.index.month, poa_0_180=frame["ghi"])
    other = frame.convert_dtypes(dtype_backend="pyarrow").set_axis(convert(frame.index))
    assert not isinstance(other.index, pd.DatetimeIndex)
    expected, found = (analyze(each, *GREENSBORO) for each in (frame, other))
    for name in ("recommendations", "model_scores"):
        pd.testing.assert_frame_equal(found[name], expected[name])
    with pytest.raises(InputError, match="tz_localize"):
        prepare_sky(frame.set_axis(convert(frame.index.tz_localize(None))), *GREENSBORO)

"""Whether to turn a panel east or west."""

from tasks.store.select import Row

# A clock error too small for the clock check gave up to 1.3% on real years: see docs/checks.md.
CLOCK_GAIN_PCT = 1.5


def direction_advice(best: Row, free: Row, clock_is_doubtful: bool) -> str:
    """Word the advice, from the rows of `recommendations` and of `optimum_orientation`."""
    if clock_is_doubtful:
        return "east and west results are unreliable, because the clock is in doubt"
    gain = 100 * (free["irradiation_kwh_m2"] / best["irradiation_kwh_m2"] - 1)
    if gain < 0.05:
        return "turning it east or west gains nothing" if best["tilt_deg"] else ""
    if gain <= CLOCK_GAIN_PCT:
        return f"no reason to turn it east or west: a clock error too small to detect could give the {gain:.1f}% seen"
    return f"azimuth {free['azimuth_deg']}° at tilt {free['tilt_deg']}° would add {gain:.1f}%"

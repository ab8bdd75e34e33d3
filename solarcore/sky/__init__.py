"""From readings to a sky: the sun, intervals, coverage and monthly means."""

"""The preparation of a sky from readings: the sun, intervals, coverage and monthly means."""

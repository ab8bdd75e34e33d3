"""The preparation of a sky from readings: the sun, intervals, coverage, monthly means and synthetic hours."""

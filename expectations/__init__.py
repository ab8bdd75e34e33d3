"""The Great Expectations suites, and the verdicts drawn from their results. Internal."""

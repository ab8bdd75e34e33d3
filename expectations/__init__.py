"""The Great Expectations suites, and the verdicts drawn from their results. Internal."""

import os

os.environ["GX_ANALYTICS_ENABLED"] = "false"

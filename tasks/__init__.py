"""The work that touches the world: sources, the store, the report. Internal."""

import os

# Prefect reads these when it is imported. Nothing may contact any host but the chosen source.
os.environ.update(
    DO_NOT_TRACK="1",
    PREFECT_SERVER_ANALYTICS_ENABLED="false",
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY="false",
    PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS="false",
)

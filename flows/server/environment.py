"""The environment of our own Prefect server, and of the clients in this process."""

import os
import re

from tasks.config.home import Home

_HISTORY_DAYS = 30
_SERVER_SETTINGS = {
    # Unbatched, the recorder writes about 15 task states a second and falls far behind.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_READ_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_READ_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(_HISTORY_DAYS * 86400),
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
# Our server deletes old runs, so it must never reach a user's own database, message broker or profile.
# Of their Prefect settings it takes only these.
_HARMLESS = re.compile(r"PREFECT_((SERVER|API)_SERVICES_.*|.*(AUTH_STRING|CSRF|LOGGING|ANALYTICS|TELEMETRY).*)")


def configure_client(home: Home) -> None:
    """Set what Prefect's client reads when it is imported."""
    home.prefect.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("PREFECT_HOME", str(home.prefect))
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    os.environ["PREFECT_SERVER_ALLOW_EPHEMERAL_MODE"] = "false"


def server_environment(home: Home, origin: str, serving: bool) -> dict[str, str]:
    """Give the environment of a server that starts in the home's `prefect` folder. `serving` adds UI and scheduler."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith("PREFECT_") or _HARMLESS.fullmatch(name.upper())
    }
    return {
        **_SERVER_SETTINGS,
        **inherited,
        "PYTHONUTF8": "1",  # for its log, whatever the code page
        "PREFECT_HOME": str(home.prefect),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": "sqlite+aiosqlite:///prefect.db",  # outranks any profile
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT_SERVER_UI_ENABLED": str(serving),
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home.prefect / "ui"),
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": origin,  # by default any web page could drive it
        "PREFECT_SERVER_SERVICES_SCHEDULER_ENABLED": str(serving),
    }

"""The time of day, asked for in one place so that a test can live through a year of nights."""

from datetime import UTC, date, datetime


def utc() -> datetime:
    """The current time in UTC, without a zone, as the store keeps times."""
    return datetime.now(UTC).replace(tzinfo=None)


def today() -> date:
    return utc().date()

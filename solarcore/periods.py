"""The periods that results are given for."""

MIN_COVERAGE = 0.9  # the share of its sunshine that a day or a month must have data for
MAX_ESTIMATED_MONTHS = 3  # the most calendar months that filling gaps may estimate

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
MONTHS = tuple(name[:3] for name in MONTH_NAMES)

# Seasons go by their months, so that they mean the same in both hemispheres.
PERIODS: dict[str, tuple[int, ...]] = {
    **{name: (index,) for index, name in enumerate(MONTHS)},
    "djf": (11, 0, 1),
    "mam": (2, 3, 4),
    "jja": (5, 6, 7),
    "son": (8, 9, 10),
    "annual": tuple(range(12)),
}


def month_name(month: int) -> str:
    """Abbreviate a month in English, whatever the locale: `Jan` for 1."""
    return MONTHS[month - 1].title()

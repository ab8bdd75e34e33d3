"""The usual names of air temperature and wind speed. Only a whole name counts, so a module's or a gust's does not."""

import re

from tasks.formats.parsing.columns import Column
from tasks.formats.parsing.units import looks_like_unit, split_brackets, squash
from tasks.formats.parsing.weather_columns import unit_spellings, weather_unit

_MEAN = "(?:avg|average|mean|ortalama|horaria)?"
_TEMPERATURE = "temp|temperature?|temperatura|sicakli[kg]i?|(?:درجة)?(?:ال)?حرارة"
_AIR = "air|amb|ambiente?|ambiante|ambientair|out|outdoor|outside|drybulb|luft|hava|delair|delaire|doar|الهواء"
_SPEED = "speed|spd|vel|velocity"
# From the surest name to the least sure. The last is taken only with a unit.
_NAMES = {
    "temp_air": (
        f"(?:{_AIR})(?:{_TEMPERATURE}|t)|(?:{_TEMPERATURE}|t)(?:{_AIR})(?:bulboseco)?|drybulb|tdry|t(?=2m)",
        _TEMPERATURE,
        "ta?",
    ),
    "wind_speed": (
        f"wind(?:{_SPEED})|wspd|wspeed|windgeschwindigkeit|vitesse(?:du)?vent|velocidade?(?:del|do)?vi?ento"
        "|ventovelocidade|ruzgarhizi|سرعة(?:ال)?رياح",
        "ws",
        "wind",
    ),
}
_HEIGHT = r"(?:(?:at)?(?P<height>[1-9]|10)m)?"  # higher up, the wind is not the one that cools a panel
_USUAL_HEIGHT = {"temp_air": "2", "wind_speed": "10"}


def find_weather(names: list[str]) -> list[Column]:
    """Find the columns with the surest name for each of the two. Several of one kind are equally sure."""
    found: list[Column] = []
    for role in _NAMES:
        matches = [(at, *match) for at, name in enumerate(names) if (match := _match(role, name))]
        best = min((rank for _, rank, _ in matches), default=None)
        found += [Column(at, names[at], role, unit) for at, rank, unit in matches if rank == best]
    return found


def _match(role: str, name: str) -> tuple[tuple[int, bool], str | None] | None:
    """Return how unsure a name is, and its unit as written."""
    bare, unit = split_brackets(name)
    if not unit or not (weather_unit(role, unit) or looks_like_unit(unit)):
        bare, unit = name, None
    key = squash(bare) if len(bare) <= 100 else ""
    for rank, pattern in enumerate(_NAMES[role]):
        match = re.fullmatch(f"{_MEAN}(?:{pattern}){_HEIGHT}{_MEAN}(?P<unit>{unit_spellings(role)})?{_MEAN}", key)
        if match and (unit or rank < 2):
            return (rank, match["height"] != _USUAL_HEIGHT[role]), unit or weather_unit(role, match["unit"] or "")
    return None

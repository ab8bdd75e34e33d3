"""Further names of columns, from other languages and trades. Each pattern matches a name as `squash` leaves it."""

import re

from tasks.formats.parsing.units import squash

_RADIATION = (
    "(?:ir)?radia(?:tion|nce|cion|ncia|cao|zione)|insolation|rayonnement|eclairement|(?:ein)?strahlung|straling"
    "|isinim[i]?|isima(?:si)?|radyasyonu?|(?:ال)?اشعاع"
)
_SOLAR = "solar|solaire|solare|gunes|(?:ال)?شمسي"
_GLOBAL = "globale?|kuresel|(?:ال)?(?:كلي|عالمي|اجمالي)"
_FLAT = "horizontale?|orizzontale|yatay(?:duzlem(?:de|e)?|yuzey(?:de|e)?)?|(?:علي|على)?(?:(?:ال)?سطح)?(?:ال)?افقي"
_DIFFUSE = "diffuse?|diffusa|difusa|difuz|yayili|daginik|(?:ال)?(?:منتشر|مشتت)"
_DIRECT = "direc?t[ae]?|direkt|dogrudan|(?:ال)?مباشر"
_NORMAL = "normale?|(?:ال)?عمودي"
_FILLER = "daily|monthly|hourly|mean|average|avg|total|toplam|on|surface|gunluk|aylik|saatlik|ortalama|siddeti"
_FILLER += "|gelen|dusen|شدة|متوسط|(?:ال)?(?:يومي|شهري)"


def _phrase(*needed: str, also: str = "") -> str:
    """Match words in any order: each of the needed ones, and otherwise only harmless ones."""
    words = "|".join(dict.fromkeys(filter(None, (*needed, also, _RADIATION, _SOLAR, _FILLER))))
    return "".join(f"(?=.*(?:{each}))" for each in needed) + f"(?:{words})+"


# Global radiation is on the horizontal by definition. Solar radiation, with no more said, may be on any plane.
LIGHT_NAMES = {
    "ghi": "|".join(
        (
            "globhor|swd|swdown|ghi(?:tot|total|sum)",
            _phrase(_GLOBAL, _RADIATION, also=_FLAT),
            _phrase(_FLAT, _RADIATION, also=_GLOBAL),
        )
    ),
    "dhi": "diffhor|" + _phrase(_DIFFUSE, _RADIATION, also=_FLAT),
    "dni": _phrase(_DIRECT, _NORMAL),
}
CALENDAR_NAMES = {
    "date": "datum|messdatum|fecha|data|tarih|(?:ال)?تاريخ|yyyymmdd",
    "time": (
        "(?:datum|fecha|data|date|tarih|التاريخ)?(?:und|y|e|et|ve|و)?"
        "(?:(?:uhr)?zeit|stunde|hora|heure|saat|zaman|(?:ال)?(?:وقت|ساعة|زمن))|zeitstempel|zeitpunkt|horodatage|hh"
        "|zamandamgasi"
    ),
    "year": "jahr|ano|annee|yil|(?:ال)?(?:سنة|عام)",
    "month": "monat|mes|mois|ay|aylar|(?:ال)?(?:شهر|اشهر|شهور)",
    "day": "tag|dia|jour|gun|(?:ال)?يوم",
    "minute": "minuto|dakika|(?:ال)?دقيقة",
}

_TILTED = "tilt|inclin|slope|planeof|inplane|verti[ck]al|facing|facade|fassade|geneigt|neigung|senkrecht|dikey|مايل"
_SLOPED = f"{_TILTED}|incl|globinc|poa|gti|array|modul|panel|capteur|track|egi[mk]"
_BEARING = r"(?i)\b(?:south|north|east|west|s[uü]d|sur|nord|güney)\b|[1-9]0? ?(?:°|º|deg|grad)"
_TILT_IN_WORDS = (
    r"(?i)\b(?:poa|gti|wall|wand|mur|duvar)\b|\b(?:panel|module|array|optim\w+|best) angle"
    r"|(?<![\d.,])\d\d? ?(?:°|º|deg\w*) ?(?:south|north|s[uü]d)\b(?!.{0,15}\b(?:east|west)\b)"  # not a place
)
_REFERENCE = (
    r"(?i)\b(?:from|to|against|above|zur|gegen|über|sur|sobre) (?:the |die |der |l'|la )?"
    r"(?:ghi\b|(?:global )?horizont\w*)"
)
_NOT_GLOBAL = f"{_DIFFUSE}|{_DIRECT}|diff|beam|dhi|dni|clear|clr|extra|toa|reflect|albedo"
_OTHER_LIGHT = (
    f"{_NOT_GLOBAL}|long|therm|^net|net$|^uv|uv$|^par|up$"
    "|temp|zenit|azim|elev|angle|time|duration|hours|flag|source|uncert|std|max|min$"
    "|power|generat|yield|output|^pv|volt|current|wind|grad$"
)
_ANY_LIGHT = f"{_RADIATION}|{_SOLAR}|{_GLOBAL}|ghi|glob|irrad|^irr$|^slr|pyr|shortwave|^sw|^s?rad|rad$"


def is_sloped(name: str) -> bool:
    """Tell whether a name speaks of a plane that is not horizontal."""
    return bool(re.search(_SLOPED, squash(name)))


def is_tilted(text: str) -> bool:
    """Tell whether a title speaks of a tilt, and not of the horizontal. To name a panel is not enough."""
    text = without_references(text)
    return bool(re.search(_TILTED, squash(text)) or re.search(_TILT_IN_WORDS, text)) and not is_level(text)


def without_references(title: str) -> str:
    """Drop what a title only measures from, as in "20° from the horizontal" or "computed from GHI"."""
    return re.sub(_REFERENCE, " ", title)


def rules_out_ghi(name: str, remark: str) -> bool:
    """Tell whether a remark on a column says, rather than hints, that it holds a plane or another kind of light."""
    plane = is_tilted(remark) or (names_plane(remark) and not is_level(name))
    return plane or bool(re.search(_NOT_GLOBAL, squash(remark)))


def is_level(name: str) -> bool:
    """Tell whether a name says that it is horizontal."""
    return bool(re.search(f"{_FLAT}|horiz|globhor|^ghi|^gh$|allsky", squash(name)))


def names_plane(remark: str) -> bool:
    """Tell whether a remark on a column speaks of a slope, an angle or a direction."""
    return is_sloped(remark) or bool(re.search(_BEARING, remark))


def is_other_light(remark: str) -> bool:
    """Tell whether words speak of something that GHI cannot be, such as a clear sky or a maximum."""
    return bool(re.search(_OTHER_LIGHT, squash(remark)))


def is_innocent(remark: str) -> bool:
    """Tell whether words leave room for GHI: they speak of no tilt, and of no other kind of light."""
    return not names_plane(remark) and not is_other_light(remark)


def may_be_ghi(name: str) -> bool:
    """Tell whether a name speaks of sunlight, and not of a kind that GHI cannot be."""
    key = squash(re.sub(r"[(\[][^(\[]*/.*", "", name[:200]))
    return bool(re.search(_ANY_LIGHT, key)) and is_innocent(key)

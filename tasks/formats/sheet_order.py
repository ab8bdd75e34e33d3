"""The order in which a workbook's sheets are tried."""

from tasks.formats import epw, months_across
from tasks.formats.parsing.columns import has_light, has_time, roles_in
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.rows import is_irradiance_header
from tasks.formats.parsing.table import find_table
from tasks.formats.power_names import names_ghi


def rank(sheet: Document) -> int:
    """Put tables in the usual names first, and the months across last: those may only sum up another sheet."""
    if find_table(sheet, _has_usual_names) or epw.is_epw(sheet):
        return 0
    if not find_table(sheet, months_across.is_header) or find_table(sheet, is_irradiance_header):
        return 1
    return 0 if names_ghi(sheet) else 2  # NASA POWER's months are a download, not a summary


def _has_usual_names(names: list[str]) -> bool:
    roles = roles_in(names, further=False)
    return has_light(roles) and has_time(roles)

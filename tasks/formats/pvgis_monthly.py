"""PVGIS's monthly data in CSV or JSON: each month's total, and the share of it that is diffuse."""

from dataclasses import replace

from tasks.formats.parsing.choice import asked_columns
from tasks.formats.parsing.columns import has_own_light
from tasks.formats.parsing.document import Document
from tasks.formats.parsing.refusal import Refusal, refuse_first
from tasks.formats.parsing.rows import irradiance_table, read_rows
from tasks.formats.parsing.table import find_table
from tasks.formats.parsing.to_series import to_series
from tasks.formats.parsing.units import squash
from tasks.formats.pvgis_header import csv_rows, json_output, json_rows, pvgis_header
from tasks.formats.site_series import ReadOptions, SiteSeries

_COLUMNS = {"ghi": "H(h)_m", "dhi": "Kd"}
_HORIZONTAL, _OTHER_PLANES = "hhm", {"him", "hioptm", "hbnm"}
_NO_GHI = (
    "it is PVGIS's data without H(h)_m, the light on the horizontal: download them from the tab 'Monthly data', "
    "with 'Global horizontal irradiation' and 'Diffuse/global ratio' ticked"
)


def read(document: Document, options: ReadOptions) -> list[SiteSeries] | None:
    """Read PVGIS's monthly data, or return None for another format."""
    if document.json is not None:
        if (output := json_output(document, "monthly")) is None:
            return None
        if isinstance(output, dict) and "month" not in output:  # a PV system's yield, by its mounting
            raise Refusal(_NO_GHI)
        months = json_rows(document, "monthly", "months")
    elif find_table(document, _is_header):
        months = csv_rows(document)
    else:
        return None
    asked = asked_columns(options.columns)
    if "ghi" not in asked and not find_table(months, lambda names: _HORIZONTAL in map(squash, names)):
        raise Refusal(_NO_GHI)
    metadata = replace(pvgis_header(document, "monthly"), units={"ghi": "kWh/m²/month"}, columns=_COLUMNS)
    rows, metadata = read_rows(irradiance_table(months, options, _COLUMNS), metadata, options)
    if "dhi" in rows and squash(metadata.columns["dhi"]) == "kd":
        refuse_first(rows["dhi"] > 1, rows["dhi"].astype("str"), "Kd is {}: give the diffuse share from 0 to 1")
        rows["dhi"] = (rows["dhi"] * rows["ghi"]).where(rows["dhi"] >= 0)
        metadata = metadata.noting("DHI is Kd times GHI")
    return to_series(rows, metadata, options)


def _is_header(names: list[str]) -> bool:
    keys = set(map(squash, names))
    return "month" in keys and bool(keys & {_HORIZONTAL, *_OTHER_PLANES}) and not has_own_light(names)

"""Rows of up to an hour as UTC intervals in W/m²."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solarcore.variables import IRRADIANCE
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal
from tasks.formats.parsing.repeats import in_order_once
from tasks.formats.parsing.stamps import check_has_times, seconds_of
from tasks.formats.parsing.typical import looks_typical, onto_typical_year
from tasks.formats.parsing.units import Unit, describe_units, fitting_units, resolve_units, unit_need
from tasks.formats.parsing.weather_columns import weather_of
from tasks.formats.parsing.zones import Seconds, Zone, equation_of_time, offset_text, parse_zone, utc_offsets, zone_need
from tasks.formats.site_series import Label, ReadOptions

_SHARE_BEFORE_STAMP = {"start": 0.0, "middle": 0.5, "end": 1.0}
_DAY = 86400
_RUN = 12  # this many equal gaps in a row are another step, not missing rows


def to_intervals(
    rows: pd.DataFrame, metadata: FileMetadata, options: ReadOptions, longitude: float
) -> tuple[pd.DataFrame, FileMetadata, dict[str, str]]:
    """Convert rows to UTC intervals in W/m². Also return the metadata, and how they were read."""
    check_has_times(rows)
    if abs(metadata.lag_hours) > 24:
        raise Refusal(f"its irradiance time offset, {metadata.lag_hours:g} hours, is over a day: mend the header")
    shift = _shift_seconds(options.shift)
    values = rows[[name for name in rows if name in (*IRRADIANCE, "bhi", "albedo") or str(name).startswith("poa_")]]
    label, label_text, metadata = _resolve_label(metadata, options)
    zone, metadata = _resolve_zone(rows, metadata, options, longitude)
    wall = seconds_of(rows["time"])
    offsets = utc_offsets(wall, zone, values, label == "end") if zone else rows["offset"].to_numpy(np.int64)

    def clash(at: int) -> str:
        remedy = "remove one, or give --timezone a zone name if the clocks went back"
        return f"{rows['time'].iloc[at]} is also on line {{line}}, with other values: {remedy}"

    kept = in_order_once(wall - offsets, values, clash)
    metadata = metadata.dropping(len(rows) - len(kept), "repeated")
    weather, metadata = weather_of(rows, metadata)
    weather = {name: column[kept] for name, column in weather.items()}
    wall, offsets, values = wall[kept], offsets[kept], values.iloc[kept]
    minutes = _step_minutes(wall - offsets, values.index, _declared_minutes(rows, metadata))
    start = wall - round(_SHARE_BEFORE_STAMP[label] * minutes * 60)

    if metadata.typical or looks_typical(start, minutes):
        middle, kept = onto_typical_year(start + minutes * 30, values, metadata.typical)
        start = middle - minutes * 30
        metadata = replace(metadata, typical=True, source="typical-year")
        metadata = metadata.dropping(len(values) - len(kept), "29 February")
        offsets, values = offsets[kept], values.iloc[kept]
        weather = {name: column[kept] for name, column in weather.items()}
        start += _days_ahead_of_the_sun(offsets - shift, longitude) * _DAY
    start += round(metadata.lag_hours * 3600) + shift
    utc = start - offsets

    columns, units_text, metadata = _in_watts(values, minutes, metadata, options)
    if zone and zone.solar:
        utc -= equation_of_time(utc + minutes * 30)
        columns["stamp"] = (start * 1_000_000).view("datetime64[us]")
    index = pd.DatetimeIndex((utc * 1_000_000).view("datetime64[us]"), name="time_utc").tz_localize("UTC")
    frame = pd.DataFrame({"minutes": np.full(len(index), minutes), **columns, **weather}, index=index, copy=False)
    zone_text = zone.text if zone else f"{_offsets_text(rows)} (from the stamps)"
    clock = {"zone": zone_text, "label": label_text} | ({"shift": f"{shift / 60:+g} min"} if shift else {})
    return frame, metadata, metadata.how(len(frame), step=f"{minutes} min", **clock, units=units_text)


def _shift_seconds(minutes: float | None) -> int:
    if minutes is not None and not abs(minutes) <= _DAY / 60:
        raise Refusal(f"--shift {minutes:g} is out of range: give minutes from -1440 to 1440")
    return round((minutes or 0) * 60)


def _days_ahead_of_the_sun(offsets: Seconds, longitude: float) -> int:
    """Count the whole days by which a clock's date leads solar time: one in Samoa, at 172° W and UTC+13.

    Months are counted in solar time, so a typical year there would begin with a day of another December.
    """
    lead = float(np.median(offsets)) - ((longitude + 180) % 360 - 180) * 240
    return round(lead / _DAY) if abs(lead) > 0.75 * _DAY else 0


def _resolve_label(metadata: FileMetadata, options: ReadOptions) -> tuple[Label, str, FileMetadata]:
    if options.label and options.label not in _SHARE_BEFORE_STAMP:
        raise Refusal(f"--label {options.label} is not known: give start, middle or end")
    if options.label and metadata.label not in (None, options.label):
        metadata = metadata.noting(f"--label {options.label} replaces the file's {metadata.label}")
    label = options.label or metadata.label
    return label or "start", label or "start (assumed; see --label)", metadata


def _resolve_zone(
    rows: pd.DataFrame, metadata: FileMetadata, options: ReadOptions, longitude: float
) -> tuple[Zone | None, FileMetadata]:
    """Choose the option's zone, else the file's; None where each stamp carries its own offset."""
    stamped = "offset" in rows
    if options.timezone is None:
        if not stamped and not metadata.zone:
            own = {"nasa-power": "LST, ", "cams": "TST, ", "helioclim-3": "TST, "}.get(metadata.source, "")
            choices = f"UTC, {own}an offset such as +02:00, or a name such as Africa/Cairo"
            need = zone_need(metadata.columns.get("time", ""))
            raise Refusal(f"it does not say which time zone its times are in: give --timezone ({choices})", 0, need)
        return None if stamped else parse_zone(str(metadata.zone), longitude), metadata
    zone = parse_zone(options.timezone, longitude)
    if stamped and zone.rules:
        utc = pd.to_datetime(seconds_of(rows["time"]) - rows["offset"].to_numpy(np.int64), unit="s", utc=True)
        if (utc.tz_convert(zone.rules).tz_localize(None) == pd.DatetimeIndex(rows["time"])).all():
            return None, metadata  # the two agree, and the stamps know which repeated hour is which
    try:
        own = _offsets_text(rows) if stamped else parse_zone(metadata.zone, longitude).text if metadata.zone else ""
    except Refusal:
        own = str(metadata.zone)
    if own and own.partition(" (")[0] != zone.text.partition(" (")[0]:
        metadata = metadata.noting(f"--timezone {zone.text} replaces the file's {own}")
    return zone, metadata


def _offsets_text(rows: pd.DataFrame) -> str:
    return " and ".join(offset_text(seconds) for seconds in sorted(rows["offset"].unique()))


def _declared_minutes(rows: pd.DataFrame, metadata: FileMetadata) -> int | None:
    if "end" not in rows:
        return metadata.minutes
    lengths = seconds_of(rows["end"]) - seconds_of(rows["time"])
    usual = _commonest(lengths)
    if (odd := (lengths != usual) | (lengths <= 0)).any():
        raise Refusal("this period is not as long as the others: keep one step to a file", rows.index[odd.argmax()])
    return usual // 60


def _step_minutes(utc: Seconds, lines: pd.Index, declared: int | None) -> int:
    gaps = np.diff(utc)
    if declared is None and not gaps.size:
        raise Refusal("one row does not show the step: give a longer file")
    step = _commonest(gaps) if declared is None else declared * 60
    if step % 60 or not 60 <= step <= 3600:
        shown = f"{step} seconds" if step < 60 else f"{step / 60:g} minutes"
        raise Refusal(f"its step is {shown}: give steps of 1 to 60 whole minutes, or days, or months")
    if (off_grid := gaps % step != 0).any():
        cause = f"this time is off the {step // 60}-minute step of the others"
        raise Refusal(f"{cause}: mend it, or keep one step to a file", lines[off_grid.argmax() + 1])
    longer = np.flatnonzero((gaps > step) & (gaps <= 3600))
    runs = longer[_RUN:] - longer[:-_RUN] == _RUN
    if declared is None and runs.any():
        at = longer[runs.argmax()]
        cause = f"the step here is {gaps[at] // 60} minutes and elsewhere {step // 60}"
        raise Refusal(f"{cause}: keep one step to a file", lines[at + 1])
    return step // 60


def _commonest(seconds: Seconds) -> int:
    distinct, counts = np.unique(seconds, return_counts=True)
    return int(distinct[counts.argmax()])


def _in_watts(
    values: pd.DataFrame, minutes: int, metadata: FileMetadata, options: ReadOptions
) -> tuple[dict[str, np.ndarray], str, FileMetadata]:
    measured = [name for name in values.columns if name != "albedo"]
    units, metadata = resolve_units(measured, metadata, options.units)
    text = describe_units(units)
    if bare := [name for name in measured if name not in units]:
        # The sun never gives 10 of any larger unit, and seldom stays below 10 W/m² for a whole file.
        if 0 < (peak := values[bare].max().max()) < 10:
            has_summer = len(values) * minutes > 300 * 1440
            units_tried = ("kW/m2", "MJ/m2", "J/cm2", *(["kWh/m2", "Wh/m2"] if minutes < 60 else []))
            need = unit_need(fitting_units(peak, minutes / 60, units_tried, 650, 1600) if has_summer else ())
            raise Refusal(f"it names no unit, and values of at most {peak:g} are hardly W/m²: give --units", 0, need)
        units = dict.fromkeys(bare, Unit("W/m²", 1.0, "hour")) | units
        whose = f" for {', '.join(bare)}" if len(bare) < len(units) else ""
        text = f"{describe_units(units)} (assumed{whose}, by pvlib's convention; see --units)"
    columns = {name: np.full(len(values), np.nan) for name in IRRADIANCE if name not in units}
    for name, unit in units.items():
        if unit.per not in (None, "hour"):
            raise Refusal(f"{unit.text} does not fit a step of {minutes} minutes: give --units", 0, unit_need())
        columns[name] = values[name].to_numpy(float) * (unit.wh_m2 * (1 if unit.per else 60 / minutes))
    if (beam := columns.pop("bhi", None)) is not None:
        if "ghi" in units:
            columns["dhi"], metadata = columns["ghi"] - beam, metadata.noting("DHI is GHI less the horizontal beam")
        else:
            columns["ghi"], metadata = columns["dhi"] + beam, metadata.noting("GHI is DHI plus the horizontal beam")
    ordered = {name: columns[name] for name in IRRADIANCE}
    if "albedo" in values:
        ordered["albedo"] = values["albedo"].to_numpy(float, copy=True)
    return ordered | columns, text, metadata

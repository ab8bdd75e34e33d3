"""Daily and monthly rows as monthly means in kWh/m²/day."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.periods import MAX_ESTIMATED_MONTHS, month_name
from solarcore.variables import IRRADIANCE
from tasks.formats.parsing.metadata import FileMetadata
from tasks.formats.parsing.refusal import Refusal, quoted
from tasks.formats.parsing.repeats import in_order_once
from tasks.formats.parsing.stamps import TYPICAL_YEAR, calendar_days, seconds_of
from tasks.formats.parsing.units import describe_units, fitting_units, parse_unit, resolve_units, unit_need
from tasks.formats.site_series import ReadOptions

_DAY = 86400
_HIGH_SUN_KWH_M2, _LEAST_BRIGHT_DAYS = 2, 7
_SUNLIT_KWH_M2 = 1.2  # above the atmosphere, on a day when the sun climbs about 10°
_TWILIGHT_KWH_M2 = 0.2
_CLEAR_DAY_W_M2, _BEST_MONTH_W_M2 = (230, 450), (145, 420)
_USUAL_UNITS = ("kWh/m2/day", "MJ/m2/day", "Wh/m2/day", "kJ/m2/day", "J/cm2/day", "W/m2", "kWh/m2/month", "MJ/m2/month")
_COUNTS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven"]


def long_step(rows: pd.DataFrame) -> str | None:
    """Return `day` or `month` where the rows are that long, and None for anything shorter."""
    if "month" in rows:
        return "month"
    times = seconds_of(rows["time"].iloc[:50_000])
    gaps = seconds_of(rows["end"].iloc[:50_000]) - times if "end" in rows else np.diff(np.unique(times))
    days = np.quantile(gaps, 0.25, method="lower") / _DAY if gaps.size else 0
    if days < 0.95:  # a day is an hour short when the clocks go forward
        return None
    if days < 1.05:
        return "day"
    if 27 < days < 32 or ("end" in rows and days < 32):
        return "month"
    raise Refusal(f"its step is {days:g} days: give steps of 1 to 60 whole minutes, or days, or months")


def to_monthly(
    rows: pd.DataFrame, step: str, metadata: FileMetadata, options: ReadOptions, latitude: float
) -> tuple[pd.DataFrame, dict[str, str]]:
    """Convert daily or monthly rows to monthly means in kWh/m²/day. Also return how they were read."""
    if "ghi" not in rows:
        raise Refusal("daily and monthly means need GHI, and it has none: give a file with a GHI column")
    if options.shift not in (None, 0):
        raise Refusal(f"--shift mends a clock, and its values are for whole {step}s: leave it out")
    dated = "year" in rows or ("time" in rows and not metadata.typical)
    label = options.label or metadata.label
    first_days = _first_days(rows, step, at_end=label == "end")
    values = rows[[name for name in ("ghi", "dhi", "bhi") if name in rows]]
    if options.timezone is not None:
        metadata = metadata.noting(f"--timezone does not apply to a step of one {step}")

    def clash(at: int) -> str:
        day = first_days.iloc[at]
        when = f"{day:%Y-%m-%d}" if step == "day" else month_name(day.month) + (f" {day.year}" if dated else "")
        return f"{when} is repeated from line {{line}}, with other values: remove one"

    kept = in_order_once(seconds_of(first_days), values, clash)
    metadata = metadata.dropping(len(rows) - len(kept), "repeated")
    rows, values, when = rows.iloc[kept], values.iloc[kept], first_days.iloc[kept].dt
    for name, column in values.items():
        if (negative := (column < 0).to_numpy()).any():
            cause = f"{str(name).upper()} is negative ({column.iloc[negative.argmax()]:g}) for a whole {step}"
            raise Refusal(f"{cause}: mend the value", values.index[negative][0])

    _check_parts(rows.set_axis(when.month), metadata, latitude)
    month_days = when.days_in_month.to_numpy()
    days = month_days if step == "month" else np.ones(len(rows))
    if "end" in rows:
        days = np.minimum((seconds_of(rows["end"]) - seconds_of(rows["time"])) / _DAY, month_days)
        if (empty := days <= 0).any():
            raise Refusal("this period does not end after its start: mend it", rows.index[empty][0])
    means, units_text, metadata = _per_day(values, days, step, metadata, options)
    if step == "day":
        from solarcore.models.monthly import extraterrestrial_daily  # it loads pvlib, which is slow to import

        above = extraterrestrial_daily(latitude, when.day_of_year.to_numpy().astype(np.int64))
        means, metadata = _without_impossible_days(means, above, metadata)
    means = means.assign(year=when.year.to_numpy(), month=when.month.to_numpy(), coverage=days / month_days)
    frame = _by_month(means)
    if not dated:
        frame["year"] = pd.Series(pd.NA, index=frame.index, dtype="Int64")
        _check_twelve(frame, metadata.name and quoted(metadata.name), options.fill_gaps)
    step_text = "1 day, as monthly means" if step == "day" else "1 month" if dated else "long-term monthly means"
    label_text = "end" if label == "end" and "time" in rows else "whole " + step
    return frame, metadata.how(len(rows), step=step_text, zone="not needed", label=label_text, units=units_text)


def _first_days(rows: pd.DataFrame, step: str, at_end: bool) -> "pd.Series[pd.Timestamp]":
    if "month" in rows:
        ones = pd.Series(1, index=rows.index)
        return calendar_days(rows.get("year", ones * TYPICAL_YEAR), rows["month"], ones)
    stamps = rows["time"].dt
    if step == "month" and "offset" in rows and not at_end and (stamps.is_month_end & (stamps.hour > 0)).all():
        cause = "a stamp late on a month's last day may end that month or start the next"
        raise Refusal(f"{cause}: write the months as 2020-01, or give --label end", rows.index[0])
    times = (seconds_of(rows["time"]) - at_end).astype("datetime64[s]")
    days = times.astype("datetime64[D]" if step == "day" else "datetime64[M]")
    return pd.Series(days.astype("datetime64[s]"), index=rows.index)


def _check_parts(rows: pd.DataFrame, metadata: FileMetadata, latitude: float) -> None:
    """Refuse exchanged columns while there is a DNI to show them: means keep none, so the checks never see it."""
    units = {parse_unit(metadata.units[name], further=True) for name in IRRADIANCE if name in metadata.units}
    if len(units) > 1 or not set(IRRADIANCE) <= set(rows):
        return
    # These load pvlib, which is slow to import.
    from expectations.causes import exchange_slip
    from solarcore.quality.slips import exchanged_means

    if pair := exchanged_means(rows[list(IRRADIANCE)], latitude):
        slip = exchange_slip(*pair)
        raise Refusal(f"{slip.cause}: {slip.advice}")


def _per_day(
    values: pd.DataFrame, days: np.ndarray, step: str, metadata: FileMetadata, options: ReadOptions
) -> tuple[pd.DataFrame, str, FileMetadata]:
    units, metadata = resolve_units(list(values.columns), metadata, options.units)
    if not units:
        fitting = _fitting(values["ghi"], step, _USUAL_UNITS)
        such = " or ".join(fitting or ("kWh/m2/day", "MJ/m2/day"))
        raise Refusal(f"it does not name the unit of GHI: give --units, such as {such}", 0, unit_need(fitting))
    means = pd.DataFrame({"ghi": np.nan, "dhi": np.nan}, index=range(len(values)))
    for name, unit in units.items():
        if step == "month" and not unit.per and not metadata.totals:
            remedy = f"give --units {unit.text}/day or {unit.text}/month".replace("²", "2")
            need = unit_need(_fitting(values["ghi"], step, (f"{unit.text}/day", f"{unit.text}/month")))
            raise Refusal(f"{unit.text} may be a day's mean or the month's total: {remedy}", 0, need)
        if step == "day" and unit.per == "month":
            raise Refusal(f"{unit.text} does not fit a step of one day: give --units", 0, unit_need())
        per_day = 24 if unit.per == "hour" else 1 if unit.per == "day" else 1 / days
        means[name] = values[name].to_numpy(float) * (unit.wh_m2 / 1000) * per_day
    if "bhi" in means:
        means["dhi"] = (means["ghi"] - means.pop("bhi")).where(lambda diffuse: diffuse >= 0)
        metadata = metadata.noting("DHI is GHI less the horizontal beam")
    return means, describe_units(units), metadata


def _fitting(ghi: "pd.Series[float]", step: str, units: Sequence[str]) -> list[str]:
    """Keep the units that give a likely summer, if the record is long enough to hold one."""
    if step == "day":
        daily = [unit for unit in units if not unit.endswith("month")]
        return fitting_units(float(ghi.quantile(0.98)), 24, daily, *_CLEAR_DAY_W_M2) if ghi.count() > 300 else []
    return fitting_units(ghi.max(), 730, units, *_BEST_MONTH_W_M2) if ghi.count() >= 9 else []


def _without_impossible_days(
    means: pd.DataFrame, above: Floats, metadata: FileMetadata
) -> tuple[pd.DataFrame, FileMetadata]:
    """Mask days that are impossibly dark or bright, since the checks see only the month's mean."""
    too_bright = means.gt(above + _TWILIGHT_KWH_M2, axis=0)
    if too_bright["ghi"].sum() > means["ghi"].count() / 4:
        return means, metadata  # a wrong unit, which the clearness check names
    # A spike is far above the limit. A tilted plane is a little above it, on the clear days of a whole season.
    a_little = (too_bright["ghi"] & (means["ghi"] < 2 * above) & (above > _HIGH_SUN_KWH_M2)).sum()
    if a_little >= max(_LEAST_BRIGHT_DAYS, means["ghi"].count() / 100):
        cause = f"{a_little} days have more light than reaches a horizontal surface above the atmosphere"
        raise Refusal(f"{cause}, as a tilted plane would: give horizontal GHI, or check the sign of --lat")
    wrong = too_bright | means.eq(0).mul(above > _SUNLIT_KWH_M2, axis=0)
    for name in ("ghi", "dhi"):
        if count := wrong[name].sum():
            cause = "is zero, or more than the light above the atmosphere"
            metadata = metadata.noting(f"{name.upper()} {cause}, on {count} of the days: those count as missing")
    return means.mask(wrong), metadata


def _by_month(means: pd.DataFrame) -> pd.DataFrame:
    """Average by month. DHI is kept only where it covers the same days as GHI, since their ratio is what counts."""
    known = means["ghi"].notna()
    means = means.assign(dhi=means["dhi"].where(known), coverage=means["coverage"].where(known, 0.0))
    months = means.groupby(["year", "month"])
    frame = months.agg({"ghi": "mean", "dhi": "mean", "coverage": "sum"})
    frame["dhi"] = frame["dhi"].where(months["dhi"].count() == months["ghi"].count())
    frame["coverage"] = frame["coverage"].round(12)
    return frame.reset_index().astype({"year": "Int64", "month": "int64"})


def _check_twelve(frame: pd.DataFrame, site: str | None, fill_gaps: bool) -> None:
    present = set(frame["month"][frame["ghi"].notna()])
    fillable = len(present) >= 12 - MAX_ESTIMATED_MONTHS
    if 0 < len(present) < 12 and not (fillable and fill_gaps):
        missing = ", ".join(month_name(month) for month in range(1, 13) if month not in present)
        count = f"{_COUNTS[len(present)]} month{'s' * (len(present) > 1)}"
        remedy = "give all twelve"
        if fillable:
            remedy += ", or --fill-gaps to estimate what is missing"
        elif fill_gaps:
            remedy += f", since no more than {_COUNTS[MAX_ESTIMATED_MONTHS]} can be estimated"
        raise Refusal(f"{site or 'the table'} has {count} of GHI, with {missing} missing: {remedy}")

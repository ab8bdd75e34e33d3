"""Our figures beside those of the three papers that work from monthly means, as Markdown tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.models import monthly
from solarcore.models.monthly import DAYS, DECLINATION_DEG, diffuse_fraction, el_kassaby_monthly, tilted_ratio
from solarcore.periods import month_name
from solarcore.place import DEFAULT_ALBEDO
from solarcore.studies.fits import DECLINATION_FORMS, fit_forms
from solarcore.studies.schedules import schedule_tables

ROOT = Path(__file__).parent.parent
SITES = pd.read_csv(ROOT / "tasks" / "data" / "monthly_sites.csv").set_index("city")
MJ_PER_KWH = 3.6
NO_DARK_MONTH = np.zeros(12, dtype=bool)
MONTH_NAMES = [month_name(month) for month in range(1, 13)]


def published(name: str) -> pd.DataFrame:
    """Read a table of a paper's own figures."""
    return pd.read_csv(ROOT / "tests" / "data" / "papers" / f"{name}.csv")


def latitude(city: str) -> float:
    return float(SITES["latitude"][[city]].iloc[0])


def daily(city: str, model: str, diffuse: Literal["erbs", "page"], azimuths: Sequence[int] = (180,)) -> Floats:
    """Compute a city's tilted irradiation in kWh/m²/day, as [12, tilt 0 to 90, azimuth]."""
    ghi = SITES["ghi_kwh_m2_day"][[city]].to_numpy()
    fraction = diffuse_fraction(ghi, np.full(12, np.nan), latitude(city), diffuse, NO_DARK_MONTH)
    planes = np.arange(91.0), np.array(azimuths, dtype=float)
    return np.asarray(ghi[:, None, None] * tilted_ratio(model, fraction, latitude(city), *planes, DEFAULT_ALBEDO))


def libya_months() -> pd.DataFrame:
    """Tabulate each site's monthly optimum facing south, and the irradiation under the paper's schedules."""
    sites = []
    for city, paper in published("libya").groupby("city", sort=False):
        south, north = np.moveaxis(daily(str(city), "liu_jordan_monthly", "page", (180, 0)), 2, 0)
        equator, pole = (each[None] * DAYS[:, None] for each in (south, north))
        schedules, _ = schedule_tables(["liu_jordan_monthly"], equator, pole, latitude(str(city)), NO_DARK_MONTH)
        tilts = schedules.pivot(index="month", columns="schedule", values="tilt_deg")
        sites.append(
            paper.assign(
                tilt_deg=south.argmax(axis=1),
                fixed_mean_deg=tilts["fixed_mean"].to_numpy(),
                fixed_deg=tilts["fixed"].to_numpy(),
                monthly_kwh_m2_day=south.max(axis=1),
                seasonal_kwh_m2_day=south[np.arange(12), tilts["seasonal_mean"]],
                annual_kwh_m2_day=south[np.arange(12), tilts["fixed_mean"]],
            )
        )
    return pd.concat(sites)


def libya_sites() -> pd.DataFrame:
    months = libya_months()
    tilt_error = (months["tilt_deg"] - months["paper_tilt_deg"]).abs()
    ours = months.filter(regex="^[a-z]+_kwh_m2_day")
    light_error = (ours - months[[f"paper_{name}" for name in ours]].to_numpy()).abs().max(axis=1)
    by_city = months.assign(tilt_error=tilt_error, near=tilt_error <= 1, light_error=light_error).groupby("city")
    # Like the paper, these gains weigh the twelve months equally.
    mean, paper = by_city.mean(), published("libya_annual").set_index("city")
    gain = 100 * (mean[list(ours)].div(mean["annual_kwh_m2_day"], axis=0) - 1)
    columns = {
        "Tilts within 1°": by_city["near"].sum(),
        "Worst tilt, °": by_city["tilt_error"].max(),
        "Worst irradiation, kWh/m²/day": by_city["light_error"].max().round(2),
        "Yearly tilt, paper": paper["paper_fixed_deg"],
        "`fixed_mean`": mean["fixed_mean_deg"],
        "`fixed`": mean["fixed_deg"],
        "Monthly gain %, paper": paper["paper_monthly_gain_pct"],
        "Monthly gain %, ours": gain["monthly_kwh_m2_day"].round(2),
        "Seasonal gain %, paper": paper["paper_seasonal_gain_pct"],
        "Seasonal gain %, ours": gain["seasonal_kwh_m2_day"].round(2),
    }
    return pd.DataFrame(columns).loc[paper.index].rename_axis("Site")


def libya_fits() -> pd.DataFrame:
    months = libya_months()
    declination = DECLINATION_DEG[months["month"] - 1]
    columns = {"Paper": published("libya_fits").set_index("form")["paper_rmse_deg"]}
    for title, tilts in (
        ("Ours, on the paper's tilts", "paper_tilt_deg"),
        ("Ours, on our tilts", "tilt_deg"),
    ):
        columns[title] = fit_forms(declination, months[tilts], DECLINATION_FORMS).set_index("form")["rmse_deg"]
    return pd.DataFrame(columns).round(3).rename_axis("RMSE, °")


def istanbul_tilt60() -> pd.DataFrame:
    paper = published("istanbul_tilt60")
    azimuths, column = np.unique(paper["azimuth_deg"], return_inverse=True)
    ours = MJ_PER_KWH * daily("Istanbul", "klein_theilacker", "erbs", azimuths.tolist())
    return paper.assign(mj_m2_day=ours[paper["month"] - 1, paper["tilt_deg"], column])


def istanbul_tilt60_by_azimuth() -> pd.DataFrame:
    columns: dict[str, pd.Series] = {}
    for month, rows in istanbul_tilt60().set_index("azimuth_deg").groupby("month"):
        name = month_name(int(str(month)))
        columns |= {f"{name}, paper": rows["paper_mj_m2_day"], f"{name}, ours": rows["mj_m2_day"].round(3)}
    return pd.DataFrame(columns).rename_axis("Azimuth")


def istanbul_as_printed(azimuths: Sequence[int]) -> Floats:
    """Compute Istanbul's irradiation with the paper's ωs − β in place of ωs − 60°.

    The result is in kWh/m²/day, as [12, tilt in steps of 10°, azimuth].
    """
    phi, ghi = latitude("Istanbul"), SITES["ghi_kwh_m2_day"][["Istanbul"]].to_numpy()
    fd = diffuse_fraction(ghi, np.full(12, np.nan), phi, "erbs", NO_DARK_MONTH)[:, None, None]
    tilt = np.radians(np.arange(0, 91, 10))[:, None]
    plain, noon_weighted = monthly._daily_cos_incidence(phi, tilt, np.radians(azimuths))
    misprint = np.sin(monthly._sunset(phi, np.radians(DECLINATION_DEG))[:, None, None] - tilt)
    beam = (0.409 + 0.5016 * misprint - fd) * plain + (0.6609 - 0.4767 * misprint) * noon_weighted
    direct = beam.clip(0) / monthly._daily_cos_zenith(phi)[:, None, None]
    scattered = fd * (1 + np.cos(tilt)) / 2 + DEFAULT_ALBEDO * (1 - np.cos(tilt)) / 2
    return np.asarray(ghi[:, None, None] * (direct + scattered))


def istanbul_annual() -> pd.DataFrame:
    paper = published("istanbul_annual").set_index("azimuth_deg")
    annual = MJ_PER_KWH * np.tensordot(DAYS, daily("Istanbul", "klein_theilacker", "erbs", list(paper.index)), 1)
    printed = MJ_PER_KWH * istanbul_as_printed(list(paper.index))
    columns = {
        "Tilt, paper": paper["paper_tilt_deg"],
        "Tilt, its method": (10 * printed.argmax(axis=1)).mean(axis=0).round(1),
        "Tilt, ours": annual.argmax(axis=0),
        "MJ/m², paper": paper["paper_mj_m2"],
        "MJ/m², its method": (DAYS @ printed.max(axis=1)).round(),
        "MJ/m², ours": annual.max(axis=0).round(),
    }
    return pd.DataFrame(columns).rename_axis("Azimuth")


def istanbul_months() -> pd.DataFrame:
    columns = {"Paper, Liu-Jordan": published("istanbul_monthly")["paper_tilt_deg"].to_numpy()}
    for model in ("liu_jordan_monthly", "klein_theilacker"):
        columns[f"`{model}`"] = daily("Istanbul", model, "erbs")[:, :, 0].argmax(axis=1)
    return pd.DataFrame(columns, index=MONTH_NAMES).rename_axis("Tilt, °")


def jordan_months() -> pd.DataFrame:
    sites = []
    for city, paper in published("jordan").groupby("city", sort=False):
        ours = daily(str(city), "liu_jordan_monthly", "erbs")[paper["month"] - 1, paper["tilt_deg"], 0]
        sites.append(paper.assign(kwh_m2_day=ours, error_pct=100 * (ours / paper["paper_kwh_m2_day"] - 1)))
    return pd.concat(sites)


def jordan_planes() -> pd.DataFrame:
    by_tilt = jordan_months().groupby("tilt_deg")
    columns = {
        "Mean kWh/m²/day, paper": by_tilt["paper_kwh_m2_day"].mean(),
        "Mean kWh/m²/day, ours": by_tilt["kwh_m2_day"].mean(),
        "Lowest difference, %": by_tilt["error_pct"].min(),
        "Highest difference, %": by_tilt["error_pct"].max(),
    }
    return pd.DataFrame(columns).round(2).rename_axis("Tilt, °")


def amman_tilts() -> pd.DataFrame:
    printed = published("jordan_amman_tilts")["paper_from_vertical_deg"].to_numpy()
    columns = {
        "Paper, as printed": printed,
        "Paper, from the horizontal": 90 - printed,
        "El-Kassaby's formula": el_kassaby_monthly(latitude("Amman")).round(1),
        "`liu_jordan_monthly`": daily("Amman", "liu_jordan_monthly", "erbs")[:, :, 0].argmax(axis=1),
    }
    return pd.DataFrame(columns, index=MONTH_NAMES).rename_axis("Tilt, °")


TABLES = {
    "Libya: optima and gains": libya_sites,
    "Libya: tilt formulas": libya_fits,
    "Istanbul: MJ/m²/day at tilt 60°": istanbul_tilt60_by_azimuth,
    "Istanbul: annual optimum by azimuth": istanbul_annual,
    "Istanbul: monthly optima facing south": istanbul_months,
    "Jordan: irradiation on four planes": jordan_planes,
    "Jordan: monthly optima in Amman": amman_tilts,
}


def markdown(table: pd.DataFrame) -> str:
    """Format a table as Markdown, each column with as many decimals as its values need, up to three."""
    cells = table.apply(lambda column: column.dropna().map(f"{{:z.{_decimals(column.dropna().to_numpy())}f}}".format))
    cells = cells.reindex(table.index).fillna("–").reset_index()
    header = f"| {' | '.join(cells.columns)} |\n|---|{'--:|' * len(table.columns)}"
    return "\n".join([header, *(f"| {' | '.join(map(str, row))} |" for row in cells.to_numpy())])


def _decimals(values: Floats) -> int:
    return next((places for places in range(3) if (values.round(places) == values).all()), 3)


if __name__ == "__main__":
    print("\n\n".join(f"### {title}\n\n{markdown(table())}" for title, table in TABLES.items()))

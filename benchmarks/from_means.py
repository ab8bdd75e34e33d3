"""How near the answers from monthly means, and from filled gaps, come to those from real hours. As Markdown tables."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.papers import ROOT, markdown
from benchmarks.real_years import RealYear, third_party_years, typical_years
from solarcore import analyze, prepare_sky, sweep, synthesize_hours
from solarcore.arrays import Floats
from solarcore.place import equator_azimuth
from solarcore.sky.filling import estimate_missing
from solarcore.sky.means import prepare_means

MODEL = "perez_1990"


def _by_month(hours: pd.DataFrame, year: RealYear) -> Floats:
    """Sweep the hours facing the equator, in kWh/m² as [12, tilt]."""
    sky = prepare_sky(hours, year.latitude, year.longitude)
    return sweep(sky, range(91), equator_azimuth(year.latitude), [MODEL])[0, :, :, 0]


def _answer(frame: pd.DataFrame, latitude: float, longitude: float, model: str) -> "pd.Series[Any]":
    return analyze(frame, latitude, longitude, model=model)["recommendations"].iloc[0]


def errors(years: Iterable[RealYear], model: str = MODEL) -> pd.DataFrame:
    """Tabulate each year's own answer, and how far the model's answer from its twelve means lies from it."""
    rows = {}
    for year in years:
        own = _by_month(year.hours, year).sum(axis=0)
        row = {"Tilt, °": float(own.argmax()), "kWh/m²": own.max()}
        inputs = {"With DHI": year.means} if "dhi" in year.means else {}
        for given, means in (inputs | {"GHI alone": year.means[["month", "ghi"]]}).items():
            best = _answer(means, year.latitude, year.longitude, model)
            row[f"{given}, °"] = best["tilt_deg"] - own.argmax()
            row[f"{given}, %"] = 100 * (best["irradiation_kwh_m2"] / own.max() - 1)
        rows[year.name] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Year")


def mean_errors(by_model: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Average the absolute `errors` of each model over the years, and again with each site counted once."""
    rows = {}
    for title, table in by_model.items():
        absolute = table.iloc[:, 2:].abs()
        rows[f"{title}, each year once"] = absolute.mean()
        rows[f"{title}, each site once"] = absolute.groupby(lambda name: name.partition(",")[0]).mean().mean()
    return pd.DataFrame(rows).T.round(2).rename_axis("Mean absolute error")


def gap_errors(years: Iterable[RealYear]) -> pd.DataFrame:
    """Tabulate the error of estimating one month, and three in a row, at the worst of the twelve places in a year."""
    worst = []
    for year in years:
        months, means = _by_month(year.hours, year), prepare_means(year.means, year.latitude)
        own = months.sum(axis=0)
        for length in (1, 3):
            curves = []
            for first in range(12):
                gap = (np.arange(12) - first) % 12 < length
                hours = synthesize_hours(estimate_missing(means[~gap], year.latitude), year.latitude, year.longitude)
                curves.append(months[~gap].sum(axis=0) + _by_month(hours, year)[gap].sum(axis=0))
            tilt = np.abs(np.argmax(curves, axis=1) - own.argmax()).max()
            worst.append((length, tilt, 100 * np.abs(np.max(curves, axis=1) / own.max() - 1).max()))
    table = pd.DataFrame(worst, columns=["Months missing", "°", "%"]).groupby("Months missing").agg(["mean", "max"])
    return table.set_axis(["Tilt, mean, °", "Tilt, worst, °", "Sum, mean, %", "Sum, worst, %"], axis=1).round(2)


def beside_pvgis() -> pd.DataFrame:
    """Tabulate nine cities' best tilt from NASA POWER's means, beside PVGIS's. Below zero a plane faces the pole."""
    rows = {}
    for city, means in pd.read_csv(ROOT / "tests" / "data" / "peer_optima.csv").groupby("city", sort=False):
        latitude, longitude, pvgis = means.iloc[0][["latitude", "longitude", "pvgis_tilt_deg"]]
        frame = means.rename(columns=lambda name: name.removesuffix("_kwh_m2_day"))
        rows[city] = {"Latitude": latitude, "PVGIS": pvgis}
        for title, model in (("Synthetic hours", MODEL), ("`klein_theilacker`", "klein_theilacker")):
            best = _answer(frame, latitude, longitude, model)
            rows[city][title] = best["tilt_deg"] * (1 if best["azimuth_deg"] == equator_azimuth(latitude) else -1)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Tilt, °")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="the third-party files; without it, pvlib's years alone")
    folder = parser.parse_args().folder
    years = [*typical_years(), *(third_party_years(folder) if folder else ())]
    synthetic, cities = errors(years), beside_pvgis()
    both = {"Synthetic hours": synthetic, "`klein_theilacker`": errors(years, "klein_theilacker")}
    tables = {
        "Mean absolute error": mean_errors(both),
        "Synthetic hours, year by year": synthetic.round(1).round({"kWh/m²": 0}),
        "Beside PVGIS": cities,
        "Missing months": gap_errors(years),
    }
    print("\n\n".join(f"### {title}\n\n{markdown(table)}" for title, table in tables.items()))
    distance = cities.iloc[:, 2:].sub(cities["PVGIS"], axis=0).abs().mean()
    print("\nMean distance from PVGIS:", ", ".join(f"{name} {degrees:.1f}°" for name, degrees in distance.items()))


if __name__ == "__main__":
    main()

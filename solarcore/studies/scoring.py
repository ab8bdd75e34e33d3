"""Scores of every hourly model against measured tilted irradiance."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.models import MODELS
from solarcore.periods import MONTHS
from solarcore.planes.transposition import Ground, conditions_of, plane_under
from solarcore.sky.prepare import Sky
from solarcore.sky.sun import months_since_1970

SCORE_COLUMNS = ["model", "plane", "basis", "subset", "n", "rmse_w_m2", "mbe_w_m2", "pad_pct", "t_stat"]
POSSIBLE_PLANE_W_M2 = 2200  # BSRN's limit for GHI with the sun overhead
_PLANE = re.compile(r"poa_(\d+(?:\.\d+)?)_(\d+(?:\.\d+)?)")
_SKIES = ("overcast", "intermediate", "clear")


def measured_planes(frame: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """Map each column named poa_<tilt>_<azimuth> to its tilt and azimuth in degrees."""
    matches = (_PLANE.fullmatch(str(column)) for column in frame.columns)
    return {match[0]: (float(match[1]), float(match[2])) for match in matches if match}


def model_scores(sky: Sky, frame: pd.DataFrame, ground: Ground = "isotropic") -> pd.DataFrame:
    """Score every hourly model on each measured plane, and on those planes pooled as `all`.

    `frame` is the one that `sky` was prepared from. With e = modelled − measured: RMSE and MBE in W/m²,
    PAD = 100 mean(|e|/modelled sky diffuse), and t = √((n − 1) MBE²/(RMSE² − MBE²)). Rows are sorted so that the
    best model comes first.
    """
    records = _trusted_records(sky, frame.sort_index())
    sums = pd.DataFrame(list(_error_sums(records, measured_planes(frame), ground)))
    if sums.empty:
        return pd.DataFrame(columns=SCORE_COLUMNS)
    keys = SCORE_COLUMNS[:4]
    pooled = sums.assign(plane="all").groupby(keys, sort=False, as_index=False).sum()
    sums = pd.concat([pooled, sums], ignore_index=True)

    n, mbe, mean_square = sums["n"], sums["error"] / sums["n"], sums["square"] / sums["n"]
    variance = mean_square - mbe**2
    scores = sums[[*keys, "n"]].assign(
        rmse_w_m2=mean_square**0.5,
        mbe_w_m2=mbe,
        pad_pct=100 * sums["relative"] / sums["n_relative"],
        t_stat=((n - 1) * mbe**2 / variance.where(variance > 1e-12)) ** 0.5,
        group=sums.groupby(keys[1:], sort=False).ngroup(),
    )
    return scores.sort_values(["group", "rmse_w_m2"], ignore_index=True)[SCORE_COLUMNS]


def _trusted_records(sky: Sky, frame: pd.DataFrame) -> pd.DataFrame:
    """Select the records with a high enough sun and closed components.

    They take the measured DHI, DNI and albedo where there are any.
    """
    records = sky.intervals.copy()
    given = frame.reindex(columns=["dhi", "dni", "albedo", *measured_planes(frame)]).set_axis(records.index)
    both = (given["dhi"] >= 0) & (given["dni"] >= 0)
    for component in ("dhi", "dni"):
        records[component] = given[component].where(both, records[component])
    records["albedo"] = given["albedo"].where(given["albedo"].between(0, 1), records["albedo"])
    records = records.join(given[list(measured_planes(frame))])
    residual = records["dni"] * np.cos(np.radians(records["solar_zenith"])) + records["dhi"] - records["ghi"]
    trusted = (records["solar_zenith"] < 80) & (records["ghi"] > 20) & (records["dhi"] > 5)
    return pd.DataFrame(records.loc[trusted & (residual.abs() < 30)])


def _error_sums(
    records: pd.DataFrame, planes: dict[str, tuple[float, float]], ground: Ground
) -> Iterator[dict[str, str | float]]:
    for name, angles in planes.items():
        measured = records[name].to_numpy()
        # A sensor that reads less than this share of the beam alone is shaded or off.
        kept = records.loc[(measured > 0.8 * plane_under(records, *angles).beam) & (measured <= POSSIBLE_PLANE_W_M2)]
        if kept.empty:
            continue
        plane, clearness = plane_under(kept, *angles), conditions_of(kept).clearness
        month = months_since_1970(kept["day"].to_numpy()) % 12
        bases = {
            "all": (("all",), np.zeros_like(month)),
            "month": (MONTHS, month),
            "sky": (_SKIES, (clearness >= 0.3).astype(np.int64) + (clearness > 0.78)),
        }
        for model in MODELS.values():
            parts = plane.components(model, ground)
            values = _errors(parts.total - kept[name].to_numpy(), parts.sky_diffuse)
            for basis, (subsets, member) in bases.items():
                sums = {key: np.bincount(member, column) for key, column in values.items()}
                for index in np.flatnonzero(sums["n"]):
                    row = {"model": model.id, "plane": name, "basis": basis, "subset": subsets[index]}
                    yield {**row, **{key: s[index] for key, s in sums.items()}, "n": int(sums["n"][index])}


def _errors(error: Floats, sky_diffuse: Floats) -> dict[str, Floats]:
    """Compute each record's part in the scores.

    PAD leaves out the records for which the model gives no sky diffuse to divide by.
    """
    divisible = sky_diffuse > 0
    return {
        "n": np.ones_like(error),
        "error": error,
        "square": error**2,
        "n_relative": divisible.astype(float),
        "relative": np.abs(error) / np.where(divisible, sky_diffuse, np.inf),
    }

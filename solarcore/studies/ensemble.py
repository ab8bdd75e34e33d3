"""The ensemble of six models and their disagreement, after Nassar et al.'s study of the MENA capitals."""

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.studies.optima import TILTS
from solarcore.tabulate import long_table

ENSEMBLE = ("liu_jordan", "hay_1993_horizontal", "klucher", "hdkr", "skartveit_olseth", "perez_1990")


def model_deviation(annual: Floats) -> pd.DataFrame:
    """Tabulate each ensemble model's largest distance from another at each tilt, in percent.

    `annual` is the ensemble's annual sums, as [model, tilt].
    """
    deviation = (100 * np.abs(annual[:, None] - annual[None]).max(axis=1) / annual).T
    # Several models agree exactly on a flat plane; rounding keeps noise from choosing between them.
    least_risk = np.arange(len(ENSEMBLE)) == deviation.round(8).argmin(axis=1)[:, None]
    return long_table({"tilt_deg": TILTS, "model": ENSEMBLE}, max_deviation_pct=deviation, least_risk=least_risk)


def ensemble_verdict(facing: Floats, opposite: Floats, tilt: int) -> dict[str, float]:
    """Find the range of the ensemble's optima, and the worst loss that any of its models gives a recommended tilt.

    `facing` and `opposite` are its annual sums as [model, tilt], on the recommended side and on the other.
    A model that would rather face the other way counts as tilt 0 in the range of optima.
    """
    best = np.maximum(facing.max(axis=1), opposite.max(axis=1))
    optima = np.where(facing.max(axis=1) < best, 0, facing.argmax(axis=1))
    return {
        "panel_min_tilt_deg": int(optima.min()),
        "panel_max_tilt_deg": int(optima.max()),
        "worst_loss_pct": float((100 * (1 - facing[:, tilt] / best)).max()),
    }

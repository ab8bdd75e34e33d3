"""The table of installations: every usual layout at its best, and what it yields."""

from typing import Any

import numpy as np
import pandas as pd

from solarcore.arrays import Floats
from solarcore.energy.installation import RIDGE_AZIMUTH, RIDGE_TILT, USUAL_GCR, Installation, Layout
from solarcore.energy.light import light_of
from solarcore.energy.plant import Plant
from solarcore.energy.search import BestTilt, best_tilt
from solarcore.place import equator_azimuth
from solarcore.planes.sweeping import long_term_weights
from solarcore.sky.prepare import Sky
from solarcore.sky.record import Record

ROW_DENSITIES = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
_ANGLES = ("tilt_deg", "azimuth_deg", "tilt_low_deg", "tilt_high_deg")


def plant_of(record: Record, skies: list[tuple[Sky, Floats]] | None = None) -> Plant:
    """Set a plant under the record's long-term mean year, or under these skies with their months' weights."""
    choices, weighted = record.choices, skies or [(sky, long_term_weights(sky)) for sky in record.skies]
    return Plant(light_of(weighted), choices.horizon, choices.system, choices.beam_is_shaded)


def installations(plant: Plant, latitude: float) -> pd.DataFrame:
    """Tabulate a single plane, rows at each density, east-west ridges and the two trackers."""
    rows = []
    for layout, gcr in [(Layout.SINGLE, 0.0), *((Layout.ROWS, gcr) for gcr in ROW_DENSITIES)]:
        fixed = Installation(layout, gcr, azimuth=equator_azimuth(latitude))
        best = best_tilt(plant, fixed)
        rows.append(installation_row(plant, fixed._replace(tilt=best.tilt), best))
    for layout in (Layout.EAST_WEST, Layout.ONE_AXIS, Layout.TWO_AXIS):
        rows.append(installation_row(plant, Installation(layout, USUAL_GCR[layout], RIDGE_TILT, RIDGE_AZIMUTH)))
    return pd.DataFrame(rows).astype(dict.fromkeys(_ANGLES, "Int64"))


def installation_row(plant: Plant, installation: Installation, best: BestTilt | None = None) -> dict[str, Any]:
    """Build a row of `installations`. What does not apply is NaN."""
    layout, gcr, tilt, azimuth = installation
    output = plant.output(installation)
    delivered = output.delivered.sum()
    in_the_open = plant.unshaded.output(installation, alone=True).delivered.sum() if gcr or plant.horizon else delivered
    return {
        "layout": layout.value,
        "gcr": gcr,
        "tilt_deg": np.nan if layout.tracks else tilt,
        "azimuth_deg": np.nan if layout.tracks else azimuth,
        "yield_kwh_kwp": delivered,
        "irradiation_kwh_m2": output.irradiation.sum(),
        "land_kwh_m2": delivered * gcr * plant.system.efficiency / 100 if gcr else np.nan,
        "shading_loss_pct": 100 * (1 - delivered / in_the_open) if in_the_open else np.nan,
        "tilt_low_deg": best.low if best else np.nan,
        "tilt_high_deg": best.high if best else np.nan,
        "temperature_assumed": plant.light.temperature_assumed,
    }

"""One plane through time: by interval, and by day."""

import numpy as np
import pandas as pd

from solarcore.models import MODELS, Model
from solarcore.periods import MIN_COVERAGE
from solarcore.planes.transposition import Ground, plane_under
from solarcore.sky.prepare import Sky
from solarcore.tabulate import long_table

_CHUNK = 1 << 15


def plane_series(sky: Sky, model: Model, tilt: float, azimuth: float, ground: Ground) -> pd.DataFrame:
    """Compute a plane's irradiance in W/m², by component, for every interval.

    Angles are in degrees. The result is indexed like `sky.intervals`, and is NaN where the interval is unusable.
    """
    usable = sky.intervals[sky.intervals["ghi"].notna()]
    parts = plane_under(usable, tilt, azimuth).components(model, ground)
    columns = {
        "poa_global_w_m2": parts.total,
        "poa_direct_w_m2": parts.direct,
        "poa_sky_diffuse_w_m2": parts.sky_diffuse,
        "poa_ground_diffuse_w_m2": parts.ground,
    }
    return pd.DataFrame(columns, usable.index).reindex(sky.intervals.index)


def tilted_daily(sky: Sky, tilt: int, azimuth: int) -> pd.DataFrame:
    """Tabulate every hourly model's daily irradiation on one plane, in kWh/m².

    Angles are in degrees. A day is scaled by 1/coverage like a month, and is NaN below `MIN_COVERAGE`.
    """
    first_day = sky.days.index[0].to_datetime64().astype("datetime64[D]").astype(np.int64)
    lit = sky.intervals[sky.intervals["ghi"] > 0]
    sums = np.zeros((len(MODELS), len(sky.days)))
    for first in range(0, len(lit), _CHUNK):
        chunk = lit.iloc[first : first + _CHUNK]
        plane = plane_under(chunk, tilt, azimuth)
        day, kilohours = chunk["day"].to_numpy() - first_day, chunk["minutes"].to_numpy() / 60_000
        for total, model in zip(sums, MODELS.values(), strict=True):
            total += np.bincount(day, plane.components(model).total * kilohours, len(total))

    with_data = np.flatnonzero(sky.days["usable"] > 0)
    span = slice(with_data[0], with_data[-1] + 1)
    coverage = sky.days["coverage"].to_numpy()[span]
    return long_table(
        {"model": list(MODELS), "date": sky.days.index[span]},
        tilt_deg=tilt,
        azimuth_deg=azimuth,
        coverage=coverage,
        irradiation_kwh_m2=sums[:, span] / np.where(coverage >= MIN_COVERAGE, coverage, np.nan),
    )

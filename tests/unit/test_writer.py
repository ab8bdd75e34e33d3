"""A recomputed table takes the stored one's place only if it says something else."""

import numpy as np
import pandas as pd
import pytest

from tasks.store import writer
from tasks.store.feeds import Feed
from tasks.store.snapshots import in_memory

# On one processor the release gave 548.7801 here, and on another 548.7802.
OPTIMA = pd.DataFrame(
    {"model": "modified_olmo", "period": ["djf", "jja"], "tilt_deg": [10, 55], "irradiation_kwh_m2": [548.7801, np.nan]}
)


@pytest.mark.parametrize(
    ("rows", "stored"),
    [
        (OPTIMA, True),
        (OPTIMA.assign(irradiation_kwh_m2=[548.7802, np.nan]), True),
        (OPTIMA.assign(irradiation_kwh_m2=[548.782, np.nan]), False),
        (OPTIMA.assign(irradiation_kwh_m2=[548.7801, 0]), False),
        (OPTIMA.assign(tilt_deg=[11, 55]), False),
        (OPTIMA.assign(model="gueymard"), False),
        (OPTIMA[:1], False),
        (OPTIMA[:0], False),
    ],
)
def test_only_rounding_counts_as_the_same(rows, stored):
    with in_memory() as connection:
        writer.insert(connection, "optimum_angles", OPTIMA, site="snow", source="file")
        assert writer.is_stored(connection, Feed("snow", "file"), "optimum_angles", rows) is stored
        assert not writer.is_stored(connection, Feed("snow", "cams"), "optimum_angles", rows)

"""Arrays as long tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_DECIMALS = 4  # far below any real accuracy, and it lets the store compress the values


def long_table(axes: Mapping[str, Any], **columns: ArrayLike) -> pd.DataFrame:
    """Build a table with a row for each combination of the axes' labels. The columns broadcast to those axes."""
    table = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    shape = [len(labels) for labels in axes.values()]
    return table.assign(**{name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()})


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """Round a result table's numbers, and count its rows from 0."""
    floats = {name: table[name].round(_DECIMALS) for name in table.select_dtypes(float).columns}
    return table.assign(**floats).reset_index(drop=True)

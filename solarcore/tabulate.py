"""Arrays as long tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_DECIMALS = 4  # far below any real accuracy, and it lets the store compress the values


class NamedTables(dict[str, pd.DataFrame]):
    """Tables by name: a dict that prints their sizes rather than their rows."""

    def __repr__(self) -> str:
        sizes = (f"{name!r}: <DataFrame {len(table):,} × {table.shape[1]}>" for name, table in self.items())
        return "{" + ",\n ".join(sizes) + "}"


def long_table(axes: Mapping[str, Any], **columns: ArrayLike) -> pd.DataFrame:
    """Build a table with a row for each combination of the axes' labels. The columns broadcast to those axes."""
    shape = [len(labels) for labels in axes.values()]
    positions = np.indices(shape).reshape(len(shape), -1)
    keys = {name: pd.Index(labels).array.take(at) for (name, labels), at in zip(axes.items(), positions, strict=True)}
    values = {name: np.broadcast_to(each, shape).flatten() for name, each in columns.items()}
    return pd.DataFrame({**keys, **values}, copy=False)


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """Round a result table's numbers, and count its rows from 0."""
    floats = {name: table[name].round(_DECIMALS) for name in table.select_dtypes(float).columns}
    return table.assign(**floats).reset_index(drop=True)

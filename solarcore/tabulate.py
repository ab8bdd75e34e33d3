"""Arrays as long tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def long_table(axes: Mapping[str, Any], **columns: ArrayLike) -> pd.DataFrame:
    """Build a table with a row for each combination of the axes' labels. The columns broadcast to those axes."""
    shape = [len(labels) for labels in axes.values()]
    positions = np.indices(shape).reshape(len(shape), -1)
    keys = {name: pd.Index(labels).array.take(at) for (name, labels), at in zip(axes.items(), positions, strict=True)}
    values = {name: np.broadcast_to(each, shape).flatten() for name, each in columns.items()}
    return pd.DataFrame({**keys, **values}, copy=False)

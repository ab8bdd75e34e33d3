"""Rows that give the same time more than once."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tasks.formats.parsing.refusal import Refusal


def in_order_once(keys: NDArray[np.int64], values: pd.DataFrame, clash: Callable[[int], str]) -> NDArray[np.intp]:
    """Return the rows' positions sorted by key, less exact repeats. `clash` words the refusal of any other repeat."""
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    if not repeats.size:
        return order
    first, again = (values.iloc[order[at]].to_numpy(float) for at in (repeats, repeats + 1))
    differ = ((first != again) & ~(np.isnan(first) & np.isnan(again))).any(axis=1)
    if differ.any():
        one, other = order[repeats[differ.argmax()] :][:2]
        raise Refusal(clash(int(one)).format(line=values.index[one]), values.index[other])
    return np.delete(order, repeats + 1)

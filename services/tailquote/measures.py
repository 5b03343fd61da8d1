"""Risk measures, as plain functions of arrays."""

import numpy as np
from numpy.typing import ArrayLike

from tailquote.records import Floats


def cvar(losses: ArrayLike, tail_share: float, *, axis: int = -1) -> Floats:
    """The mean of the worst `tail_share` of equally likely losses, the last one fractionally.

    >>> float(cvar([1, 2, 3, 10], 0.375))  # (10 + 3/2) ÷ 1.5
    7.666666666666667
    """
    values = np.moveaxis(np.asarray(losses, dtype=np.float64), axis, -1)
    size = values.shape[-1]
    worst = tail_share * size
    whole = min(int(worst), size - 1)
    ordered = np.partition(values, size - whole - 1, axis=-1)
    total = ordered[..., size - whole :].sum(axis=-1)
    return np.asarray((total + (worst - whole) * ordered[..., size - whole - 1]) / worst)

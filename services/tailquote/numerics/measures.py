"""Risk measures of equally likely losses, and the covers that are best by them."""

import numpy as np
from numpy.typing import ArrayLike

from tailquote.records import Floats


def cvar(
    losses: ArrayLike, tail_share: float, *, axis: int = -1, overwrite: bool = False
) -> Floats:
    """The mean of the worst `tail_share` of equally likely losses, the last one fractionally.

    The losses lie along `axis`, and the result has the shape of the other axes. `overwrite` saves
    a copy, and leaves an array of losses in another order.

    >>> float(cvar([1, 2, 3, 10], 0.375))  # (10 + 3/2) ÷ 1.5
    7.666666666666667
    """
    ordered = np.array(losses, dtype=np.float64, copy=None if overwrite else True)
    if axis != -1:
        ordered = np.moveaxis(ordered, axis, -1)
    size = ordered.shape[-1]
    worst = tail_share * size
    whole = min(int(worst), size - 1)
    ordered.partition(size - whole - 1, axis=-1)
    total = ordered[..., size - whole :].sum(axis=-1)
    return np.asarray((total + (worst - whole) * ordered[..., size - whole - 1]) / worst)


def retention_with_mean(losses: Floats, mean: float) -> float:
    """The retention d at which the stop-loss (loss − d)+ pays `mean` on average.

    That average is the greatest of the lines in d that pay the k largest losses, for each k.

    >>> retention_with_mean(np.array([1.0, 4.0, 10.0]), 2.0)
    4.0
    """
    largest = np.sort(losses)[::-1]
    return float(np.max((np.cumsum(largest) - mean * len(losses)) / np.arange(1, len(losses) + 1)))


def at_return_periods(yearly: Floats, periods: ArrayLike) -> Floats:
    """The amount at each return period, from one amount for each of N equally likely years.

    The i-th worst year has the return period N ÷ i, and between two ranks the amount is linear in
    the return period. That is the rule of the Oasis framework. Beyond N the answer is NaN.

    >>> at_return_periods(np.array([0.0, 10, 40, 100]), [1, 2, 3, 4, 5]).tolist()
    [0.0, 40.0, 70.0, 100.0, nan]
    """
    of_rank = len(yearly) / np.arange(len(yearly), 0, -1)
    # A period that was worked out as 1 ÷ a chance may pass N by its rounding.
    wanted = np.asarray(periods, dtype=np.float64)
    beyond = wanted > len(yearly) * (1 + 1e-12)
    return np.where(beyond, np.nan, np.interp(wanted, of_rank, np.sort(yearly)))

"""An index that takes few values, as the hottest day does where readings are whole degrees.

A table's step often stands on such a value. Spread evenly, the seasons that sat on the step would
pay only half the time, so each draw goes back to the nearest value that can be read.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from tailquote.records import Floats
from tailquote.weather.law.limits import IndexLimits

# With more distinct values than this for each season, ties are too rare to move a price.
_MOST_DISTINCT = 0.75
_MOST_VALUES = 10_000
_DECIMALS = 9


@dataclass(frozen=True)
class CoarseScale:
    values: Floats
    """Ascending: those that were seen, and those that lie between them."""
    step: float

    @classmethod
    def of(cls, seen: Floats, limits: IndexLimits) -> Self | None:
        """None where seasons seldom tie, leaving aside those on a limit such as no rain."""
        inside = seen[(seen > limits.lowest) & (seen < limits.highest)]
        distinct = np.unique(inside)
        if not 2 <= len(distinct) <= _MOST_DISTINCT * len(inside):
            return None
        # The steps need not be quite equal: whole °F that were converted to °C are not.
        gaps = np.diff(distinct)
        step = float(gaps[gaps < 1.5 * np.quantile(gaps, 0.25, method="lower")].mean())
        if np.ptp(distinct) > _MOST_VALUES * step:
            return None
        between = [
            np.linspace(low, high, max(round((high - low) / step), 1) + 1)[1:-1].round(_DECIMALS)
            for low, high in pairwise(distinct.tolist())
        ]
        return cls(np.sort(np.concatenate([distinct, *between])), step)

    def nearest(self, indices: Floats) -> Floats:
        """For indices of any shape. Beyond the values seen, the scale goes on in equal steps."""
        values = self.values
        within = values[((values[1:] + values[:-1]) / 2).searchsorted(indices)]
        beyond = np.round((indices - indices.clip(values[0], values[-1])) / self.step) * self.step
        return np.where(beyond == 0, within, (within + beyond).round(_DECIMALS))


def as_read(indices: Floats, seen: Floats, limits: IndexLimits) -> Floats:
    """`indices` on the scale of those `seen`, if that is coarse. None leaves or joins a limit.

    >>> hottest = np.array([97.0, 97, 98, 99, 99, 99, 101, 101])
    >>> as_read(np.array([98.6, 100.2, 103.4]), hottest, IndexLimits(-np.inf, np.inf))
    array([ 99., 100., 103.])
    """
    scale = CoarseScale.of(seen, limits)
    if scale is None:
        return indices
    nearest = scale.nearest(indices)
    # The smoothing has already given each limit its right mass.
    lower, upper = np.minimum(indices, nearest), np.maximum(indices, nearest)
    return np.where((lower > limits.lowest) & (upper < limits.highest), nearest, indices)

"""The law of the number of events in a year."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import log1p

from tailquote.records import Floats


@dataclass(frozen=True)
class Count:
    """Poisson, or negative binomial where the dispersion is above 1.

    >>> round(Count(2.0).any_of(0.5), 6), Count(1.0, dispersion=2.0).any_of(1.0)
    (0.632121, 0.5)
    """

    mean: float
    dispersion: float = 1.0
    """Variance ÷ mean."""

    def log_none(self, chance: NDArray[Any]) -> NDArray[Any]:
        """ln E[(1 − chance)^N], also for a complex `chance`."""
        extra = self.dispersion - 1
        if not extra:
            return np.asarray(-self.mean * chance)
        # NumPy's complex log1p loses the digits of a small argument.
        return np.asarray(-self.mean / extra * log1p(extra * chance))

    def any_of(self, chance: float) -> float:
        """The probability that a year has one or more events of a kind that has this chance."""
        extra = self.dispersion - 1
        return -math.expm1(-self.mean * (math.log1p(extra * chance) / extra if extra else chance))

    def chance_behind(self, any_in_year: Floats) -> Floats:
        """The inverse of `any_of`. It is above 1 where so many years have no event at all.

        >>> float(Count(1.0, dispersion=2.0).chance_behind(np.array(0.5)))
        1.0
        """
        extra, hits = self.dispersion - 1, -np.log1p(-any_in_year) / self.mean
        # Any chance above 1 means the same, so the exponent is cut before it can overflow.
        return np.expm1(extra * np.minimum(hits, 700 / extra)) / extra if extra else hits

    def one_of(self, chance: float) -> float:
        """Likewise, exactly one."""
        return (1 - self.any_of(chance)) * self.mean * chance / (1 + (self.dispersion - 1) * chance)

    def variance(self, first: Any, second: Any) -> Any:
        """Of a year's total, from the first two moments of one event."""
        return self.mean * (second + (self.dispersion - 1) * first**2)

"""What every payout law can answer."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from tailquote.records import Floats, Record

ROUNDING = 1e-13
"""Amounts that differ by less than this share are one amount: 0.1 + 0.2 reaches 0.3."""

_LARGEST_BITS = np.array(1e200).view(np.int64)


class Law(Record, ABC):
    """The law of X, one event's payout. Every method is vectorised and does no fitting."""

    @abstractmethod
    def survival(self, x: ArrayLike) -> Floats:
        """P(X > x)."""

    @abstractmethod
    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        """E[min((X − lower)+, upper − lower)], the integral of P(X > x) from lower to upper.

        `upper` may be infinite, and so then may the answer. It must keep its relative accuracy
        for a thin, remote layer, because the annual law is built from thousands of them.
        """

    @property
    @abstractmethod
    def upper_bound(self) -> float:
        """The largest payout; infinite where there is none."""

    @property
    def tail_index(self) -> float:
        """γ such that P(X > x) falls like x^(−1/γ); 0 for any lighter tail."""
        return 0.0

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        """The values that X takes with a positive probability, ascending, and those chances."""
        return np.empty(0), np.empty(0)

    @property
    def kinks(self) -> Floats:
        """Where the density jumps, such as at a threshold. A hint: it makes quotes faster."""
        return np.empty(0)

    def reaching(self, x: float) -> float:
        """P(X ≥ x), which counts a payout that lands exactly on a limit."""
        return float(self.survival(x - abs(x) * ROUNDING - 1e-300))

    def exceeded(self, chances: Floats) -> Floats:
        """The least x ≥ 0 with P(X > x) ≤ chance, for each of a vector of chances."""
        # Positive floats are ordered as their bits are, so a search of the bits needs no scale.
        low = np.full((len(chances), 1), -1, dtype=np.int64)
        splits = np.arange(1, 64)
        for width in 64 ** np.arange(10, -1, -1):
            trials = low + width * (splits[:7] if width == 64**10 else splits)
            x = np.minimum(trials, _LARGEST_BITS).view(np.float64)
            with np.errstate(over="ignore"):
                beyond = self.survival(x.ravel()).reshape(x.shape) > chances[:, None]
            low += width * (beyond & (trials < _LARGEST_BITS)).sum(axis=1, keepdims=True)
        return (low[:, 0] + 1).view(np.float64)

    def hazard_premium(self, lower: float, upper: float, risk_aversion: float) -> float | None:
        """The integral of P(X > x)^(1 ÷ risk_aversion) over a layer; None with no closed form."""
        return None

    def mean(self) -> float:
        return float(self.layer_mean(0.0, np.inf))

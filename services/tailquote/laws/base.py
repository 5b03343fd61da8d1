"""What every payout law can answer."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from tailquote.records import Floats, Record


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
        return float(self.survival(np.nextafter(x, -np.inf)))

    def mean(self) -> float:
        return float(self.layer_mean(0.0, np.inf))

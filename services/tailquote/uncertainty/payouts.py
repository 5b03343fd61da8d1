"""Scenarios of what a table pays, in a form small enough to store."""

from dataclasses import replace
from typing import Self

import numpy as np

from tailquote.errors import Notice
from tailquote.frequency import Frequency
from tailquote.laws import Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Floats
from tailquote.uncertainty.base import Extremes
from tailquote.uncertainty.scenarios import DiscreteScenarios

_SIGNIFICANT_DIGITS = 6
_NO_UPPER_END = Notice(
    code="interval_unbounded",
    message="Nearly all the laws that fit the data pay next to nothing in this layer. Its price "
    "rests on the few that do, and the data put no upper end on it.",
)


def onto_amounts(amounts: Floats, payouts: Floats, chances: Floats) -> Floats:
    """Scenarios × `amounts` of chances, from scenarios × draws. The amounts ascend.

    Each payout's chance is shared between the two nearest amounts, in the way that keeps the mean.

    >>> onto_amounts(np.array([0.0, 10, 20]), np.array([[2.0, 20]]), np.array([[0.5, 0.5]]))
    array([[0.4, 0.1, 0.5]])
    """
    below = np.minimum(amounts.searchsorted(payouts, side="right"), len(amounts) - 1) - 1
    upper_share = (payouts - amounts[below]) / np.diff(amounts)[below]
    cells = (below + len(amounts) * np.arange(len(chances))[:, None]).ravel()
    size = len(chances) * len(amounts)
    masses = np.bincount(cells, (chances * (1 - upper_share)).ravel(), size)
    masses += np.bincount(cells + 1, (chances * upper_share).ravel(), size)
    return np.asarray(masses.reshape(len(chances), -1), dtype=np.float64)


class PayoutScenarios(DiscreteScenarios):
    """Each scenario's chances of one shared list of payouts."""

    most_payable: float

    @classmethod
    def of(
        cls, amounts: Floats, masses: Floats, most_payable: float, confidence: float, method: str
    ) -> Self:
        """Rounds the masses, whose further digits are noise and would treble the stored size."""
        rows = masses.tolist()
        rounded = [[float(f"{mass:.{_SIGNIFICANT_DIGITS}g}") for mass in row] for row in rows]
        return cls(
            confidence=confidence,
            method=method,
            values=amounts,
            masses=rounded,
            most_payable=most_payable,
        )

    def extremes(self, law: Law, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        ends = super().extremes(law, loading, layer, frequency)
        can_pay = self.most_payable > layer.attachment
        if can_pay and ends.upper and layer.mean(ends.upper.law) <= layer.mean(law) / 2:
            return replace(ends, upper=None, warnings=(_NO_UPPER_END,))
        return ends

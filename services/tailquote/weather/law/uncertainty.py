"""The scenarios behind a weather cover's interval, in a form small enough to store."""

from dataclasses import replace
from typing import Self

import numpy as np

from tailquote.frequency import Frequency
from tailquote.laws import Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Floats
from tailquote.uncertainty import DiscreteScenarios, Extremes

_MOST_AMOUNTS = 41
_DECIMALS = 7


class WeatherUncertainty(DiscreteScenarios):
    """Each scenario's chances of one shared list of payouts."""

    most_payable: float

    @classmethod
    def of(cls, payouts: Floats, chances: Floats, most_payable: float, confidence: float) -> Self:
        """From scenarios × draws of payouts and of their chances.

        Where there are many distinct payouts, each one's chance is shared between the two nearest
        of some evenly spaced amounts, in the way that keeps every scenario's mean.
        """
        amounts = np.union1d(payouts[payouts > 0], [0.0, most_payable or 1.0])
        if len(amounts) > _MOST_AMOUNTS:
            amounts = np.linspace(0, payouts.max(), _MOST_AMOUNTS)
        below = np.minimum(amounts.searchsorted(payouts, side="right"), len(amounts) - 1) - 1
        upper_share = (payouts - amounts[below]) / np.diff(amounts)[below]
        cells = (below + len(amounts) * np.arange(len(payouts))[:, None]).ravel()
        size = len(payouts) * len(amounts)
        masses = np.bincount(cells, (chances * (1 - upper_share)).ravel(), size)
        masses += np.bincount(cells + 1, (chances * upper_share).ravel(), size)
        return cls(
            confidence=confidence,
            values=amounts,
            masses=masses.reshape(len(payouts), -1).round(_DECIMALS),
            most_payable=most_payable,
        )

    def extremes(self, law: Law, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        ends = super().extremes(law, loading, layer, frequency)
        if ends.upper and not layer.mean(ends.upper.law) and self.most_payable > layer.attachment:
            # The rule can pay here and the scenarios cannot, so they put no bound on the price.
            return replace(ends, upper=None)
        return ends

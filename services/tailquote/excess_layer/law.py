"""The spliced law of a loss, and the proportional hazard premium of a layer on it."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tailquote.laws import GpdLaw, Parts, SplicedLaw, gpd_layer_mean
from tailquote.laws.mixture import TailPremiums
from tailquote.records import Floats

# ρ × γ this near 1 is 1 but for rounding, and must not give a huge finite price.
_POLE = 1 - 1e-9
_SHARE_FACTORS = np.array([0, 0.5, 0.75, 0.9, 1, 1.1, 1.3, 1.7, 4])


def tail_premium(
    probability: ArrayLike,
    shape: ArrayLike,
    scale: ArrayLike,
    risk_aversion: float,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
) -> Floats:
    """∫ S^(1/ρ) between two excesses over the threshold, where S is p × a GPD's survival.

    A GPD's survival to the power 1/ρ is that of the GPD with ρ times its shape and scale.

    >>> float(tail_premium(0.1, 0.5, 5, 1)), float(tail_premium(0.1, 0.5, 5, 2))
    (1.0, inf)
    """
    if risk_aversion == 1 and isinstance(upper, float) and upper < np.inf:
        return np.asarray(np.multiply(probability, gpd_layer_mean(lower, upper, shape, scale)))
    heavier = np.multiply(risk_aversion, shape)
    area = gpd_layer_mean(lower, upper, heavier, np.multiply(risk_aversion, scale))
    endless = (heavier >= _POLE) & np.isinf(upper)
    weight = np.power(probability, 1 / risk_aversion)
    return np.where(endless, np.inf, weight * np.where(endless, 0, area))


class ExcessLayerLaw(SplicedLaw):
    """The observed losses up to the threshold, and a generalised Pareto tail above it.

    >>> from tailquote.laws import DiscreteLaw
    >>> body = DiscreteLaw.of([2, 6])
    >>> law = ExcessLayerLaw(body=body, threshold=10, tail_share=0.2, shape=0.5, scale=5)
    >>> law.survival([4, 10, 20]).round(9).tolist(), round(law.mean(), 9)
    ([0.6, 0.2, 0.05], 7.2)
    """

    kind: Literal["spliced"] = "spliced"

    @cached_property
    def parts(self) -> Parts:
        shape = 1.0 if _POLE <= self.shape < 1 else self.shape
        # A fit may lie outside the range that a user can state.
        tail = GpdLaw.model_construct(location=self.threshold, shape=shape, scale=self.scale)
        return Parts(self.body, tail, self.tail_share)

    def exceeded(self, chances: Floats) -> Floats:
        # In the tail there is a formula, which is far quicker than the search.
        if (chances < self.tail_share).all():
            return self.parts.rest.exceeded(chances / self.tail_share)
        return super().exceeded(chances)

    def hazard_premium(self, lower: float, upper: float, risk_aversion: float) -> float:
        share, excesses = self.tail_share, self._excesses(lower, upper)
        premium = float(tail_premium(share, self.shape, self.scale, risk_aversion, *excesses))
        if lower < self.threshold:
            widths, beyond = self._body_steps(lower, upper)
            premium += float(widths @ (share + (1 - share) * beyond) ** (1 / risk_aversion))
        return premium

    def premiums(self, lower: float, upper: float, risk_aversion: float) -> TailPremiums:
        excesses = self._excesses(lower, upper)
        if lower >= self.threshold:
            return lambda p, shape, scale: tail_premium(p, shape, scale, risk_aversion, *excesses)
        # The body's part is nearly straight in the tail's share, so a few values of it serve.
        widths, beyond = self._body_steps(lower, upper)
        shares = np.unique((self.tail_share * _SHARE_FACTORS).clip(0, 1))
        below = (beyond + shares[:, None] * (1 - beyond)) ** (1 / risk_aversion) @ widths
        return lambda p, shape, scale: (
            tail_premium(p, shape, scale, risk_aversion, *excesses) + np.interp(p, shares, below)
        )

    def body_gains(self, lower: float, upper: float, risk_aversion: float) -> Floats:
        widths, beyond = self._body_steps(lower, upper)
        rest = 1 - self.tail_share
        slopes = rest / risk_aversion * (self.tail_share + rest * beyond) ** (1 / risk_aversion - 1)
        return np.asarray(np.cumsum(widths * slopes)[:-1])

    def _excesses(self, lower: float, upper: float) -> tuple[float, float]:
        """The part of a layer that lies in the tail, measured from the threshold."""
        return max(lower - self.threshold, 0.0), max(upper - self.threshold, 0.0)

    def _body_steps(self, lower: float, upper: float) -> tuple[Floats, Floats]:
        """The layer's part below the threshold, cut at each atom: widths, and the body's survival.

        There is a step up to each atom and one after the last; those outside have no width.
        """
        ends = np.concatenate([[0.0], self.body.values, [self.threshold]])
        beyond = np.cumsum(self.body.probabilities[::-1])[::-1]
        return np.diff(ends.clip(lower, upper)), np.append(beyond / beyond[0], 0.0)

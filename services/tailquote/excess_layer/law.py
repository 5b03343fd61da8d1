"""The spliced law of a loss, and the proportional hazard premium of a layer on it."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tailquote.laws import DiscreteLaw, GpdLaw, Law, gpd_layer_mean
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Floats

# ρ × γ this near 1 is 1 but for rounding, and must not give a huge finite price.
_POLE = 1 - 1e-9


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
    if risk_aversion == 1 and np.isfinite(upper).all():
        return np.asarray(np.multiply(probability, gpd_layer_mean(lower, upper, shape, scale)))
    heavier = np.multiply(risk_aversion, shape)
    area = gpd_layer_mean(lower, upper, heavier, np.multiply(risk_aversion, scale))
    endless = (heavier >= _POLE) & np.isinf(upper)
    weight = np.power(probability, 1 / risk_aversion)
    return np.where(endless, np.inf, weight * np.where(endless, 0, area))


class ExcessLayerLaw(Law):
    """The observed losses up to the threshold, and a generalised Pareto tail above it.

    >>> body = DiscreteLaw.of([2, 6])
    >>> law = ExcessLayerLaw(body=body, threshold=10, tail_share=0.2, shape=0.5, scale=5)
    >>> law.survival([4, 10, 20]).round(9).tolist(), round(law.mean(), 9)
    ([0.6, 0.2, 0.05], 7.2)
    """

    kind: Literal["spliced"] = "spliced"
    body: DiscreteLaw
    """The law of a loss that is not in the tail."""
    threshold: float
    tail_share: float
    """P(X > threshold)."""
    shape: float
    scale: float

    @cached_property
    def tail(self) -> GpdLaw:
        """The law of a loss in the tail."""
        # A fit may lie outside the range that a user can state.
        return GpdLaw.model_construct(location=self.threshold, shape=self.shape, scale=self.scale)

    def survival(self, x: ArrayLike) -> Floats:
        share = self.tail_share
        above = share * self.tail.survival(x)
        if self._in_tail(x):
            return np.asarray(above)
        return above + (1 - share) * self.body.survival(x)

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        u, share = self.threshold, self.tail_share
        if self._in_tail(lower) and not _POLE <= self.shape < 1:
            return np.asarray(share * self.tail.layer_mean(lower, upper))
        low, high = np.minimum(lower, u), np.minimum(upper, u)
        below = share * (high - low) + (1 - share) * self.body.layer_mean(low, high)
        above = tail_premium(share, self.shape, self.scale, 1, *self.excesses(lower, upper))
        return np.asarray(below + above)

    def _in_tail(self, x: ArrayLike) -> bool:
        """Most quotes ask about the tail alone, and are quicker for skipping the body."""
        return bool(np.greater_equal(x, self.threshold).all())

    def excesses(self, lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
        """The part of a layer that lies in the tail, measured from the threshold."""
        u = self.threshold
        return np.maximum(lower, u) - u, np.maximum(upper, u) - u

    def body_steps(self, layer: Layer) -> tuple[Floats, Floats]:
        """The layer's part below the threshold, cut at each atom: widths, and the body's survival.

        There is a step up to each atom and one after the last; those outside have no width.
        """
        ends = np.concatenate([[0.0], self.body.values, [self.threshold]])
        widths = np.diff(ends.clip(layer.attachment, layer.top))
        beyond = np.cumsum(self.body.probabilities[::-1])[::-1]
        return widths, np.append(beyond / beyond[0], 0.0)

    @property
    def upper_bound(self) -> float:
        return self.tail.upper_bound

    @property
    def tail_index(self) -> float:
        return max(self.shape, 0.0)

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        if self.tail_share == 1:
            return super().atoms
        return self.body.values, (1 - self.tail_share) * self.body.probabilities

    @property
    def kinks(self) -> Floats:
        return np.array([self.threshold])


class ExcessLayerLoading(Loading):
    """Wang's proportional hazard premium of one event: ∫ P(X > x)^(1/ρ) dx over the layer."""

    kind: Literal["proportional_hazard"] = "proportional_hazard"
    risk_aversion: float

    def premium(self, law: Law, layer: Layer) -> float:
        assert isinstance(law, ExcessLayerLaw)
        share, rho = law.tail_share, self.risk_aversion
        if rho == 1:
            return layer.mean(law)
        excesses = law.excesses(layer.attachment, layer.top)
        premium = float(tail_premium(share, law.shape, law.scale, rho, *excesses))
        if layer.attachment < law.threshold:
            widths, beyond = law.body_steps(layer)
            premium += float(widths @ (share + (1 - share) * beyond) ** (1 / rho))
        return premium

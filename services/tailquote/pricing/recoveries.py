"""The law of what a cover recovers, and its simplest case: exactly one event."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from tailquote.laws import DiscreteLaw, Law, MixtureLaw, Parts
from tailquote.laws.base import ROUNDING
from tailquote.laws.quadrature import Estimate, Integrand, integrate
from tailquote.layer import Layer
from tailquote.pricing.cover import Cover
from tailquote.records import Floats


class Summary(NamedTuple):
    """What every quote needs to know of its recoveries."""

    mean: Estimate
    reinstated: Estimate
    """The expected reinstatement premiums, as a share of the up-front premium."""
    attachment_probability: Estimate
    exhaustion_probability: Estimate | None


def worst(tail_share: float) -> Integrand:
    """What integrates to the CVaR."""
    return Integrand(lambda _, chance: np.minimum(chance / tail_share, 1))


class Recoveries(ABC):
    """S, what a cover recovers at 100% in a year, a period or an event."""

    chance_of_a_hit = 1.0
    """That an event reaches the layer; it sets the scale of the errors in probabilities."""
    events = 1.0
    """The mean number of events."""

    def __init__(self, law: Law, cover: Cover) -> None:
        self.law, self.cover = law, cover
        self.event_mean = cover.layer.mean(law)
        """Of one event, before the aggregate terms."""
        self._summary: Summary | None = None

    @property
    def summary(self) -> Summary:
        # Before Python 3.12, `cached_property` would make every other quote wait for this one.
        self._summary = self._summary or self._summarise()
        return self._summary

    @abstractmethod
    def _summarise(self) -> Summary: ...

    @abstractmethod
    def integral(
        self, integrand: Integrand, lower: float = 0, upper: float = math.inf, *, beside: float
    ) -> Estimate:
        """∫ integrand(s, P(S > s)) ds between two amounts, as far as the cover goes.

        Its error need only be small `beside` this amount, however small the integral is.
        """

    @abstractmethod
    def exceeded(self, chances: Floats) -> Floats:
        """The least s with P(S > s) ≤ chance, for a vector of falling chances."""

    def largest_exceeded(self, chances: Floats) -> Floats:
        """As `exceeded`, for the largest recovery of one event."""
        return self.exceeded(chances)

    def variance(self) -> Estimate:
        # Taken about the mean, it keeps its digits where the cover is nearly always used up.
        mean = self.summary.mean.value
        short = Integrand(lambda s, p: 2 * (mean - s) * (1 - p))
        over = Integrand(lambda s, p: 2 * (s - mean) * p, degree=1)
        above = self.integral(over, lower=mean, beside=1e-8 * mean**2)
        if above.value == math.inf:
            return above
        below = self.integral(short, upper=mean, beside=1e-8 * mean**2 + above.value)
        return Estimate(max(below.value + above.value, 0.0), below.error + above.error)

    def cvar(self, tail_share: float) -> Estimate:
        """The mean of the worst `tail_share` of outcomes, an atom at the quantile in part."""
        mean, _, attaches, _ = self.summary
        if attaches.value + attaches.error <= tail_share:
            return Estimate(mean.value / tail_share, mean.error / tail_share)
        return self.integral(worst(tail_share), beside=mean.value)

    def passing(self, recovery: float) -> float:
        """The chance that one event's recovery, before aggregate terms, is above this."""
        if recovery >= self.cover.layer.limit:
            return 0.0
        return float(self.law.survival((self.cover.layer.attachment + recovery) * (1 + ROUNDING)))


class _Thinned(MixtureLaw):
    covered: Law
    share: float

    @property
    def parts(self) -> Parts:
        return Parts(DiscreteLaw.of([0.0]), self.covered, self.share)

    def mean(self) -> float:
        # A swap's mean is not the integral from 0.
        return self.share * self.covered.mean()


class OneEvent(Recoveries):
    """With exactly one event, aggregate terms only move the layer.

    The event is covered with the chance `covered_share`, and otherwise pays nothing.
    """

    def __init__(self, law: Law, cover: Cover, covered_share: float = 1) -> None:
        thinned = law if covered_share == 1 else _Thinned(covered=law, share=covered_share)
        super().__init__(thinned, cover)
        width = max(cover.layer.limit - cover.deductible, 0.0)
        self.layer = Layer(cover.layer.attachment + cover.deductible, width)

    def _summarise(self) -> Summary:
        cover, layer = self.cover, self.layer
        mean = layer.mean(self.law) if cover.deductible else self.event_mean
        full = self.law.reaching(layer.top) if 0 < layer.limit < math.inf else 0.0
        return Summary(
            Estimate(mean),
            Estimate(cover.rates[0] * mean / cover.limit if cover.rates else 0.0),
            Estimate(self.passing(cover.deductible)),
            Estimate(full) if layer.limit < math.inf else None,
        )

    def integral(
        self, integrand: Integrand, lower: float = 0, upper: float = math.inf, *, beside: float
    ) -> Estimate:
        mean, _, reach, _ = self.summary
        if not reach.value:
            return Estimate(0.0)
        start = self.layer.attachment
        ends = start + lower, start + min(upper, self.layer.limit)
        return integrate(self.law, integrand.shifted(start), *ends, mean.value / reach.value)

    def exceeded(self, chances: Floats) -> Floats:
        return np.maximum.accumulate(self.layer.recover(self.law.exceeded(chances)))

"""How a method turns the law of a payout into a technical premium."""

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np

from tailquote.laws import DiscreteLaw, Law
from tailquote.laws.quadrature import Integrand, integrate
from tailquote.layer import Layer
from tailquote.records import Floats, Record


class Loading(Record, ABC):
    """The `contract` principle."""

    @abstractmethod
    def premium(self, law: Law, layer: Layer) -> float:
        """The technical premium of one event, under any law; infinite where it has no price."""

    def charges(self, law: DiscreteLaw, layer: Layer) -> Floats:
        """What each atom adds to the premium, per unit of probability and up to a factor.

        `SampleUncertainty` moves probability by these. A loading that charges some payouts at a
        higher rate than others says so here.
        """
        return layer.recover(law.values)


class FlatLoading(Loading):
    """(1 + loading) × the expected payout."""

    kind: Literal["expected_value"] = "expected_value"
    loading: float

    def premium(self, law: Law, layer: Layer) -> float:
        return (1 + self.loading) * layer.mean(law)


class HazardLoading(Loading):
    """Wang's proportional hazard premium of one event: ∫ P(X > x)^(1/ρ) dx over the layer."""

    kind: Literal["proportional_hazard"] = "proportional_hazard"
    risk_aversion: float

    def premium(self, law: Law, layer: Layer) -> float:
        if self.risk_aversion == 1:
            return layer.mean(law)
        exact = law.hazard_premium(layer.attachment, layer.top, self.risk_aversion)
        if exact is not None:
            return exact
        power, typical = 1 / self.risk_aversion, float(law.exceeded(np.array([0.001]))[0])
        distorted = Integrand(lambda _, chance: chance**power, power=power)
        return integrate(law, distorted, layer.attachment, layer.top, typical or 1.0).value

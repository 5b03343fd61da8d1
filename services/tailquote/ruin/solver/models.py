"""The two models of the insurer's surplus, and the rate at which ruin decays under each."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tailquote.records import Floats
from tailquote.ruin.solver.criteria import CRITERIA, DIFFUSION, rising_root
from tailquote.ruin.spec import CriterionName

# At this rate ÷ the mean loss, a reserve of 0.5% of one period's mean loss holds ruin to 0.7%.
HIGHEST_RATE = 1000.0


class SurplusModel(ABC):
    """From a reserve x, ruin has a probability of about exp(−rate × x)."""

    least_probability: ClassVar[float]
    """A smaller probability would be a property of the formula, which no data could confirm."""

    @abstractmethod
    def rate(
        self, criterion: CriterionName, kept: Floats, drift: float, weights: Floats | None = None
    ) -> float:
        """The decay rate, or 0 where ruin is certain.

        `kept` is each row's loss less its payout, and `drift` the expected profit on a row.
        `weights` are the rows' probabilities, which are equal by default.
        """

    @property
    def highest_rate(self) -> float:
        return np.inf

    def is_highest(self, rate: float) -> bool:
        """Whether the rate is at the model's ceiling, so that the true one may be infinite."""
        return rate >= self.highest_rate

    def shown(self, probability: float) -> float:
        return max(float(probability), self.least_probability)

    def probability(self, rate: float, reserve: float) -> float:
        return self.shown(np.exp(-rate * reserve))


class PoissonModel(SurplusModel):
    """Each row is a claim. Claims arrive at random times, and the premium comes in steadily."""

    least_probability = 1e-12

    def rate(
        self, criterion: CriterionName, kept: Floats, drift: float, weights: Floats | None = None
    ) -> float:
        return CRITERIA[criterion].rate(kept, drift, weights)


@dataclass(frozen=True)
class PeriodModel(SurplusModel):
    """Each row is a whole period, in which the insurer earns one premium and pays one loss.

    Lundberg's rate is the adjustment coefficient: the R at which
    E[exp(R × (kept loss − net premium))] = 1. There is none where no row's kept loss is above the
    net premium, as is common under a stop loss, so rates stop at `highest_rate`.
    """

    mean_loss: float
    least_probability = 1e-6

    @property
    def highest_rate(self) -> float:
        return HIGHEST_RATE / self.mean_loss

    def rate(
        self, criterion: CriterionName, kept: Floats, drift: float, weights: Floats | None = None
    ) -> float:
        if drift <= 0:
            return 0.0
        if weights is not None:
            kept, weights = kept[weights > 0], weights[weights > 0]
        centred, highest = kept - np.average(kept, weights=weights), self.highest_rate
        variance = DIFFUSION.penalty(centred, 2.0, weights)
        normal = 2 * drift / variance if variance * highest > 2 * drift else highest
        if criterion == "diffusion":
            return normal

        def excess(rate: float) -> float:
            return certainty_equivalent(centred, rate, weights) / drift - 1

        # A cover that was designed to reach the highest rate may miss it by rounding.
        return highest if excess(highest) < 1e-9 else rising_root(excess, normal)


def certainty_equivalent(losses: Floats, rate: float, weights: Floats | None = None) -> float:
    """ln E[exp(rate × loss)] ÷ rate, which rises from the mean loss to the largest."""
    largest = float(losses.max())
    below = np.expm1(rate * (losses - largest))
    mean = below.sum() / len(below) if weights is None else below @ weights
    return largest + float(np.log1p(mean)) / rate

"""The two decay rates of the probability of ruin.

With X the claim kept and `drift` the expected profit on each event, either rate r solves
E[penalty(X, r)] = drift. The penalty is r·X²/2 in the diffusion approximation, and
(exp(rX) − 1 − rX) ÷ r in Lundberg's equation. The frequency of claims cancels from both.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from tailquote.errors import FitError
from tailquote.records import Floats
from tailquote.ruin.spec import CriterionName

# A larger exponent is far from any root, so cutting it off changes no sign.
LARGEST_EXPONENT = 300.0
BLOCK = 2**14


def blocks(size: int) -> list[slice]:
    """Stretches of rows whose temporary arrays stay in the cache, so time grows as rows do."""
    return [slice(start, min(start + BLOCK, size)) for start in range(0, size, BLOCK)]


def rising_root(excess: Callable[[float], float], guess: float) -> float:
    """The positive root of a rising function, to the same relative accuracy in any unit."""

    @cache
    def level(log_ratio: float) -> float:
        return float(np.arcsinh(excess(guess * float(np.exp(log_ratio)))))

    if abs(level(0.0)) < 1e-14:
        return guess
    near, far = 0.0, 0.25 if level(0.0) < 0 else -0.25
    while level(near) * level(far) > 0:
        near, far = far, 2 * far
        if abs(far) > 128:
            raise FitError(
                "no_decay_rate",
                "The equation for the decay rate has no root on these rows. Check the loadings, "
                "or choose another `conditional_mean`.",
            )
    return guess * float(np.exp(brentq(level, near, far, xtol=1e-13)))


class Criterion(ABC):
    """What a cover is designed to maximise."""

    @abstractmethod
    def penalties(self, kept: Floats, rate: float) -> Floats: ...

    def penalty(self, kept: Floats, rate: float, weights: Floats | None = None) -> float:
        """The mean over the claims. `weights` add up to 1."""
        parts = ((self.penalties(kept[rows], rate), rows) for rows in blocks(len(kept)))
        if weights is None:
            return float(sum(part.sum() for part, _ in parts)) / len(kept)
        return float(sum(part @ weights[rows] for part, rows in parts))

    @abstractmethod
    def retention(self, loading: float, rate: float) -> float:
        """The claim at which keeping a little more costs as much as ceding it."""

    @abstractmethod
    def risk_aversion(self, rate: float) -> float:
        """The a at which the best index payout follows ln E[exp(aZ) | Y] ÷ a; 0 is the mean."""

    @abstractmethod
    def rate(self, kept: Floats, drift: float, weights: Floats | None = None) -> float:
        """The decay rate; 0 where ruin is certain."""


class Diffusion(Criterion):
    def penalties(self, kept: Floats, rate: float) -> Floats:
        return rate / 2 * kept**2

    def retention(self, loading: float, rate: float) -> float:
        return loading / rate

    def risk_aversion(self, rate: float) -> float:
        return 0.0

    def rate(self, kept: Floats, drift: float, weights: Floats | None = None) -> float:
        return drift / self.penalty(kept, 1.0, weights) if drift > 0 else 0.0


class Lundberg(Criterion):
    def penalties(self, kept: Floats, rate: float) -> Floats:
        exponents = np.minimum(rate * kept, LARGEST_EXPONENT)
        return np.asarray((np.expm1(exponents) - exponents) / rate)

    def retention(self, loading: float, rate: float) -> float:
        return float(np.log1p(loading)) / rate

    def risk_aversion(self, rate: float) -> float:
        return rate

    def rate(self, kept: Floats, drift: float, weights: Floats | None = None) -> float:
        if drift <= 0:
            return 0.0
        return rising_root(
            lambda rate: self.penalty(kept, rate, weights) / drift - 1,
            DIFFUSION.rate(kept, drift, weights),
        )


DIFFUSION, LUNDBERG = Diffusion(), Lundberg()
CRITERIA: dict[CriterionName, Criterion] = {"diffusion": DIFFUSION, "lundberg": LUNDBERG}

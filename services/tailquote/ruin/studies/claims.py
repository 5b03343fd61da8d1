"""The laws from which the simulation draws the loss that the insurer keeps."""

from dataclasses import dataclass
from math import factorial
from typing import Protocol

import numpy as np

from tailquote.laws import DiscreteLaw
from tailquote.records import Floats
from tailquote.ruin.solver.criteria import LARGEST_EXPONENT, LUNDBERG


class Claims(Protocol):
    """The law of X, the part of a claim that the insurer keeps."""

    @property
    def steepest(self) -> float:
        """The largest tilt that can be used."""

    @property
    def largest(self) -> float: ...

    def moment(self, order: int, tilt: float = 0.0) -> float:
        """E[X^order · exp(tilt·X)]."""

    def lundberg_rate(self, drift: float) -> float:
        """Where such claims arrive as a Poisson process."""

    def draw(self, tilt: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats: ...


@dataclass(frozen=True)
class ResampledClaims:
    law: DiscreteLaw

    @property
    def largest(self) -> float:
        return self.law.upper_bound

    @property
    def steepest(self) -> float:
        return LARGEST_EXPONENT / (self.law.upper_bound if self.law.upper_bound > 0 else self._size)

    def moment(self, order: int, tilt: float = 0.0) -> float:
        return float(self._weights(tilt) @ self.law.values**order)

    def lundberg_rate(self, drift: float) -> float:
        return LUNDBERG.rate(self.law.values, drift, self.law.probabilities)

    def draw(self, tilt: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        ladder = np.cumsum(self._weights(tilt))
        rungs = np.searchsorted(ladder[:-1], ladder[-1] * rng.random(shape))
        return np.asarray(self.law.values[rungs])

    @property
    def _size(self) -> float:
        return float(np.abs(self.law.values).max()) or 1.0

    def _weights(self, tilt: float) -> Floats:
        return self.law.probabilities * np.exp(tilt * self.law.values)


@dataclass(frozen=True)
class ExponentialClaims:
    mean: float
    largest = np.inf

    @property
    def steepest(self) -> float:
        return (1 - 1e-6) / self.mean

    def moment(self, order: int, tilt: float = 0.0) -> float:
        return factorial(order) * self.mean**order / (1 - tilt * self.mean) ** (order + 1)

    def lundberg_rate(self, drift: float) -> float:
        return drift / (self.mean * (self.mean + drift))

    def draw(self, tilt: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return rng.exponential(self.mean / (1 - tilt * self.mean), shape)

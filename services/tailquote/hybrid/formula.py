"""The payout formula, as a multiple of the threshold, so that nothing depends on the money unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailquote.hybrid.spec import HybridPayout
from tailquote.records import Floats

# Stands for "no cap", and keeps every sum of payouts finite.
LARGEST_MULTIPLE = 1e15
# Payouts that differ by less than this share are the same but for rounding.
ROUNDING = 1e-9


def affine(coefficients: Sequence[float] | Floats, index: Floats) -> Floats:
    """c₀ + c·w, or c·w where there is no c₀. A row's value never depends on the other rows."""
    slopes = coefficients[-index.shape[1] :]
    total = np.full(len(index), coefficients[0] if len(coefficients) > len(slopes) else 0.0)
    for slope, column in zip(slopes, index.T, strict=True):
        total += slope * column
    return total


def affine_text(coefficients: Sequence[float], columns: Sequence[str]) -> str:
    """The same in words.

    >>> affine_text([2.5, -0.25], ["wind"])
    '2.5 - 0.25 × wind'
    """
    names = [""] * (len(coefficients) - len(columns)) + [f" × {name}" for name in columns]
    terms = [f"{value + 0:.10g}{name}" for value, name in zip(coefficients, names, strict=True)]
    return terms[0] + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])


@dataclass(frozen=True)
class Formula:
    """Links θ·w to φ = P(w) ÷ s through a height: ln φ if exponential, and φ − 1 if linear.

    In both families the height is affine in θ, and 0 at the floor.
    """

    payout: HybridPayout
    threshold: float

    @property
    def is_exponential(self) -> bool:
        return self.payout.kind == "exponential"

    @property
    def floor(self) -> float:
        """The θ·w at which the payout is the threshold."""
        return float(np.log(self.threshold)) if self.is_exponential else self.threshold

    @property
    def unit(self) -> float:
        """The rise in θ·w that adds 1 to the height."""
        return 1.0 if self.is_exponential else self.threshold

    def design(self, index: Floats) -> Floats:
        """Coefficients × rows, so that θ @ design is θ·w."""
        return np.vstack([np.ones((int(self.payout.intercept), len(index))), index.T])

    def height(self, value: Floats) -> Floats:
        """The height at θ·w."""
        return (value - self.floor) / self.unit

    def height_of(self, multiple: ArrayLike) -> Floats:
        return np.asarray(np.log(multiple) if self.is_exponential else np.subtract(multiple, 1))

    def score_at(self, theta: Sequence[float], height: Floats) -> Floats:
        """The θ·w, less any intercept, at which the formula has this height."""
        return self.floor + height * self.unit - (theta[0] if self.payout.intercept else 0)

    def multiple(self, height: Floats, top: ArrayLike) -> Floats:
        """φ at a height, between the floor and the height `top`."""
        held: Floats = np.minimum(height, top)
        np.maximum(held, 0, out=held)
        return np.exp(held, out=held) if self.is_exponential else np.add(held, 1, out=held)

    def multiples(self, theta: Sequence[float] | Floats, index: Floats, cap: Floats) -> Floats:
        """φ on each row."""
        return self.multiple(self.height(affine(theta, index)), self.height_of(cap))


def matching_cut(multiples: Floats, count: int) -> Floats:
    """For each row of multiples, a level that about `count` of them exceed; 1 at the least.

    Equal payouts fire together, so the count is the nearer of the two that they allow.
    """
    at = multiples.shape[1] - count
    pivot = np.partition(multiples, at, axis=1)[:, at, None]
    over, under = pivot * (1 + ROUNDING), pivot * (1 - ROUNDING)
    fewer, more = ((multiples > level).sum(axis=1, keepdims=True) for level in (over, under))
    return np.where((under > 1) & (more - count <= count - fewer), under, over)

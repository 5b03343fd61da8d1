"""Fitted tails: how likely a loss is to pass the threshold given its index, and by how much."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.special import expit

from tailquote.hybrid.formula import LARGEST_MULTIPLE, affine, affine_text
from tailquote.hybrid.spec import Cap
from tailquote.records import Floats, Record


class BaseTail(Record, ABC):
    """S(s|w) and γ(w). Unless a model says otherwise, the loss is Pareto above the threshold s."""

    log_likelihood: float
    """Of the rows that the model describes, with losses in the data's unit."""
    tail_index_range: tuple[float, float]
    """The least and the greatest γ on the fitted rows. A new row's γ is kept within it."""

    @abstractmethod
    def tail_index(self, index: Floats) -> Floats:
        """γ(w), for rows × columns of index values."""

    @abstractmethod
    def exceedance(self, index: Floats, threshold: float) -> Floats:
        """S(s|w) = P(Y > s | w)."""

    def excess_scale(self, threshold: float) -> float:
        """c such that Y ÷ s − 1, given Y > s, is generalised Pareto with the scale γ + c."""
        return 0.0

    def cap(self, index: Floats, threshold: float, statistic: Cap) -> Floats:
        """The statistic of Y given Y > s and w, as a multiple of s."""
        if statistic == "none":
            return np.full(len(index), LARGEST_MULTIPLE)
        shape = self.tail_index(index)
        median = statistic == "conditional_median"
        excess = np.expm1(shape * np.log(2)) / shape if median else 1 / (1 - shape)
        multiple = 1 + (shape + self.excess_scale(threshold)) * excess
        return np.asarray(np.minimum(multiple, LARGEST_MULTIPLE))

    @abstractmethod
    def tail_index_text(self, columns: Sequence[str]) -> str:
        """γ(w) in words, for a term sheet."""


class RegressionTail(BaseTail):
    """γ(w) = exp(−a − b·w)."""

    coefficients: tuple[float, ...]
    """a, then b for each index column, in γ(w) = exp(−a − b·w)."""

    def tail_index(self, index: Floats) -> Floats:
        low, high = np.log(self.tail_index_range)
        shape: Floats = np.exp(np.clip(-affine(self.coefficients, index), low, high))
        return shape

    def tail_index_text(self, columns: Sequence[str]) -> str:
        low, high = self.tail_index_range
        exponent = affine_text([-value for value in self.coefficients], columns)
        return f"exp({exponent}), kept between {low:.10g} and {high:.10g}"


class HybridExceedanceTail(RegressionTail):
    """A logistic chance of passing the threshold, and a Pareto loss above it."""

    kind: Literal["exceedance"] = "exceedance"
    exceedance_coefficients: tuple[float, ...]
    """Of the log-odds that the loss passes the threshold, the intercept first."""

    def exceedance(self, index: Floats, threshold: float) -> Floats:
        return np.asarray(expit(affine(self.exceedance_coefficients, index)))


class HybridParetoTail(RegressionTail):
    """P(Y > y | w) = share × (y ÷ minimum)^(−1/γ(w))."""

    kind: Literal["pareto"] = "pareto"
    minimum: float
    share: float
    """Of the rows, those whose loss is at least the minimum."""

    def exceedance(self, index: Floats, threshold: float) -> Floats:
        return np.asarray(self.share * (threshold / self.minimum) ** (-1 / self.tail_index(index)))


class HybridGpdTail(RegressionTail):
    """P(Y > y | w) = share × (1 + γ(w) y ÷ scale)^(−1/γ(w))."""

    kind: Literal["gpd"] = "gpd"
    scale: float
    share: float
    """Of the rows, those whose loss is above zero."""

    def exceedance(self, index: Floats, threshold: float) -> Floats:
        shape = self.tail_index(index)
        return np.asarray(self.share * np.exp(-np.log1p(shape * threshold / self.scale) / shape))

    def excess_scale(self, threshold: float) -> float:
        return self.scale / threshold


class HybridTreeLeaf(Record):
    """The rows with `above` < index ≤ `up_to` in every column; null is no bound."""

    above: tuple[float | None, ...]
    up_to: tuple[float | None, ...]
    rows: int
    exceedances: int
    tail_index: float

    def text(self, columns: Sequence[str]) -> str:
        bounds = [
            f"{name} {sign} {bound:.10g}"
            for name, low, high in zip(columns, self.above, self.up_to, strict=True)
            for sign, bound in ((">", low), ("≤", high))
            if bound is not None
        ]
        return f"{self.tail_index:.10g}" + (f" where {' and '.join(bounds)}" if bounds else "")


class HybridTreeTail(BaseTail):
    """One chance of passing the threshold and one tail index in each leaf of a tree."""

    kind: Literal["tree"] = "tree"
    leaves: tuple[HybridTreeLeaf, ...]

    def tail_index(self, index: Floats) -> Floats:
        return self._by_leaf(index, [leaf.tail_index for leaf in self.leaves])

    def exceedance(self, index: Floats, threshold: float) -> Floats:
        return self._by_leaf(index, [leaf.exceedances / leaf.rows for leaf in self.leaves])

    def tail_index_text(self, columns: Sequence[str]) -> str:
        return "; ".join(leaf.text(columns) for leaf in self.leaves)

    def _by_leaf(self, index: Floats, values: Sequence[float]) -> Floats:
        found = np.empty(len(index))
        for leaf, value in zip(self.leaves, values, strict=True):
            inside = np.ones(len(index), dtype=bool)
            for column, low, high in zip(index.T, leaf.above, leaf.up_to, strict=True):
                if low is not None:
                    inside &= column > low
                if high is not None:
                    inside &= column <= high
            found[inside] = value
        return found


Tail = Annotated[
    HybridExceedanceTail | HybridParetoTail | HybridGpdTail | HybridTreeTail,
    Field(discriminator="kind"),
]

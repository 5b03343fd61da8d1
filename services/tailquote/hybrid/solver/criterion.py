"""The criterion and the premium π, for many θ at once.

Money is in multiples of the threshold. The search compares `equivalent`s, of which more is always
better. For the share criterion E[L(X/Y − f(π))] that is the certainty equivalent, which is on the
scale of X/Y whatever the utility. For a CVaR or a variance it is minus the logarithm.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, gammainc, gammaln, hyp1f1

from tailquote.hybrid.formula import Formula, matching_cut
from tailquote.hybrid.spec import HybridSpec, HybridUtility
from tailquote.numerics.measures import cvar
from tailquote.records import Floats

# Candidates × rows at a time: small enough to stay in the processor's cache.
CELLS = 2**15
# Stands in for a loss of zero, so that a payout on it is a vast ratio and not a division by 0.
LEAST_LOSS = 1e-200
# The least multiple of the smallest payout at which a matched trigger level may stand.
_CLEAR_OF_FLOOR = 1.001


@dataclass(frozen=True)
class Rows:
    """The rows on which the payout depends on θ."""

    design: Floats
    """Coefficients × rows."""
    top: Floats
    """The cap, as a height."""
    weight: float
    """Each row's probability."""

    def __len__(self) -> int:
        return len(self.top)

    def thinned(self, most: int) -> Self:
        """An even spread of at most so many rows, which together weigh as much as all."""
        pick = evenly(len(self), most)
        arrays = {name: v[..., pick].copy() for name, v in vars(self).items() if name != "weight"}
        return replace(self, weight=self.weight * len(self) / len(self.top[pick]), **arrays)


@dataclass(frozen=True)
class LossRows(Rows):
    """Exceedances under the loss trigger, and all rows under the index trigger."""

    loss: Floats


@dataclass(frozen=True)
class IndexRows(Rows):
    """Every index row, with its fitted tail."""

    exceedance: Floats
    tail_index: Floats


def evenly(size: int, most: int) -> slice:
    stride = -(-size // most) or 1
    return slice(stride // 2, None, stride)


class Values(NamedTuple):
    """One entry for each θ."""

    equivalent: Floats
    premium: Floats
    misfiring: Floats
    """Above 0 where no trigger level lets the index fire as often as the loss exceeds s."""


@dataclass(frozen=True)
class Criterion:
    """The buyer's mean utility of the share of each loss that is paid, less price aversion.

    It is scored on the losses as they happened, or with `index_rows` on each index row's fitted
    tail, which Lopez and Nkameni call the two-step form. Under the other objectives it is instead
    the risk of the money that the buyer keeps.
    """

    spec: HybridSpec
    formula: Formula
    losses: LossRows
    index_rows: IndexRows | None
    small_premium: float
    """What the rows that are not in `losses` cost."""
    largest_loss: float
    aversion_scale: float

    @property
    def size(self) -> int:
        return max(len(self.losses), len(self.index_rows or ()))

    def thinned(self, most: int) -> "Criterion":
        """Nearly the same criterion, from an even spread of at most so many rows."""
        # The two-step form is smooth in its index rows, so fewer of them do as well.
        fewer = most // 4
        if len(self.losses) <= most and len(self.index_rows or ()) <= 2 * fewer:
            return self
        index_rows = self.index_rows and self.index_rows.thinned(fewer)
        return replace(self, losses=self.losses.thinned(most), index_rows=index_rows)

    def batches(self, thetas: Floats) -> Iterator[Floats]:
        step = max(CELLS // self.size, 1)
        return (thetas[start : start + step] for start in range(0, len(thetas), step))

    def __call__(self, thetas: Floats) -> Values:
        """The values at each row of `thetas`, which is candidates × coefficients."""
        return Values(*np.hstack([self._evaluate(batch) for batch in self.batches(thetas)]))

    def utility(self, equivalent: Floats) -> Floats:
        """The criterion itself. A CVaR or a variance is in the data's unit."""
        if self.spec.objective != "share":
            power = 1 if self.spec.objective == "cvar" else 2
            return np.asarray(np.exp(-equivalent) * self.formula.threshold**power)
        utility = self.spec.utility
        return equivalent if utility.kind == "identity" else -np.exp(-utility.mu * equivalent)

    def _multiples(self, thetas: Floats, rows: Rows) -> Floats:
        return self.formula.multiple(self.formula.height(thetas @ rows.design), rows.top)

    def _evaluate(self, thetas: Floats) -> Values:
        spec, rows = self.spec, self.losses
        paid = multiples = self._multiples(thetas, rows)
        misfiring = np.zeros(len(thetas))
        cut = None
        if spec.trigger == "loss":
            charged = (1 + spec.index_loading) * paid.sum(axis=1)
        else:
            cut, misfiring = self._cut(multiples)
            fired, indemnity = multiples > cut, np.minimum(rows.loss, 1)
            paid = np.where(fired, multiples, indemnity)
            charged = (1 + spec.indemnity_loading) * paid.sum(axis=1)
            charged += (spec.index_loading - spec.indemnity_loading) * (paid * fired).sum(axis=1)
        premium = self.small_premium + rows.weight * charged

        if spec.objective != "share":
            risk = self._risk(rows.loss - paid, premium)
            return Values(-np.log(np.maximum(risk, LEAST_LOSS)), premium, misfiring)
        if self.index_rows is None:
            ratios = paid / rows.loss
            if not spec.reward_overpayment:
                np.minimum(ratios, 1, out=ratios)
            others = max(1 - rows.weight * len(rows), 0)
            mean = others * self._full + rows.weight * self.utility(ratios).sum(axis=1)
        else:
            # The contract pays no more than this on an index row whose price is not in π.
            most = np.maximum(paid.max(axis=1, keepdims=True, initial=1), self.largest_loss)
            offered = np.minimum(self._multiples(thetas, self.index_rows), most)
            mean = self._two_step(self.index_rows, offered, cut)
        if spec.utility.kind == "exponential":
            mean = -np.log(np.maximum(-mean, 1e-300)) / spec.utility.mu
        return Values(mean - self.aversion(premium), premium, misfiring)

    def _risk(self, kept: Floats, premium: Floats) -> Floats:
        """The CVaR or the variance of loss − payout + premium, for each candidate.

        `kept` is loss − payout, as candidates × `losses`. Every other event is paid in full.
        """
        weight, share = self.losses.weight, self.spec.tail_share
        if self.spec.objective == "variance":
            mean = weight * kept.sum(axis=1)
            return np.asarray(weight * np.einsum("ij,ij->i", kept, kept) - mean**2)
        # Of the events that keep nothing, only as many as fill the tail can matter.
        others = min(round(1 / weight) - kept.shape[1], math.ceil(share / weight))
        kept = np.pad(kept, ((0, 0), (0, others)))
        return cvar(kept, min(share / weight / kept.shape[1], 1)) + premium

    def _cut(self, multiples: Floats) -> tuple[Floats, Floats]:
        """Each candidate's trigger level, and how badly that level misfires."""
        if level := self.spec.trigger_level:
            cut = np.full((len(multiples), 1), max(level / self.formula.threshold, 1))
            return cut, np.zeros(len(cut))
        wanted = max(int(np.count_nonzero(self.losses.loss > 1)), 1)
        cut = matching_cut(multiples, wanted)
        share = (multiples > cut).sum(axis=1) / wanted
        # The level must stand clear of the least payout, or rounding would decide what fires.
        unclear = np.maximum(_CLEAR_OF_FLOOR - cut[:, 0] / multiples.min(axis=1), 0)
        return cut, unclear + np.abs(share - np.clip(share, 0.5, 2))

    def _two_step(self, rows: IndexRows, multiples: Floats, cut: Floats | None) -> Floats:
        """The mean utility of each candidate, where each index row's loss follows its tail."""
        if cut is not None:
            multiples = np.where(multiples > cut, multiples, 1.0)
        if self.spec.reward_overpayment:
            large = np.tile(self._at_floor, (len(multiples), 1))
            above = multiples > 1
            shapes = np.broadcast_to(rows.tail_index, multiples.shape)[above]
            large[above] = pareto_utility(multiples[above], shapes, self.spec.utility)
            gaps = large - self._full
        else:
            # φU^γ is below 1 with the chance φ^(−1/γ), and then has the law of U^γ.
            gaps = np.exp(np.log(multiples) / -rows.tail_index) * (self._at_floor - self._full)
        mean: Floats = self._full + rows.weight * (gaps @ rows.exceedance)
        return mean

    @cached_property
    def _full(self) -> float:
        """L(1), the utility of a loss that is paid in full."""
        return float(self.utility(np.ones(1))[0])

    @cached_property
    def _at_floor(self) -> Floats:
        """On each index row, the mean utility of a large loss that is paid the threshold."""
        shapes = self.index_rows.tail_index if self.index_rows else np.empty(0)
        return pareto_utility(np.ones_like(shapes), shapes, self.spec.utility)

    def aversion(self, premium: Floats) -> Floats:
        """f(π)."""
        aversion = self.spec.price_aversion
        if aversion is None:
            return np.zeros_like(premium)
        log_price = np.log(premium) - np.log(self.aversion_scale)
        rising = log_price if aversion.kind == "rational" else np.exp(np.minimum(log_price, 500))
        return np.asarray(aversion.kappa * expit(aversion.beta * rising))


def pareto_utility(multiple: Floats, tail_index: Floats, utility: HybridUtility) -> Floats:
    """E[L(φU^γ)] for a uniform U: φ ÷ (1 + γ), or −₁F₁(1/γ; 1 + 1/γ; −μφ).

    >>> pareto_utility(np.array([2.0]), np.array([1.0]), HybridUtility(mu=0.5))  # 1/e − 1
    array([-0.63212056])
    """
    if utility.kind == "identity":
        return multiple / (1 + tail_index)
    a, x = 1 / tail_index, utility.mu * multiple
    # The incomplete gamma function is the faster route, but underflows far below its mode.
    lower = gammainc(a, x)
    sound = lower > 1e-200
    value: Floats = np.exp(np.where(sound, gammaln(a + 1) - a * np.log(x), 0)) * lower
    if not sound.all():
        a, x = a[~sound], x[~sound]
        value[~sound] = np.exp(-x) * hyp1f1(1, a + 1, x)
    return -value

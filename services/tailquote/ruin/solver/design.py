"""The five covers that make the decay rate largest on a set of events.

At a rate r, the best payout J minimises E[penalty(Z − J, r)] + η·E[J]. The best rate is the one at
which that least value uses up the insurer's margin η₀·E[Z]. With the diffusion penalty these are
Propositions 1 to 3 of Zhang, Wei and Xu (2025).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from tailquote.records import Floats
from tailquote.ruin.estimators.copula import CopulaEstimator
from tailquote.ruin.estimators.curves import LossEstimate
from tailquote.ruin.estimators.regression import Estimator, IsotonicEstimator, LinearEstimator
from tailquote.ruin.inputs import Events
from tailquote.ruin.rule import RuinRule
from tailquote.ruin.solver.criteria import CRITERIA, DIFFUSION, Criterion, blocks, rising_root
from tailquote.ruin.spec import CoverName, RuinReinsuranceSpec

# A relative gain below this is rounding.
TIE = 1e-9

_ESTIMATORS: dict[str, Callable[[Events], Estimator]] = {
    "isotonic": IsotonicEstimator,
    "linear": LinearEstimator,
    "copula": CopulaEstimator,
}


@dataclass(frozen=True)
class Design:
    rule: RuinRule
    rate: float
    """Under the spec's criterion."""
    on_mean: bool = False
    """The diffusion design was kept, because it has the better Lundberg rate."""


@dataclass(frozen=True, kw_only=True)
class IndexDesign(Design):
    """A cover that pays its estimate of the loss, less a retention."""

    estimate: LossEstimate
    retention: float


@dataclass(frozen=True)
class _IndexPart:
    """Pays max(estimate − retention, floor) on each event."""

    estimates: Floats
    retention: float
    loading: float
    floor: float = 0.0

    def paid(self, rows: slice = slice(None)) -> Floats:
        return np.maximum(self.estimates[rows] - self.retention, self.floor)


class Designer:
    """Fits the estimate of the loss once, and designs covers on it at any loading."""

    def __init__(self, events: Events, spec: RuinReinsuranceSpec) -> None:
        self.events, self.spec = events, spec
        self.criterion = CRITERIA[spec.criterion]
        self.estimator = _ESTIMATORS[spec.conditional_mean](events)
        self.mean = self.estimator(0.0)
        self._means = self.mean(events.index)
        self._margin = spec.own_loading * float(events.loss.mean())

    @cached_property
    def index_design(self) -> IndexDesign:
        return self.on_index("index", self.spec.index_loading)

    @cached_property
    def covers(self) -> dict[CoverName, Design]:
        indemnity = self.indemnity(self.spec.indemnity_loading)
        return {
            "none": Design(self._rule("none"), self._uninsured),
            "indemnity": indemnity,
            "index": self.index_design,
            "derivative": self.on_index("derivative", self.spec.index_loading),
            "blended": self._blended(indemnity, self.index_design),
        }

    def indemnity(self, loading: float) -> Design:
        rate = rising_root(partial(self._excess, self.criterion, None, loading), self._uninsured)
        retention = self.criterion.retention(loading, rate)
        return Design(self._rule("indemnity", indemnity_retention=retention), rate)

    def on_index(self, cover: CoverName, loading: float) -> IndexDesign:
        """The `index` cover or the `derivative`."""
        design = self._on_index(cover, loading, self.criterion)
        if self.criterion is DIFFUSION:
            return design
        # A wrong model of E[exp(RZ) | Y] can do worse than a payout that follows the mean.
        plain = self._on_index(cover, loading, DIFFUSION)
        return replace(plain, on_mean=True) if _beats(plain.rate, design.rate) else design

    def _on_index(self, cover: CoverName, loading: float, aim: Criterion) -> IndexDesign:
        floor = -np.inf if cover == "derivative" else 0.0

        def best_at(rate: float) -> tuple[LossEstimate, _IndexPart]:
            estimate, estimates = self.mean, self._means
            if aversion := aim.risk_aversion(rate):
                estimate = self.estimator(aversion)
                estimates = estimate(self.events.index)
            return estimate, _IndexPart(estimates, aim.retention(loading, rate), loading, floor)

        def excess(rate: float) -> float:
            _, part = best_at(rate)
            return self._excess(aim, part, None, rate)

        rate = rising_root(excess, self._uninsured)
        estimate, part = best_at(rate)
        rule = self._rule(cover, estimate=estimate, index_retention=part.retention)
        if aim is not self.criterion:
            paid = part.paid()
            drift = self._margin - loading * float(paid.mean())
            rate = self.criterion.rate(self.events.loss - paid, drift)
        return IndexDesign(rule, rate, estimate=estimate, retention=part.retention)

    def _blended(self, indemnity: Design, index: IndexDesign) -> Design:
        """The index cover's curve at the best retention, with the best indemnity on the rest.

        The search starts from the better of the index cover with indemnity added and indemnity
        alone, and only ever raises the rate (Dinkelbach's method), so it is no worse than either.
        """
        spec, estimate, start = self.spec, index.estimate, index.retention
        estimates = estimate(self.events.index)
        top = float(estimates.max())

        def excess_at(retention: float) -> Callable[[float], float]:
            part = _IndexPart(estimates, retention, spec.index_loading)
            return partial(self._excess, self.criterion, part, spec.indemnity_loading)

        def best_retention(rate: float) -> float:
            # The objective has a kink at each level of the curve, so look widely first.
            grid = np.linspace(np.log(min(start, top) / top / 4), 0, 17)

            def excess(log_share: float) -> float:
                return excess_at(top * np.exp(log_share))(rate)

            at = int(np.argmin([excess(point) for point in grid]))
            ends = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
            return top * float(np.exp(minimize_scalar(excess, bounds=ends, options=_FINE).x))

        rate, chosen = indemnity.rate, None
        if top > 0 and spec.index_loading < spec.indemnity_loading:
            for turn in range(10):
                retention = best_retention(rate) if turn else start
                found = rising_root(excess_at(retention), rate)
                if _beats(found, rate):
                    rate, chosen = found, retention
                elif turn:
                    break
        rule = self._rule(
            "blended",
            estimate=None if chosen is None else estimate,
            index_retention=chosen,
            indemnity_retention=self.criterion.retention(spec.indemnity_loading, rate),
        )
        return Design(rule, rate)

    def _excess(
        self, aim: Criterion, part: _IndexPart | None, indemnity_loading: float | None, rate: float
    ) -> float:
        """By what share an index part, and the best indemnity on the rest, overdraw the margin."""
        used = 0.0
        for rows in blocks(len(self.events)):
            kept = self.events.loss[rows]
            if part is not None:
                paid = part.paid(rows)
                kept, used = kept - paid, used + part.loading * float(paid.sum())
            if indemnity_loading is not None:
                claims, kept = kept, np.minimum(kept, aim.retention(indemnity_loading, rate))
                used += indemnity_loading * float((claims - kept).sum())
            used += float(aim.penalties(kept, rate).sum())
        return used / len(self.events) / self._margin - 1

    @cached_property
    def _uninsured(self) -> float:
        return self.criterion.rate(self.events.loss, self._margin)

    def _rule(self, cover: CoverName, **terms: Any) -> RuinRule:
        return RuinRule(cover=cover, loss=self.spec.loss, index=self.spec.index, **terms)


_FINE = {"xatol": 1e-8}


def _beats(rate: float, other: float) -> bool:
    return rate > other * (1 + TIE)

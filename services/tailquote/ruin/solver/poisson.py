"""The best covers where each row is a claim, and claims arrive as a Poisson process.

With Z the claim, η₀ the insurer's loading and η the cover's, the best payout J at a rate r
minimises E[penalty(Z − J, r)] + η·E[J]. The best rate is the one at which that least value uses up
the insurer's margin η₀·E[Z]. With the diffusion penalty these are Propositions 1 to 3 of Zhang, Wei
and Xu (2025).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from tailquote.records import Floats
from tailquote.ruin.estimators.curves import LossEstimate
from tailquote.ruin.solver.criteria import CRITERIA, DIFFUSION, Criterion, blocks, rising_root
from tailquote.ruin.solver.design import TIE, Design, Designer, IndexDesign
from tailquote.ruin.spec import CoverName

_FINE = {"xatol": 1e-8}


@dataclass(frozen=True)
class _IndexPart:
    """Pays max(estimate − retention, floor) on each event."""

    estimates: Floats
    retention: float
    loading: float
    floor: float = 0.0

    def paid(self, rows: slice = slice(None)) -> Floats:
        return np.maximum(self.estimates[rows] - self.retention, self.floor)


class PoissonDesigner(Designer):
    @property
    def criterion(self) -> Criterion:
        return CRITERIA[self.spec.criterion]

    def indemnity(self, loading: float) -> Design:
        rate = rising_root(partial(self._excess, self.criterion, None, loading), self._uninsured)
        retention = self.criterion.retention(loading, rate)
        return Design(self._rule("indemnity", indemnity_retention=retention), rate)

    def on_index(self, cover: CoverName, loading: float) -> IndexDesign:
        design = self._on_index(cover, loading, self.criterion)
        if self.criterion is DIFFUSION:
            return design
        # A wrong model of E[exp(RZ) | Y] can do worse than a payout that follows the mean.
        plain = self._on_index(cover, loading, DIFFUSION)
        return replace(plain, on_mean=True) if plain.beats(design) else design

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
                if found > rate * (1 + TIE):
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

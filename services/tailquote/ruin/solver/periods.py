"""The best covers where each row is a whole period.

A cover reaches the adjustment coefficient R if the certainty equivalent of the kept loss,
ln E[exp(R × kept)] ÷ R, is no more than the net premium. At each R the best retention has a closed
form, so the highest R is the root of one equation. Where a cover can reach the model's highest
rate, the rows show no ruin under it, and the cheapest such cover is chosen.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from tailquote.records import Floats
from tailquote.ruin.estimators.curves import LossEstimate
from tailquote.ruin.solver.criteria import rising_root
from tailquote.ruin.solver.design import Design, Designer, IndexDesign
from tailquote.ruin.solver.models import certainty_equivalent
from tailquote.ruin.spec import CoverName

# A blend tries the index retentions at these quantiles of the estimated loss.
_BLEND_QUANTILES = (0.3, 0.5, 0.7, 0.85, 0.95)


def best_retention(losses: Floats, loading: float, rate: float) -> float:
    """The retention d at which keeping a little more costs as much as ceding it.

    It solves E[min(exp(rate × (loss − d)), 1)] = 1 ÷ (1 + loading). Each count of losses that lie
    below d gives one candidate, and the root is the lowest of them.
    """
    size = len(losses)
    log_sums = np.logaddexp.accumulate(rate * np.sort(losses))
    room = np.arange(1, size + 1) - size * loading / (1 + loading)
    possible = room > 0
    return float((log_sums[possible] - np.log(room[possible])).min()) / rate


@dataclass(frozen=True)
class _StopLoss:
    """A retention, with the `rate` and `profit_kept` of its `Design`."""

    retention: float
    rate: float
    profit_kept: float = 0.0


class PeriodDesigner(Designer):
    def indemnity(self, loading: float) -> Design:
        losses = self.events.loss
        found = self._stop_loss(losses, self._margin, loading, lambda rate: losses)
        rule = self._rule("indemnity", indemnity_retention=found.retention)
        return Design(rule, found.rate, profit_kept=found.profit_kept)

    def on_index(self, cover: CoverName, loading: float) -> IndexDesign:
        if cover == "derivative":
            return self._swap()
        design = self._index_cover(loading, self.estimator)
        # A wrong model of E[exp(RZ) | Y] can do worse than a payout that follows the mean.
        plain = self._index_cover(loading, lambda rate: self.mean)
        return replace(plain, on_mean=True) if plain.beats(design) else design

    def _index_cover(
        self, loading: float, estimate_at: Callable[[float], LossEstimate]
    ) -> IndexDesign:
        losses, index = self.events.loss, self.events.index
        found = self._stop_loss(losses, self._margin, loading, lambda r: estimate_at(r)(index))
        estimate, retention = estimate_at(found.rate), found.retention
        return IndexDesign(
            self._rule("index", estimate=estimate, index_retention=retention),
            found.rate,
            profit_kept=found.profit_kept,
            estimate=estimate,
            retention=retention,
        )

    def _swap(self) -> IndexDesign:
        """Pays the estimated loss less its mean.

        No strike is best: a higher one hands over a fixed sum in every period, and earns the
        loading on that sum at no risk.
        """
        strike = float(self._means.mean())
        rate = self.model.rate("lundberg", self.events.loss - self._means, self._margin)
        rule = self._rule("derivative", estimate=self.mean, index_retention=strike)
        return IndexDesign(rule, rate, estimate=self.mean, retention=strike)

    def _blended(self, indemnity: Design, index: IndexDesign) -> Design:
        """The index cover's curve at the best of a few retentions, and indemnity on the rest.

        Indemnity alone and the index cover's own retention are both tried, so the blend is no
        worse than either.
        """
        best = replace(indemnity, rule=indemnity.rule.replace(cover="blended"))
        if self.spec.index_loading >= self.spec.indemnity_loading:
            return best
        estimates = index.estimate(self.events.index)
        for retention in (index.retention, *np.quantile(estimates, _BLEND_QUANTILES)):
            paid = np.maximum(estimates - retention, 0)
            margin = self._margin - self.spec.index_loading * float(paid.mean())
            if margin <= 0 or not paid.any():
                continue
            found = self._indemnity_on(self.events.loss - paid, margin)
            rule = self._rule(
                "blended",
                estimate=index.estimate,
                index_retention=retention,
                indemnity_retention=found.retention,
            )
            blend = Design(rule, found.rate, profit_kept=found.profit_kept)
            if blend.beats(best):
                best = blend
        return best

    def _indemnity_on(self, losses: Floats, margin: float) -> _StopLoss:
        return self._stop_loss(losses, margin, self.spec.indemnity_loading, lambda rate: losses)

    def _stop_loss(
        self, losses: Floats, margin: float, loading: float, basis_at: Callable[[float], Floats]
    ) -> _StopLoss:
        """The best cover of the form (basis − retention)+ for an insurer that earns `margin`.

        `basis_at` gives each row's basis at a rate: the loss itself, or its estimate.
        """
        premium, highest = float(losses.mean()) + margin, self.model.highest_rate

        def overdraft(basis: Floats, retention: float, rate: float) -> float:
            paid = np.maximum(basis - retention, 0)
            net_premium = premium - (1 + loading) * float(paid.sum()) / len(paid)
            return (certainty_equivalent(losses - paid, rate) - net_premium) / margin

        def least_overdraft(rate: float) -> float:
            rate = min(rate, highest)
            basis = basis_at(rate)
            return overdraft(basis, best_retention(basis, loading, rate), rate)

        basis = basis_at(highest)
        lowest, top = best_retention(basis, loading, highest), float(basis.max())
        if overdraft(basis, top, highest) <= 0:
            # The rows show no ruin even with no cover.
            return _StopLoss(top, highest, margin / self._margin)
        if overdraft(basis, lowest, highest) > 0:
            rate = rising_root(least_overdraft, self._uninsured)
            return _StopLoss(best_retention(basis_at(rate), loading, rate), rate)
        retention = brentq(
            lambda d: overdraft(basis, d, highest), lowest, top, xtol=1e-13 * premium
        )
        profit = margin - loading * float(np.maximum(basis - retention, 0).mean())
        return _StopLoss(retention, highest, profit / self._margin)

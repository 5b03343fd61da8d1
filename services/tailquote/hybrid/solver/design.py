"""From rows to a payout rule: the step that a calibration, its refits and the studies share."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from tailquote.errors import FitError, amount
from tailquote.hybrid.formula import ROUNDING, Formula, affine, matching_cut
from tailquote.hybrid.index_law import IndexTail
from tailquote.hybrid.inputs import Events, Limits, find_limits
from tailquote.hybrid.rule import HybridIndexColumn, HybridRule
from tailquote.hybrid.solver.criterion import LEAST_LOSS, Criterion, IndexRows, LossRows, evenly
from tailquote.hybrid.solver.search import search
from tailquote.hybrid.spec import HybridSpec
from tailquote.hybrid.tail.fit import fit_tail
from tailquote.hybrid.tail.models import Tail
from tailquote.records import Bools, Floats, Ints, finite_or_none

# An optimum often lies on a kink, which the search finds to about this share.
NEAR = 1e-6
# Under a fitted index law, the payout may rise to this multiple of the largest one made.
FITTED_REACH = 2
# A formula whose θ is scaled by the exponential of this is as good as 0.
_VANISHING = -50.0


@dataclass(frozen=True)
class Outcome:
    """What a rule pays on rows whose loss is known."""

    rule: HybridRule
    loss: Floats
    paid: Floats
    fired: Bools
    index_tail: IndexTail | None = None
    """Set where the price rests on a fitted index law."""

    def costs(self, indemnity_loading: float, index_loading: float) -> Floats:
        """Each row's payout, with the loading of the branch that paid it."""
        return np.asarray(self.paid * (1 + np.where(self.fired, index_loading, indemnity_loading)))

    def premium(self, indemnity_loading: float, index_loading: float) -> float:
        """Per event."""
        costs = self.costs(indemnity_loading, index_loading)
        if self.index_tail:
            costs[self.index_tail.rows] = (1 + index_loading) * self.index_tail.payouts.mean()
        return float(costs.mean())

    def ratios(self) -> tuple[float | None, float]:
        """E[X/Y], null where a loss of zero is paid, and E[min(X/Y, 1)]."""
        paid, loss = self.paid, self.loss
        with np.errstate(divide="ignore", over="ignore"):
            ratios = np.divide(paid, loss, out=np.ones_like(paid), where=paid != loss)
            return finite_or_none(ratios.mean()), float(np.minimum(ratios, 1).mean())


@dataclass(frozen=True)
class Setting:
    """Everything about a cover but θ."""

    spec: HybridSpec
    events: Events
    limits: Limits
    tail: Tail
    index: Floats
    """Every index row: those with a loss, then the further ones."""
    cap: Floats
    """The most that each of them may be paid, as a multiple of the threshold."""

    @classmethod
    def fit(cls, events: Events, spec: HybridSpec) -> "Setting":
        limits = find_limits(events, spec)
        s, capped = limits.threshold, spec.payout.cap != "none"
        # The cap follows the tail index, so it too must keep to `monotone`.
        signs = spec.signs if capped else 0
        tail = fit_tail(spec.tail_model, events.loss, events.index, s, spec.minimum, signs)
        if spec.payout.cap == "conditional_mean" and tail.tail_index_range[1] >= 1:
            raise FitError(
                "no_conditional_mean",
                f"The fitted tail index reaches {tail.tail_index_range[1]:.3g}. From 1 on a large "
                "loss has an infinite mean, so the cap `conditional_mean` does not exist. Use "
                "`conditional_median`.",
                field="payout.cap",
            )
        index = np.vstack([events.index, events.further_index])
        insured = np.append(events.insured_value, events.further_insured_value)
        most = np.clip(insured, s, spec.maximum_payout or np.inf) / s
        cap = np.minimum(tail.cap(index, s, spec.payout.cap), most)
        return cls(spec, events, limits, tail, index, cap)

    @property
    def formula(self) -> Formula:
        return Formula(self.spec.payout, self.limits.threshold)

    @property
    def aversion_scale(self) -> float:
        aversion = self.spec.price_aversion
        return (aversion.scale if aversion else None) or self.limits.capped_premium

    def criterion(self) -> Criterion:
        s, two_step = self.limits.threshold, self.spec.estimator == "two_step"
        losses, small_premium = self.loss_rows(np.arange(len(self.events.loss)))
        return Criterion(
            spec=self.spec,
            formula=self.formula,
            losses=losses,
            index_rows=self.index_rows(self.tail, len(self.index)) if two_step else None,
            small_premium=small_premium,
            largest_loss=float(self.events.loss[-1]) / s,
            aversion_scale=self.aversion_scale / s,
        )

    def loss_rows(self, known: Ints) -> tuple[LossRows, float]:
        """Of these rows, those whose payout depends on θ; and what the others cost."""
        s, loss = self.limits.threshold, self.events.loss[known]
        varies = (loss > s) | (self.spec.trigger == "index")
        rows = LossRows(
            design=self.formula.design(self.index[known[varies]]),
            top=self.formula.height_of(self.cap[known[varies]]),
            weight=1 / len(loss),
            loss=np.maximum(loss[varies] / s, LEAST_LOSS),
        )
        return rows, (1 + self.spec.indemnity_loading) * float(loss[~varies].sum()) / s / len(loss)

    def index_rows(self, tail: Tail, most: int) -> IndexRows:
        pick = evenly(len(self.index), most)
        index = self.index[pick]
        return IndexRows(
            design=self.formula.design(index),
            top=self.formula.height_of(self.cap[pick]),
            weight=1 / len(index),
            exceedance=tail.exceedance(index, self.limits.threshold),
            tail_index=tail.tail_index(index),
        )

    def best(self) -> Outcome:
        """The cover that the spec asks for."""
        spec = self.spec
        if spec.theta:
            return self.outcome(np.array(spec.theta))
        budget = self.limits.budget
        theta = search(self.criterion(), budget and self.limits.with_room(budget), spec.seed)
        if theta is None:
            raise _budget_too_low()
        found = self.within(budget, theta)
        runs_away = found.fired.any() and np.median(found.paid[found.fired]) > found.loss[-1]
        if runs_away and spec.price_aversion and spec.payout.cap == "none":
            raise FitError(
                "no_maximum",
                "Price aversion is bounded, and here too weak to hold the payout: the criterion "
                f"favours paying more than the largest loss, {amount(found.loss[-1])}, on most "
                "events that fire. Give a cap, or a `premium_budget` instead.",
                field="price_aversion",
            )
        return found

    def premium(self, outcome: Outcome) -> float:
        """Per event, at the spec's loadings."""
        return outcome.premium(self.spec.indemnity_loading, self.spec.index_loading)

    def within(self, budget: float | None, theta: Floats) -> Outcome:
        """The payout that the search found, moved up or down to its budget under the fitted law.

        The search scores and prices on the events seen. If it priced on the fitted tail, it would
        favour the payouts on which that tail happens to be cheaper than the data.
        """
        found = self.outcome(theta)
        if not budget or not found.index_tail:
            return found
        budget = self.limits.with_room(budget)
        burn = self.premium(replace(found, index_tail=None))
        if burn < budget * (1 - NEAR) and self.premium(found) <= budget:
            return found

        def moved(shift: float) -> Outcome:
            if self.spec.payout.intercept:
                return self.outcome(np.append(theta[0] + shift * self.formula.unit, theta[1:]))
            return self.outcome(theta * np.exp(shift))

        def excess(shift: float) -> float:
            return self.premium(moved(shift)) / budget - (1 - ROUNDING / 4)

        tallest = max(float(self.formula.height(affine(theta, self.index)).max()), 0) + 1
        low, high = (-tallest, tallest) if self.spec.payout.intercept else (_VANISHING, 1.0)
        if excess(low) > 0:
            raise _budget_too_low()
        if excess(high) <= 0:
            return found if excess(0) <= 0 else moved(high)
        shift, step = brentq(excess, low, high), ROUNDING**1.5
        # The premium jumps where a row starts to fire, and the root may be on the dear side.
        while excess(shift) > ROUNDING / 4:
            shift, step = max(shift - step, low), 10 * step
        return moved(shift)

    def outcome(self, theta: Floats) -> Outcome:
        spec, events, s = self.spec, self.events, self.limits.threshold
        loss, known = events.loss, len(events.loss)
        multiples = self.formula.multiples(theta, self.index, self.cap)
        level = self._trigger_level(multiples[:known]) if spec.trigger == "index" else None
        fired = loss > s if level is None else s * multiples[:known] > level
        # Only payouts that were made are in the price. In shares the cap holds the others near
        # them, and they may reach the largest loss.
        most = made = s * float(multiples[:known][fired].max(initial=1))
        if spec.objective == "share" and spec.index_law == "empirical":
            most = max(made, min(s * multiples.max(), loss[-1]))
        ranges = zip(spec.index, self.index.min(axis=0), self.index.max(axis=0), strict=True)
        rule = HybridRule(
            loss=spec.loss,
            index=tuple(HybridIndexColumn(name=n, lowest=a, highest=b) for n, a, b in ranges),
            threshold=s,
            payout=spec.payout,
            theta=tuple(theta + 0.0),
            tail=self.tail,
            maximum_payout=min(most, spec.maximum_payout or np.inf),
            trigger_level=level,
            insured_value=spec.insured_value,
        )
        outcome = Outcome(rule, loss, *rule.settle(loss, events.index, events.insured_value))
        return self._with_index_tail(outcome) if spec.index_law == "fitted" else outcome

    def _with_index_tail(self, outcome: Outcome) -> Outcome:
        """Lets the payout rise beyond the data, if a tail can be fitted to price that."""
        rule, s = outcome.rule, self.limits.threshold
        if rule.maximum_payout <= s:
            return outcome
        highest_cap = s * self.tail.cap(self.index, s, rule.payout.cap).max()
        most = self.spec.maximum_payout or FITTED_REACH * rule.maximum_payout
        rule = rule.replace(maximum_payout=min(most, highest_cap))
        tail = IndexTail.of(rule, self.events.index, self.events.insured_value, outcome.fired)
        return replace(outcome, rule=rule, index_tail=tail) if tail else outcome

    def shares(self, outcome: Outcome) -> tuple[float, float, float]:
        """Of the exceedances, those that are overpaid, paid the floor, and paid their cap."""
        s = self.limits.threshold
        large = np.flatnonzero(outcome.loss > s)
        paid = outcome.paid[large]
        at_floor = paid <= s * (1 + NEAR)
        at_cap = ~at_floor & (paid >= s * self.cap[large] * (1 - NEAR))
        overpaid = paid > outcome.loss[large] * (1 + NEAR)
        return float(overpaid.mean()), float(at_floor.mean()), float(at_cap.mean())

    def _trigger_level(self, multiples: Floats) -> float:
        s = self.limits.threshold
        if self.spec.trigger_level:
            return max(self.spec.trigger_level, s)
        fired = multiples > matching_cut(multiples[None], self.limits.exceedances)[0]
        quiet = float(multiples[~fired].max(initial=1))
        if quiet < 1 + ROUNDING or not fired.any():
            return s * quiet
        # Midway, so that rounding decides no row.
        return s * (quiet + float(multiples[fired].min())) / 2


def _budget_too_low() -> FitError:
    return FitError(
        "budget_too_low",
        "No payout of this family is within the budget. Raise `premium_budget`, or allow an "
        "`intercept`.",
        field="premium_budget",
    )

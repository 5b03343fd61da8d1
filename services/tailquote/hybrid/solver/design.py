"""From rows to a payout rule: the step that a calibration, its refits and the studies share."""

from dataclasses import dataclass

import numpy as np

from tailquote.errors import FitError, amount
from tailquote.hybrid.contract import HybridIndexColumn, HybridRule
from tailquote.hybrid.formula import ROUNDING, Formula, matching_cut
from tailquote.hybrid.inputs import Events, Limits, find_limits
from tailquote.hybrid.solver.criterion import LEAST_LOSS, Criterion, IndexRows, LossRows, evenly
from tailquote.hybrid.solver.search import search
from tailquote.hybrid.spec import HybridSpec
from tailquote.hybrid.tail.fit import fit_tail
from tailquote.hybrid.tail.models import Tail
from tailquote.records import Bools, Floats, Ints, finite_or_none

# An optimum often lies on a kink, which the search finds to about this share.
NEAR = 1e-6


@dataclass(frozen=True)
class Outcome:
    """What a rule pays on rows whose loss is known."""

    rule: HybridRule
    loss: Floats
    paid: Floats
    fired: Bools

    def premium(self, indemnity_loading: float, index_loading: float) -> float:
        """Per event."""
        return float(
            np.mean(self.paid * (1 + np.where(self.fired, index_loading, indemnity_loading)))
        )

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
    """On each of them, as a multiple of the threshold."""

    @classmethod
    def fit(cls, events: Events, spec: HybridSpec) -> "Setting":
        limits = find_limits(events, spec)
        tail = fit_tail(spec.tail_model, events.loss, events.index, limits.threshold, spec.minimum)
        if spec.payout.cap == "conditional_mean" and tail.tail_index_range[1] >= 1:
            raise FitError(
                "no_conditional_mean",
                f"The fitted tail index reaches {tail.tail_index_range[1]:.3g}. From 1 on a large "
                "loss has an infinite mean, so the cap `conditional_mean` does not exist. Use "
                "`conditional_median`.",
                field="payout.cap",
            )
        index = np.vstack([events.index, events.further_index])
        return cls(
            spec, events, limits, tail, index, tail.cap(index, limits.threshold, spec.payout.cap)
        )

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
            raise FitError(
                "budget_too_low",
                "No payout of this family is within the budget. Raise `premium_budget`, or "
                "allow an `intercept`.",
                field="premium_budget",
            )
        found = self.outcome(theta)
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

    def outcome(self, theta: Floats) -> Outcome:
        spec, loss, s = self.spec, self.events.loss, self.limits.threshold
        multiples = self.formula.multiples(theta, self.index, self.cap)
        offered = s * multiples[: len(loss)]
        level = self._trigger_level(multiples[: len(loss)]) if spec.trigger == "index" else None
        fired = loss > s if level is None else offered > level
        # Only payouts that were made are in the price, so no other may pass the largest loss.
        most = max(offered[fired].max(initial=s), min(s * multiples.max(), loss[-1]))
        ranges = zip(spec.index, self.index.min(axis=0), self.index.max(axis=0), strict=True)
        rule = HybridRule(
            loss=spec.loss,
            index=tuple(HybridIndexColumn(name=n, lowest=a, highest=b) for n, a, b in ranges),
            threshold=s,
            payout=spec.payout,
            theta=tuple(theta + 0.0),
            tail=self.tail,
            maximum_payout=most,
            trigger_level=level,
        )
        return Outcome(rule, loss, np.where(fired, offered, np.minimum(loss, s)), fired)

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

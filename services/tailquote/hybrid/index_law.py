"""A fitted tail for the index, so that a payout beyond the worst index seen has a price.

However many columns the index has, the formula reads them as one score, θ·w. Among the events
that the index pays, the highest scores are replaced by a generalised Pareto law. As in an index
trigger, its shape is held at 0 or above, so that no payout is free.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox, inv_boxcox

from tailquote.hybrid.formula import ROUNDING, affine
from tailquote.hybrid.rule import HybridRule
from tailquote.laws import DiscreteLaw
from tailquote.payout_table import TriggerSchedule
from tailquote.records import Bools, Floats
from tailquote.table_law import TableTail, TriggerLaw
from tailquote.tails import GpdFit, fit_gpd, tail_start

# The payout is priced as straight between so many points. Where it rises a hundredfold along an
# exponential, that overstates its mean by less than a thousandth.
_POINTS = 49
_MOST_INSURED_VALUES = 100


@dataclass(frozen=True)
class IndexTail:
    """The events whose score is beyond a threshold, and the law of what they are paid."""

    rows: Bools
    """Which of the calibration's rows the fitted law replaces."""
    fit: GpdFit
    payouts: TableTail

    @classmethod
    def of(
        cls, rule: HybridRule, index: Floats, insured: Floats, fired: Bools
    ) -> "IndexTail | None":
        """None where the events that `fired` have too few distinct scores to fit a tail."""
        scores = affine(rule.slopes, index)
        start = tail_start(np.sort(scores[fired]))
        rows = fired & (scores > start)
        if np.isinf(start) or np.ptp(scores[rows]) <= ROUNDING * np.abs(scores).max():
            return None
        fit = fit_gpd(np.sort(scores[rows]) - start, min_shape=0)
        levels = _levels(rule, start, scores.max())
        amounts = rule.index_payout(_index_at(levels, index[rows], scores[rows]))
        if insured[rows].min() < amounts.max():
            excesses, amounts = _within_insured(levels - start, amounts, insured[rows], fit)
            levels = start + excesses
        # Rounding can make two levels one, and a table may not repeat a level.
        levels, first = np.unique(levels, return_index=True)
        table = TriggerSchedule(kind="linear", levels=levels, amounts=amounts[first])
        return cls(
            rows, fit, TableTail(schedule=table, threshold=start, shape=fit.shape, scale=fit.scale)
        )

    def spliced_to(self, body: DiscreteLaw) -> TriggerLaw:
        """The law of any event's payout, where `body` is that of the other rows."""
        return TriggerLaw(**dict(self.payouts), body=body, tail_share=float(self.rows.mean()))


def _levels(rule: HybridRule, start: float, highest: float) -> Floats:
    """Ascending scores from `start`, between which the payout is all but straight."""
    formula = rule.formula
    multiples = np.geomspace(1, rule.maximum_payout / rule.threshold, _POINTS)
    if not formula.is_exponential:
        multiples = multiples[[0, -1]]
    levels = formula.score_at(rule.theta, formula.height_of(multiples))
    if rule.payout.cap != "none":
        # The cap moves with the index only within the range of the data.
        levels = np.append(levels, np.linspace(start, highest, _POINTS))
    return np.union1d(start, levels[levels > start])


def _index_at(levels: Floats, index: Floats, scores: Floats) -> Floats:
    """The usual index at each level of the score, by regression: levels × columns.

    With one column it is exact. With several, only a cap depends on the choice.
    """
    centre, moves = index.mean(axis=0), scores - scores.mean()
    direction = moves @ (index - centre) / (moves @ moves)
    return np.asarray(centre + np.outer(levels - scores.mean(), direction))


def _within_insured(
    excesses: Floats, amounts: Floats, insured: Floats, fit: GpdFit
) -> tuple[Floats, Floats]:
    """A table whose payout has the law of min(the given table's payout, an insured value).

    The insured value is one of those given, whatever the score. So the chance of passing an
    amount is that of the given table, times the share of insured values above the amount. Each
    amount is moved to the excess that is passed with that chance.
    """
    amounts = np.maximum.accumulate(amounts)
    groups = np.array_split(np.sort(insured), min(len(insured), _MOST_INSURED_VALUES))
    values, sizes = np.array([g.mean() for g in groups]), np.array([len(g) for g in groups])
    # An insured value below the first amount is paid whatever the score.
    corners = values[values < amounts[-1]]
    excesses = np.append(excesses, np.interp(corners, amounts, excesses))
    amounts = np.append(amounts, corners)
    order = np.lexsort((excesses, amounts))
    excesses, amounts = excesses[order], amounts[order, None]
    # At an insured value the table is level, between the shares that reach it and that pass it.
    shares = np.column_stack([(values >= amounts) @ sizes, (values > amounts) @ sizes])
    chances = inv_boxcox(-excesses / fit.scale, -fit.shape)[:, None] * shares / len(insured)
    chances, amounts = chances.ravel(), np.repeat(amounts, 2)
    moved = -fit.scale * boxcox(chances[chances > 0], -fit.shape)
    # Where the payout jumps from one insured value to the next, the second follows just after.
    moved = np.maximum.accumulate(moved) + ROUNDING * fit.scale * np.arange(len(moved))
    return moved, amounts[chances > 0]

"""Moves the intercept until a payout costs the budget, which leaves only the slopes to search.

Under the loss trigger, the premium and the share that is paid both rise with the intercept. So the
best payout with given slopes spends the whole budget, unless more would buy nothing.
"""

import numpy as np

from tailquote.hybrid.formula import ROUNDING, Formula
from tailquote.hybrid.solver.criterion import Criterion
from tailquote.records import Floats

MOST_STEPS = 200
# Enough to rank the starts of a search. A payout that needs more is left under its budget.
FEW_STEPS = 8
# The search ends once the bracket, or the unspent budget, is below this share.
_NARROWEST, _UNSPENT = 1e-13, 1e-12


def spending_shifts(criterion: Criterion, thetas: Floats, budget: float, steps: int) -> Floats:
    """What to add to the height of each row of `thetas`, so that it costs the budget."""
    formula, spec, rows = criterion.formula, criterion.spec, criterion.losses
    spare = budget * (1 - ROUNDING / 2) - criterion.small_premium
    total = max(spare / (1 + spec.index_loading) / rows.weight, len(rows))
    heights = formula.height(thetas @ rows.design)
    if scored := criterion.index_rows:
        room = scored.top - formula.height(thetas @ scored.design)
    elif spec.reward_overpayment:
        room = rows.top - heights
    else:
        room = np.minimum(rows.top, formula.height_of(rows.loss)) - heights
    return _solve(formula, heights, rows.top, room.max(axis=1), total, steps)


def _solve(
    formula: Formula, heights: Floats, top: Floats, enough: Floats, total: float, steps: int
) -> Floats:
    """For each row of heights, the shift of at most `enough` whose multiples add up to `total`.

    Newton's method inside a bracket. A step is exact unless a payout meets its floor or its cap.
    """
    low = -heights.max(axis=1)
    enough = np.maximum(enough, low)
    shifts: Floats = np.clip(0, low, enough)
    shift, high, unsolved = shifts.copy(), np.full_like(low, np.inf), np.arange(len(low))
    for _ in range(steps):
        moved = heights + shift[:, None]
        paid = formula.multiple(moved, top)
        gap = total - paid.sum(axis=1)
        free = (moved > 0) & (moved < top)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if formula.is_exponential:
                step = np.log1p(gap / np.einsum("ij,ij->i", paid, free))
            else:
                step = gap / free.sum(axis=1)
        low, high = np.where(gap >= 0, shift, low), np.where(gap < 0, shift, high)
        guess, end = np.minimum(shift + step, enough), np.minimum(high, enough)
        # A step back to the far end of the bracket would cycle, or not, as rounding decides.
        inside = np.abs(guess - shift) < 0.999 * (high - low)
        # A step this short all but surely meets no kink, so it is taken unchecked.
        last = inside & (np.abs(step) < 1e-3 / heights.shape[1])
        shifts[unsolved] = np.where(last, guess, low)
        going = ~last & (end - low > _NARROWEST * (1 + np.abs(low)))
        going &= (gap < 0) | (gap > _UNSPENT * total)
        if not going.any():
            break
        shift = np.where(inside, guess, (low + end) / 2)
        if not going.all():
            heights, shift, unsolved = heights[going], shift[going], unsolved[going]
            low, high, enough = low[going], high[going], enough[going]
    return shifts

"""Whether a payout has a shape that a buyer would accept."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice, amount
from tailquote.hybrid.result import HybridResult
from tailquote.hybrid.solver.design import Outcome, Setting
from tailquote.records import Floats

# The standard deviation ÷ the mean of index payouts that hardly vary.
FLAT = 0.02
# Payouts are nearly the same where they lie within this share of one amount.
NEARLY_SAME = 0.05
NEARLY_ALL = 0.99
# The index is at work where what it adds to the threshold is this share of what it pays.
AT_WORK = 0.1
# With fewer large losses than this share between its floor and its cap, a payout is a step.
FEW_BETWEEN = 0.05
_NO_COVARIANCE = 1e-12


def is_index_unused(setting: Setting, outcome: Outcome, cap_share: float) -> bool:
    """Whether most large losses are paid nearly the same, or the cap decides every payout."""
    if outcome.rule.trigger_level is not None:
        # An index that decides when to pay is in use, even if the amount is fixed.
        return not outcome.fired.any() or (bool(outcome.fired.all()) and _is_flat(outcome))
    # Under a budget, a payout at its cap is told as a budget that is not spent.
    if _is_flat(outcome) or (cap_share >= NEARLY_ALL and setting.spec.price_aversion):
        return True
    share, _ = _commonest(outcome)
    return share > 0.5 and not _is_kept_for_the_worst(setting, outcome)


def rises_with_loss(outcome: Outcome) -> bool:
    """Whether, of the losses above the threshold, the larger tend to be paid more."""
    large = outcome.loss > outcome.rule.threshold
    paid = outcome.paid[large]
    return bool(np.ptp(paid) > FLAT * paid.mean()) and _link(paid, outcome.loss[large]) > 0


def _is_flat(outcome: Outcome) -> bool:
    paid = outcome.paid[outcome.fired] / outcome.rule.threshold
    return bool(paid.std() < FLAT * paid.mean())


def _commonest(outcome: Outcome) -> tuple[float, float]:
    """The largest share of the large losses that are paid nearly one amount, and that amount."""
    paid = np.sort(outcome.paid[outcome.loss > outcome.rule.threshold])
    ends = np.searchsorted(paid, paid * (1 + NEARLY_SAME) / (1 - NEARLY_SAME), side="right")
    counts = ends - np.arange(len(paid))
    first = int(counts.argmax())
    return counts[first] / len(paid), float(paid[first] + paid[ends[first] - 1]) / 2


def _is_kept_for_the_worst(setting: Setting, outcome: Outcome) -> bool:
    """Whether the common amount is the floor, and the index steers real money to larger losses.

    An objective in money does that on purpose, and it is the fullest use of an index.
    """
    s, (_, common) = outcome.rule.threshold, _commonest(outcome)
    if setting.spec.objective == "share" or common > s / (1 - NEARLY_SAME):
        return False
    return bool(s < (1 - AT_WORK) * outcome.paid[outcome.fired].mean()) and rises_with_loss(outcome)


def _link(paid: Floats, loss: Floats) -> float:
    """The correlation of their logarithms, in standard errors; 0 where either is constant."""
    if not len(paid):
        return 0.0
    x, y = np.log(paid), np.log(loss)
    together = np.mean((x - x.mean()) * (y - y.mean()))
    if abs(together) < _NO_COVARIANCE:
        return 0.0
    return float(together / (x.std() * y.std()) * np.sqrt(len(x)))


def shape_notices(setting: Setting, outcome: Outcome, result: HybridResult) -> Iterator[Notice]:
    share, common = _commonest(outcome)
    if result.index_unused:
        yield _index_unused(result, share, common)
        if not outcome.fired.any() or _is_flat(outcome) or result.cap_share >= NEARLY_ALL:
            return
    elif share > 0.5 and not result.index_trigger:
        yield Notice(
            code="most_paid_the_threshold",
            message=f"{share:.0%} of the large losses are paid about the threshold, "
            f"{amount(result.threshold)}. The rest of the premium goes to the events with the most "
            f"severe index, which are paid up to {amount(outcome.paid.max())}.",
        )
    large = outcome.loss > result.threshold
    # A cap that rises with the index can hide a formula that falls.
    uncapped = large & (outcome.paid < 0.999 * result.threshold * setting.cap[: len(large)])
    if any(_link(outcome.paid[rows], outcome.loss[rows]) < -2 for rows in (large, uncapped)):
        cause = (
            " The share of each loss that is paid is cheapest to raise on the smaller ones."
            if result.objective == "share"
            else ""
        )
        yield Notice(
            code="payout_falls_with_loss",
            message=f"Where `theta` sets the payout, larger losses tend to be paid less.{cause} "
            "Use `monotone` to say which way the payout must go.",
        )
    between = 1 - result.floor_share - result.cap_share
    at_both_ends = result.floor_share > 0 and result.cap_share > 0
    if at_both_ends and between < FEW_BETWEEN and not result.index_trigger:
        yield Notice(
            code="payout_is_a_step",
            message="The payout jumps from its floor to its cap over a narrow range of the index, "
            "so a small error in measuring the index can change it greatly.",
        )


def _index_unused(result: HybridResult, share: float, common: float) -> Notice:
    if result.floor_share >= NEARLY_ALL:
        what = "sits at its floor, so the cover is the loss capped at the threshold"
    elif result.cap_share >= NEARLY_ALL and share <= 0.5:
        what = "sits at its cap, so `theta` plays no part and only the cap follows the index"
    else:
        what = (
            f"is in effect a fixed sum: {share:.0%} of the large losses are paid within "
            f"{NEARLY_SAME:.0%} of {amount(common)}"
        )
    remedy = "See `frontier` for what other premiums buy."
    if result.objective == "share":
        remedy += " The `objective` cvar pays more where the index points to a larger loss."
    return Notice(code="index_unused", message=f"The index payout {what}. {remedy}")

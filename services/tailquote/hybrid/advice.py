"""Whether to buy the hybrid, or indemnity with a cap for the same premium."""

from typing import Literal

import numpy as np
from scipy.special import stdtrit

from tailquote.errors import amount
from tailquote.hybrid.formula import ROUNDING
from tailquote.hybrid.result import HybridRecommendation
from tailquote.hybrid.spec import HybridSpec
from tailquote.numerics.measures import cvar, retention_with_mean
from tailquote.records import Floats, Interval
from tailquote.scorecard import cvar_terms

Choice = Literal["hybrid", "capped_indemnity"]
# A hybrid gains only from large losses outside the CVaR's tail, so it needs several times as many.
_ROOM_TO_GAIN = 4


def equal_price_cap(loss: Floats, premium: float, loading: float) -> float | None:
    """The m at which min(loss, m) costs `premium` an event; None where full cover costs less."""
    # What a cap leaves unpaid is a stop-loss.
    unpaid = loss.mean() - premium / (1 + loading)
    return None if unpaid < -ROUNDING * loss.mean() else retention_with_mean(loss, max(unpaid, 0))


def recommend(
    loss: Floats, paid: Floats, costs: Floats, spec: HybridSpec, *, exceedances: int, rises: bool
) -> tuple[Choice, HybridRecommendation]:
    """Compares the CVaR of loss − payout + premium under the two covers.

    Each row of `paid` comes from a design that did not see it, and `costs` are those payouts with
    their loadings. Both covers are charged the mean of `costs`, so that a design cannot win by
    paying more than it was priced for. The hybrid must lead by more than chance, with a payout
    that `rises` with the loss: a cap has no basis risk, and so wins a tie.
    """
    share, markup, premium = spec.tail_share, 1 + spec.indemnity_loading, float(costs.mean())
    cap = equal_price_cap(loss, premium, spec.indemnity_loading)
    capped = loss if cap is None else np.minimum(loss, cap)
    hybrid_cvar = float(cvar(loss - paid, share)) + premium
    capped_cvar = float(cvar(loss - capped, share)) + markup * float(capped.mean())
    advantage = capped_cvar - hybrid_cvar

    # Each row's part in the advantage. A row that costs the hybrid more also buys a higher cap,
    # of which one unit of premium lowers the CVaR by `worth`.
    worth = 1 if cap is None else 1 / (markup * max(share, float(np.mean(loss > cap))))
    parts = cvar_terms(loss - capped, share) - cvar_terms(loss - paid, share)
    parts -= worth * (costs - markup * capped)
    # Only the rows in its tail tell of a CVaR's error.
    reach = float(stdtrit(max(len(loss) * share, 1), (1 + spec.confidence) / 2))
    error = reach * float(parts.std()) / np.sqrt(len(loss) - 1) + ROUNDING * capped_cvar

    wins = rises and advantage > error
    rival = "full indemnity" if cap is None else f"indemnity capped at {amount(cap)}"
    reason = (
        f"On events that the design did not see, the buyer keeps {amount(hybrid_cvar)} on average "
        f"in the worst {100 * share:g}% of events, premium included. With {rival}, which costs "
        f"{'less' if cap is None else 'the same'}, the buyer keeps {amount(capped_cvar)}."
    )
    if wins:
        reason = f"Buy the hybrid. {reason} The lead is more than chance would give."
    else:
        if advantage > error:
            reason += " But the hybrid's payout does not rise with the loss."
        elif advantage > 0:
            reason += " The hybrid's lead is small enough to be chance."
        reason = f"Buy capped indemnity. {reason} {_remedy(spec, exceedances / len(loss))}"
    return "hybrid" if wins else "capped_indemnity", HybridRecommendation(
        conclusive=bool(wins or advantage < -error),
        reason=reason,
        premium_per_event=premium,
        equal_price_cap=cap,
        hybrid_cvar=hybrid_cvar,
        capped_cvar=capped_cvar,
        advantage=advantage,
        advantage_interval=Interval(
            lower=advantage - error,
            upper=advantage + error,
            confidence=spec.confidence,
            method="delta_method",
        ),
    )


def _remedy(spec: HybridSpec, large_share: float) -> str:
    if spec.theta:
        return "A search in place of the given `theta` may find a better hybrid."
    if spec.objective != "cvar":
        return "The `objective` cvar designs the hybrid for this measure."
    if large_share < _ROOM_TO_GAIN * spec.tail_share:
        return (
            "The index is too weak for this design. A lower `threshold` or a smaller `tail_share` "
            "leaves it more room."
        )
    return "The index is too weak, or the events too few, for a hybrid at this premium."

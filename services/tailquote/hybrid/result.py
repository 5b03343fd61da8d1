"""What a hybrid calibration and its studies found. Amounts are in the data's unit."""

from typing import Literal

from tailquote.frequency import Basis
from tailquote.hybrid.spec import Objective
from tailquote.hybrid.tail.models import Tail
from tailquote.records import Interval, Record
from tailquote.scorecard import Scorecard
from tailquote.specs import DataResult


class HybridCurvePoint(Record):
    """One payout, and its score."""

    theta: tuple[float, ...]
    criterion: float
    premium_per_event: float


class HybridFrontierPoint(HybridCurvePoint):
    """The best payout found for its premium."""

    premium: float
    """In the contract's basis: as `premium_budget`, it asks for this point."""
    compensation_ratio: float | None
    covered_ratio: float


class HybridIndexTrigger(Record):
    """How well the index tells a large loss from a small one. Probabilities are per event."""

    level: float
    """The index fires when its payout is above this."""
    firing_probability: float
    miss_probability: float
    """That the loss is above the threshold and the index does not fire."""
    false_alarm_probability: float
    """That the index fires and the loss is not above the threshold."""
    false_alarm_overpayment: float
    """The mean per event of payout − loss on those false alarms."""


class HybridRecommendation(Record):
    """The hybrid beside indemnity with a cap, on events that the design did not see."""

    conclusive: bool
    """False where the data cannot tell the two covers apart."""
    reason: str
    premium_per_event: float
    """What the hybrid's payouts on those events cost. The cap is set to cost the same."""
    equal_price_cap: float | None
    """Null where paying every loss in full costs less."""
    hybrid_cvar: float
    """Of loss − payout + premium, for one event."""
    capped_cvar: float
    advantage: float
    """The capped cover's CVaR less the hybrid's; above 0 where the hybrid is better."""
    advantage_interval: Interval


class HybridIndexTail(Record):
    """The generalised Pareto law of the highest values of θ·w among the events that fire."""

    tail_count: int
    """The events that it replaces."""
    tail_index: float
    """The shape, held at 0 or above."""
    scale: float
    burn_premium_per_event: float
    """What the same payout would cost on the events as they happened."""


class HybridResult(DataResult):
    """The chosen payout, its price, and how well it covers."""

    threshold: float
    exceedances: int
    """Losses above the threshold."""
    index_rows: int
    """Rows with an index: those with a loss, and any further ones."""
    theta: tuple[float, ...]
    """In the data's units: the intercept, if there is one, then one for each index column."""
    criterion: float
    """E[L(X/Y − f(π))] by the spec's estimator, of which more is better. Under another objective
    it is the CVaR or the variance of loss − payout + premium on the rows, and less is better."""
    basis: Basis
    premium: float
    """The technical premium in that basis."""
    premium_per_event: float
    premium_per_event_interval: Interval
    """With the payout rule held as it is. By resampling, or by the fitted tail's likelihood."""
    expected_payout_per_event: float
    capped_premium_per_event: float
    """Of min(loss, threshold), loaded as indemnity."""
    premium_budget: float | None
    """The budget that applied, in the basis; null under price aversion."""
    budget_is_default: bool
    """True where the spec gave none, so that it is 1.5 times the capped premium."""
    price_aversion_scale: float | None
    """What the premium per event was divided by; null with no price aversion."""
    reward_overpayment: bool
    compensation_ratio: float | None
    """E[X/Y], which overpayment raises; null where a loss of zero is paid something."""
    covered_ratio: float
    """E[min(X/Y, 1)]."""
    overpaid_share: float
    """Of the exceedances, those that are paid more than their loss."""
    floor_share: float
    """Of the exceedances, those that are paid just the threshold."""
    cap_share: float
    """Of the exceedances, those that are paid their cap."""
    maximum_payout: float
    """The most that the contract pays for one event."""
    index_unused: bool
    """True where most large losses are paid nearly the same, or the cap decides every payout."""
    index_trigger: HybridIndexTrigger | None
    """Null under the loss trigger."""
    tail_fit: Tail
    criterion_curve: tuple[HybridCurvePoint, ...]
    """The chosen payout, lowered and raised; the budget is not applied."""
    frontier: tuple[HybridFrontierPoint, ...]
    """What each premium can buy, cheapest first."""
    scorecard: Scorecard
    """Against the whole loss."""
    objective: Objective = "share"
    recommended: Literal["hybrid", "capped_indemnity"] | None = None
    """The better buy by cross-validated CVaR; null where no cross-validation was possible."""
    recommendation: HybridRecommendation | None = None
    index_tail: HybridIndexTail | None = None
    """Null unless the price rests on a fitted index law."""


class HybridLearningPoint(Record):
    """Means over the shuffles, when so many rows keep their loss."""

    size: int
    repeats_used: int
    """Shuffles that left enough exceedances to fit the tail."""
    one_step_error: float
    """The largest gap, over the payouts, from the criterion on all rows."""
    two_step_error: float
    one_step_error_at_known_premium: float
    """The same with the premium taken from all rows, which matters under price aversion."""
    two_step_error_at_known_premium: float
    difference_standard_error: float | None
    """Of `one_step_error` less `two_step_error`; null from a single shuffle."""
    two_step_wins: float
    """The share of shuffles in which two steps had the smaller error."""
    one_step_regret: float
    """The criterion on all rows that is lost by taking the payout this estimator ranks first."""
    two_step_regret: float
    better: Literal["one_step", "two_step", "neither"]
    """The estimator whose error is smaller by more than two standard errors."""
    tail_coefficients: tuple[float, ...] | None
    """a and b in γ(w) = exp(−a − b·w); null for a tree."""
    tail_coefficient_deviations: tuple[float, ...] | None
    """Their standard deviations over the shuffles."""
    tail_index_range: tuple[float, float]


class HybridLearningCurveResult(DataResult):
    """How the error of each estimator falls as more losses are known."""

    threshold: float
    payouts_compared: int
    """The values of θ over which each error is the largest."""
    tail_fit: Tail
    """On all rows."""
    points: tuple[HybridLearningPoint, ...]
    conclusion: str


class HybridCappedPair(Record):
    """A hybrid, and the cover min(loss, cap) that costs the same."""

    threshold: float
    index_loading: float
    theta: tuple[float, ...]
    premium_per_event: float
    equal_price_cap: float | None
    """m(s); null where the hybrid costs more than full cover."""
    hybrid_compensation_ratio: float | None
    hybrid_covered_ratio: float
    capped_compensation_ratio: float | None
    """The same as its covered ratio, since indemnity never overpays."""
    capped_covered_ratio: float | None
    hybrid_cvar: float | None = None
    """Of loss − payout + premium, on the rows that the hybrid was designed on."""
    capped_cvar: float | None = None


class HybridVsCappedResult(DataResult):
    """Each hybrid beside the capped indemnity that costs the same."""

    full_cover_premium_per_event: float
    """Of paying every observed loss in full."""
    pairs: tuple[HybridCappedPair, ...]
    """One for each threshold and index loading."""
    conclusion: str

"""What a reader of a hybrid calibration must be told."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice, amount
from tailquote.hybrid.inputs import BUDGET_MULTIPLE
from tailquote.hybrid.result import HybridIndexTrigger, HybridResult
from tailquote.hybrid.shape import shape_notices
from tailquote.hybrid.solver.criterion import Criterion
from tailquote.hybrid.solver.design import NEAR, Outcome, Setting

FEW_EXCEEDANCES = 30
EXCEEDANCES_PER_COEFFICIENT = 10
# In the share of the loss that is paid, or as a share of the money at risk.
_NOTICEABLY_BETTER = 5e-4


def price_notices(setting: Setting, outcome: Outcome, result: HybridResult) -> Iterator[Notice]:
    """Those that every quote repeats."""
    spec = setting.spec
    if result.exceedances < max(FEW_EXCEEDANCES, EXCEEDANCES_PER_COEFFICIENT * spec.coefficients):
        yield Notice(
            code="few_exceedances",
            message=f"The index payout was fitted to only {result.exceedances} losses above the "
            "threshold, and is priced on the same rows. Its interval is too narrow.",
        )
    if result.index_trigger:
        yield from _firing(result.index_trigger, result, matched=not spec.trigger_level)
    if spec.index_law == "fitted" and not outcome.index_tail:
        yield Notice(
            code="index_law_not_fitted",
            message="The index payout is flat, or too few of the events that fire differ in their "
            "index, so no tail was fitted. The price is that of the events seen, and no event is "
            f"paid more than the largest payout among them, {amount(result.maximum_payout)}.",
        )
    if not outcome.fired.any():
        return
    paid = outcome.paid[outcome.fired]
    if paid.max() > 0.25 * outcome.paid.sum():
        yield Notice(
            code="one_event_dominates",
            message=f"One event makes up {paid.max() / outcome.paid.sum():.0%} of all payouts in "
            "the data, so the price is unstable. Give a `maximum_payout`, or quote with a `limit`.",
        )
    if spec.estimator == "two_step":
        yield from _unpriced_rows(setting, outcome)


def _firing(trigger: HybridIndexTrigger, result: HybridResult, matched: bool) -> Iterator[Notice]:
    fires, wanted = trigger.firing_probability, result.exceedances / result.rows_used
    if fires == 0:
        yield Notice(
            code="trigger_never_fires",
            message=f"No row's index payout is above the trigger level of {amount(trigger.level)}, "
            "so the cover is the loss capped at the threshold. Allow a higher premium, or lower "
            "`trigger_level`.",
        )
    elif fires == 1:
        yield Notice(
            code="trigger_always_fires",
            message="The index fires on every row, so no loss is paid as indemnity, and the "
            "smallest is paid more than the threshold. Raise `trigger_level`.",
        )
    elif matched and abs(fires / wanted - 1) > 0.1:
        yield Notice(
            code="trigger_frequency_differs",
            message=f"The index fires on {fires:.1%} of events, and the loss exceeds the threshold "
            f"on {wanted:.1%}. No level matches them, as equal payouts fire together and one at "
            "the floor never does.",
        )


def _unpriced_rows(setting: Setting, outcome: Outcome) -> Iterator[Notice]:
    """Two steps score the payout on every index row, but price it on the rows with a loss."""
    rule, known = outcome.rule, len(outcome.loss)
    if len(setting.index) == known:
        return
    offered = np.minimum(rule.index_payout(setting.index) / rule.threshold, setting.cap)
    if rule.trigger_level is None:
        costs = offered * setting.tail.exceedance(setting.index, rule.threshold)
    else:
        costs = offered * (offered * rule.threshold > rule.trigger_level)
    own, further = costs[:known], costs[known:]
    gap = further.mean() - own.mean()
    noise = costs.std() * np.sqrt(1 / len(own) + 1 / len(further))
    if abs(gap) > max(0.2 * own.mean(), 2 * noise):
        yield Notice(
            code="index_rows_differ",
            message="The premium comes from the rows that have a loss. On the further index rows "
            f"the index would pay {amount(further.mean() * rule.threshold)} per event, against "
            f"{amount(own.mean() * rule.threshold)} on those. If they are the better guide to the "
            f"future, the price is too {'low' if gap > 0 else 'high'}.",
        )


def design_notices(
    setting: Setting, criterion: Criterion, outcome: Outcome, result: HybridResult
) -> Iterator[Notice]:
    """Those on whether this is the cover to offer. The price of it stands."""
    if result.objective != "share" and result.recommendation and result.recommended != "hybrid":
        yield Notice(code="capped_indemnity_better", message=result.recommendation.reason)
    yield from _budget(setting, outcome, result)
    yield from _better_on_the_frontier(criterion, result)
    yield from shape_notices(setting, outcome, result)
    yield from _money_uncovered(outcome, result)
    yield from _overpayment(result)
    yield from _blind_trigger(result)
    yield from fit_notices(setting)


def _better_on_the_frontier(criterion: Criterion, result: HybridResult) -> Iterator[Notice]:
    """The frontier's own searches may reach a higher peak than the main one did."""
    if criterion.spec.theta:
        return
    no_dearer = [one.theta for one in result.frontier if one.premium <= result.premium]
    own, *others = criterion(np.array([result.theta, *no_dearer])).equivalent
    if others and max(others) > own + _NOTICEABLY_BETTER:
        theta = ", ".join(f"{value:.10g}" for value in no_dearer[int(np.argmax(others))])
        yield Notice(
            code="better_payout_found",
            message="The search stopped at a lesser peak: a payout on the `frontier` scores better "
            "for no more premium, and may pay large events quite differently. The price is right "
            f"for this payout. To price that one, give `theta` [{theta}].",
        )


def _budget(setting: Setting, outcome: Outcome, result: HybridResult) -> Iterator[Notice]:
    budget, basis = result.premium_budget, result.basis.replace("_", " ")
    if budget and result.budget_is_default:
        yield Notice(
            code="default_budget",
            message=f"No `premium_budget` or `price_aversion` was given, so the budget is "
            f"{amount(budget)} {basis}: {BUDGET_MULTIPLE:g} times the premium of the loss capped "
            "at the threshold. `frontier` shows what other premiums buy.",
        )
    if budget and result.premium > budget * (1 + NEAR):
        yield Notice(
            code="budget_exceeded",
            message=f"This `theta` costs {amount(result.premium)} {basis}, which is more than the "
            f"budget of {amount(budget)}.",
        )
    if budget and result.premium < 0.99 * budget and not setting.spec.theta:
        remedy = (
            f"{result.cap_share:.0%} of the large losses are paid their cap, so it is the cap and "
            "not `theta` that shapes the payout. A higher cap, or none, would use the rest."
            if result.cap_share > 0.5
            else "No dearer payout of this family scores more on these rows."
        )
        yield Notice(
            code="budget_not_spent",
            message=f"The cover costs {amount(result.premium)} {basis}, of a budget of "
            f"{amount(budget)}. {remedy}",
        )
    full = (1 + setting.spec.indemnity_loading) * float(outcome.loss.mean())
    if result.premium_per_event > full * (1 + NEAR):
        yield Notice(
            code="dearer_than_full_cover",
            message=f"The cover costs {amount(result.premium_per_event)} per event, and paying "
            f"every loss in the data in full would cost {amount(full)}. A lower `premium_budget` "
            "gives a cover that is cheaper than full indemnity.",
        )


def _money_uncovered(outcome: Outcome, result: HybridResult) -> Iterator[Notice]:
    share = np.minimum(outcome.paid, outcome.loss).sum() / outcome.loss.sum()
    if share < 0.5:
        lever = "threshold" if result.objective == "share" else "premium_budget"
        yield Notice(
            code="large_losses_uncovered",
            message=f"The cover pays {result.covered_ratio:.0%} of a loss on average, but only "
            f"{share:.0%} of all the money lost: the largest loss is {amount(outcome.loss[-1])}, "
            f"and no event is paid more than {amount(result.maximum_payout)}. A higher "
            f"`{lever}` covers more of it.",
        )


def _blind_trigger(result: HybridResult) -> Iterator[Notice]:
    trigger, rows = result.index_trigger, result.rows_used
    if trigger is None or not 0 < trigger.firing_probability < 1:
        return
    chance, fires = result.exceedances / rows, trigger.firing_probability
    right = 1 - trigger.false_alarm_probability / fires
    if right < chance + 2 * np.sqrt(chance * (1 - chance) / (fires * rows)):
        yield Notice(
            code="trigger_no_better_than_chance",
            message=f"{right:.0%} of the events that fire are large losses, and so are "
            f"{chance:.0%} of all events. Use the `loss` trigger or another index"
            + (", or stop rewarding overpayment." if result.reward_overpayment else "."),
        )


def _overpayment(result: HybridResult) -> Iterator[Notice]:
    ratio = result.compensation_ratio
    if ratio is None:
        yield Notice(
            code="compensation_ratio_unbounded",
            message="The index fires on a loss of zero, so the mean of payout ÷ loss is infinite "
            "and `compensation_ratio` is null. Read `covered_ratio`.",
        )
    elif ratio > 1 or result.overpaid_share > 0.5:
        yield Notice(
            code="overpayment",
            message=f"{result.overpaid_share:.0%} of the large losses are paid more than was lost. "
            f"Overpayment lifts `compensation_ratio` to {ratio:.3f}; the mean share of a loss "
            f"that is covered is {result.covered_ratio:.3f}.",
        )


def fit_notices(setting: Setting) -> Iterator[Notice]:
    """On the tail model and the unit, which also bear on a study."""
    spec, tail, s = setting.spec, setting.tail, setting.limits.threshold
    if spec.payout.kind == "exponential" and not spec.payout.intercept:
        yield Notice(
            code="depends_on_unit",
            message="An exponential payout with no intercept is 1 where the index is 0, so this "
            "design would differ in another money unit. Allow an `intercept` to avoid that.",
        )
    if spec.payout.cap == "none" and spec.estimator == "one_step":
        return
    seen = setting.limits.exceedances
    fitted = float(tail.exceedance(setting.events.index, s).sum())
    if abs(fitted - seen) > max(0.25 * seen, 3 * np.sqrt(seen)):
        yield Notice(
            code="poor_tail_fit",
            message=f"The `{spec.tail_model}` tail model expects {fitted:,.0f} losses above the "
            f"threshold, and there are {seen:,}. The cap and the two-step criterion rest on it; "
            "try the `exceedance` model.",
        )
    if spec.payout.cap == "conditional_mean" and tail.tail_index_range[1] > 0.9:
        yield Notice(
            code="unstable_cap",
            message=f"The tail index reaches {tail.tail_index_range[1]:.3g}, so near 1 that the "
            "conditional mean swings with the smallest change in it. Prefer `conditional_median`.",
        )
    if spec.estimator == "two_step":
        typical = float(np.median(tail.tail_index(setting.events.index)))
        if tail.excess_scale(s) > 0.5 * typical:
            yield Notice(
                code="tail_not_pareto",
                message="The two-step criterion takes the loss above the threshold to be Pareto, "
                "and the fitted law is still far from that there. Raise `threshold`, or use the "
                "`exceedance` model.",
            )

"""Designs and prices a hybrid cover."""

from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from tailquote.contract import Subject
from tailquote.data import Table
from tailquote.errors import InputError
from tailquote.frequency import Frequency
from tailquote.hybrid.advice import recommend
from tailquote.hybrid.contract import HybridContract, HybridLoading
from tailquote.hybrid.figures import calibration_figures
from tailquote.hybrid.inputs import Events, find_limits, read_events
from tailquote.hybrid.notices import design_notices, price_notices
from tailquote.hybrid.result import HybridIndexTail, HybridIndexTrigger, HybridResult
from tailquote.hybrid.shape import is_index_unused, rises_with_loss
from tailquote.hybrid.solver.design import Outcome, Setting
from tailquote.hybrid.solver.survey import criterion_curve, frontier
from tailquote.hybrid.spec import HybridSpec
from tailquote.laws import DiscreteLaw, merge_atoms
from tailquote.laws.discrete import MOST_ATOMS
from tailquote.layer import Layer
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.numerics.resampling import percentile_interval
from tailquote.pricing import quote
from tailquote.recording import with_origin
from tailquote.records import Floats, Interval, Ints
from tailquote.scorecard import scorecard
from tailquote.table_law import TriggerLaw
from tailquote.uncertainty import SampleUncertainty, TailUncertainty


def check_hybrid(data: Table, spec: HybridSpec, *, index_data: Table | None = None) -> None:
    """Raises whatever can be known without a fit."""
    find_limits(read_events(data, spec, index_data), spec)


def calibrate_hybrid(
    data: Table,
    spec: HybridSpec,
    *,
    index_data: Table | None = None,
    progress: Progress = no_progress,
) -> Calibration[HybridResult, HybridContract]:
    """The index payout that should take over from indemnity above a threshold s.

    The cover pays X = Y up to s, and above it P(w) = max(s, min(cap(w), g_θ(w))). θ maximises
    E[L(X/Y − f(π))], where π = (1 + τ_t) E[Y; Y ≤ s] + (1 + τ_i) E[P; Y > s] is the premium per
    event (Lopez and Nkameni, 2025). Under the `objective` cvar or variance, θ instead minimises
    that measure of Y − X + π. `index_data` holds further index rows for `two_step`.

    >>> from tailquote.hybrid.examples import simulated_storms
    >>> spec = HybridSpec(loss="loss", index=["wind_speed"], years=20, premium_budget=2.8e6)
    >>> result = calibrate_hybrid(simulated_storms(), spec).result
    >>> result.basis, round(result.premium), result.theta[1] > 0
    ('per_year', 2800000, True)
    """
    events = read_events(data, spec, index_data)
    setting = Setting.fit(events, spec)
    progress(0.1)
    outcome = setting.best()
    progress(0.25)
    rule, limits, count = outcome.rule, setting.limits, events.frequency.count
    contract = _contract(setting, outcome)
    premium = contract.loading.premium(contract.law, Layer())

    criterion, theta = setting.criterion(), np.array(rule.theta)
    score = float(criterion.utility(criterion(theta[None]).equivalent)[0])
    curve, choices = criterion_curve(criterion, theta), frontier(setting, criterion, outcome)
    progress(0.4)

    held_out = _HeldOut(events, spec)
    folds, draws = np.random.default_rng(spec.seed).spawn(2)
    card, card_warnings = scorecard(
        events.loss,
        outcome.paid,
        premium,
        rows=events.rows,
        refit=held_out.refit,
        keys=np.arange(len(events.loss)),
        rng=folds,
        tail_share=spec.tail_share,
        progress=stage(progress, 0.4, 0.95),
    )
    recommended = recommendation = None
    if card.cross_validated:
        recommended, recommendation = recommend(
            events.loss,
            held_out.paid,
            held_out.costs,
            spec,
            exceedances=limits.exceedances,
            rises=rises_with_loss(outcome),
        )

    compensation, covered = outcome.ratios()
    overpaid, at_floor, at_cap = setting.shares(outcome)
    result = HybridResult(
        rows_used=len(events.loss),
        threshold=limits.threshold,
        exceedances=limits.exceedances,
        index_rows=len(setting.index),
        theta=rule.theta,
        criterion=score,
        basis=events.frequency.basis,
        premium=premium * count,
        premium_per_event=premium,
        premium_per_event_interval=_interval(contract, len(events.loss), spec, draws),
        expected_payout_per_event=contract.law.mean(),
        capped_premium_per_event=limits.capped_premium,
        premium_budget=spec.premium_budget or (limits.budget and limits.budget * count),
        budget_is_default=limits.budget is not None and not spec.premium_budget,
        price_aversion_scale=setting.aversion_scale if spec.price_aversion else None,
        reward_overpayment=bool(spec.reward_overpayment),
        compensation_ratio=compensation,
        covered_ratio=covered,
        overpaid_share=overpaid,
        floor_share=at_floor,
        cap_share=at_cap,
        maximum_payout=rule.maximum_payout,
        index_unused=is_index_unused(setting, outcome, at_cap),
        index_trigger=_index_trigger(outcome),
        tail_fit=setting.tail,
        criterion_curve=curve,
        frontier=choices,
        scorecard=card,
        objective=spec.objective,
        recommended=recommended,
        recommendation=recommendation,
        index_tail=_index_tail(outcome, spec),
    )
    places = np.argsort(events.order)
    doubts = (*events.warnings, *price_notices(setting, outcome, result))
    contract = with_origin(contract.replace(warnings=doubts), events.sample, outcome.paid[places])
    progress(1.0)
    return Calibration(
        result=result,
        contract=contract,
        warnings=(
            *contract.warnings,
            *design_notices(setting, criterion, outcome, result),
            *card_warnings,
        ),
        figures=calibration_figures(setting, outcome, result),
    )


@dataclass(frozen=True)
class HybridValues:
    """One value for each θ that was given."""

    criterion: Floats
    premium_per_event: Floats


def evaluate_hybrid(
    data: Table, spec: HybridSpec, theta: ArrayLike, *, index_data: Table | None = None
) -> HybridValues:
    """The criterion and the premium π of given payouts on the rows as they are, with no search.

    `theta` is one θ, the intercept first, or an array whose last axis is θ. A budget is not
    applied: compare the premium with it.

    >>> from tailquote.hybrid.examples import simulated_paper_losses
    >>> spec = HybridSpec(loss="loss", index=["index"], payout={"intercept": False})
    >>> values = evaluate_hybrid(simulated_paper_losses(), spec, [[0.0], [1.2]])
    >>> bool(values.premium_per_event[0] < values.premium_per_event[1])
    True
    """
    thetas = np.atleast_1d(np.asarray(theta, dtype=np.float64))
    if thetas.shape[-1] != spec.coefficients or not thetas.size or not np.isfinite(thetas).all():
        raise InputError(
            "invalid_theta",
            f"Each θ needs {spec.coefficients} finite numbers along the last axis of `theta`.",
            field="theta",
        )
    setting = Setting.fit(read_events(data, spec, index_data), spec)
    criterion, shape = setting.criterion(), thetas.shape[:-1]
    values = criterion(thetas.reshape(-1, spec.coefficients))
    return HybridValues(
        criterion=criterion.utility(values.equivalent).reshape(shape),
        premium_per_event=(values.premium * setting.limits.threshold).reshape(shape),
    )


class _HeldOut:
    """What each row is paid, and what that costs, under a design that did not see the row."""

    def __init__(self, events: Events, spec: HybridSpec) -> None:
        self.events, self.spec = events, spec
        self.paid, self.costs = np.zeros((2, len(events.loss)))

    def refit(self, train: Ints, test: Ints) -> tuple[Floats, float]:
        setting, unseen = Setting.fit(self.events.part(train), self.spec), self.events.part(test)
        fitted = setting.best()
        settled = fitted.rule.settle(unseen.loss, unseen.index, unseen.insured_value)
        outcome = Outcome(fitted.rule, unseen.loss, *settled)
        self.paid[test] = outcome.paid
        self.costs[test] = outcome.costs(self.spec.indemnity_loading, self.spec.index_loading)
        return outcome.paid, setting.premium(fitted)


def _contract(setting: Setting, outcome: Outcome) -> HybridContract:
    spec, rule, tail, rows = setting.spec, outcome.rule, outcome.index_tail, len(outcome.loss)
    observed = _sample_law(outcome.paid, rule.threshold)
    law: DiscreteLaw | TriggerLaw = observed
    uncertainty: SampleUncertainty | TailUncertainty = SampleUncertainty(
        confidence=spec.confidence, sample_size=rows, largest_payout=rule.maximum_payout
    )
    if tail:
        law = tail.spliced_to(_sample_law(outcome.paid[~tail.rows], rule.threshold))
        uncertainty = TailUncertainty(
            confidence=spec.confidence,
            method="profile_likelihood",
            sample_size=rows,
            outline=tail.fit.outline(rows, spec.confidence),
        )
    values, chances = law.atoms
    at_threshold = float(chances[values == rule.threshold].sum())
    as_indemnity = float(np.mean(~outcome.fired & (outcome.paid == rule.threshold)))
    return HybridContract(
        rule=rule,
        law=law,
        frequency=setting.events.frequency,
        loading=HybridLoading(
            threshold=rule.threshold,
            indemnity_loading=spec.indemnity_loading,
            index_loading=spec.index_loading,
            index_share_at_threshold=max(1 - as_indemnity / at_threshold, 0) if at_threshold else 0,
        ),
        uncertainty=uncertainty,
        observed=observed if tail else None,
        subject=Subject(loss=spec.loss),
        currency=spec.currency,
        unit=spec.unit,
    )


def _sample_law(paid: Floats, s: float) -> DiscreteLaw:
    """Merged on each side of the threshold s apart, since the loading tells the branches by it."""
    sides = [paid[side] for side in (paid < s, paid == s, paid > s) if side.any()]
    values, counts = np.hstack([merge_atoms(side, most=MOST_ATOMS // 2) for side in sides])
    return DiscreteLaw(values=values, probabilities=counts / len(paid))


def _interval(
    contract: HybridContract, rows: int, spec: HybridSpec, rng: np.random.Generator
) -> Interval:
    """Of the premium of this rule for one event. A refit would only find the budget again."""
    law = contract.law
    if isinstance(law, TriggerLaw):
        price = quote(contract.replace(frequency=Frequency(basis="per_event")))
        return cast(Interval, price.interval)
    charges = contract.loading.charges(law, Layer())
    premiums = [
        rng.multinomial(rows, law.probabilities) @ charges / rows for _ in range(spec.resamples)
    ]
    return percentile_interval(premiums, spec.confidence)


def _index_tail(outcome: Outcome, spec: HybridSpec) -> HybridIndexTail | None:
    if outcome.index_tail is None:
        return None
    fit = outcome.index_tail.fit
    return HybridIndexTail(
        tail_count=fit.count,
        tail_index=fit.shape,
        scale=fit.scale,
        burn_premium_per_event=outcome.costs(spec.indemnity_loading, spec.index_loading).mean(),
    )


def _index_trigger(outcome: Outcome) -> HybridIndexTrigger | None:
    rule, fired = outcome.rule, outcome.fired
    if rule.trigger_level is None:
        return None
    large = outcome.loss > rule.threshold
    return HybridIndexTrigger(
        level=rule.trigger_level,
        firing_probability=fired.mean(),
        miss_probability=np.mean(large & ~fired),
        false_alarm_probability=np.mean(fired & ~large),
        false_alarm_overpayment=np.mean((outcome.paid - outcome.loss) * (fired & ~large)),
    )

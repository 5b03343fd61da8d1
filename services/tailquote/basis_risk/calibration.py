"""The calibration `event_payouts`."""

from math import fsum

import numpy as np

from tailquote.basis_risk.assessment import Assessment
from tailquote.basis_risk.contract import EventPayoutsContract, EventPayoutsRule
from tailquote.basis_risk.figures import bounds_by_order, largest_events, payout_against_mean_loss
from tailquote.basis_risk.inputs import read_events
from tailquote.basis_risk.notices import bound_notices, payout_notices
from tailquote.basis_risk.result import EventPayoutsResult
from tailquote.basis_risk.solver.payouts import best_payouts
from tailquote.basis_risk.spec import EventPayoutsSpec
from tailquote.basis_risk.table.events import Events
from tailquote.data import Table
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.recording import event_record, with_origin, with_scope
from tailquote.records import Floats

# This much slack keeps the premium within the budget however it is summed.
_SLACK = 1e-13


def calibrate_event_payouts(
    data: Table, spec: EventPayoutsSpec, *, progress: Progress = no_progress
) -> Calibration[EventPayoutsResult, EventPayoutsContract]:
    """Chooses the payouts c that minimise Σ rate × max E[h(S·Y − c)], the maximum being over all
    exposure laws with the table's moments, with (1 + loading) × Σ rate × c within the budget.

    The critical level stays fixed, as Lefèvre, Loisel and Montesinos (2020, section 6) advise.
    With a known exposure and the default penalty, the best payout is the median loss:

    >>> table = {"event": ["A"], "rate": [0.1], "alpha": [2], "beta": [1], "exposure": [100]}
    >>> fitted = calibrate_event_payouts(table, EventPayoutsSpec(exposure_range=0))
    >>> fitted.contract.pay({"event": ["A"]}).amounts.round(3)
    array([70.711])
    """
    events = read_events(data, spec)
    markup = 1 + spec.loading
    budget = np.inf if spec.premium_budget is None else spec.premium_budget / markup
    curves, canonical = events.problem(
        spec.penalty, events.mean_loss, beta_unimodal=spec.beta_unimodal
    )
    best = best_payouts(
        curves, canonical, events.rate, budget * (1 - _SLACK), stage(progress, 0, 0.8)
    )
    chosen = Assessment.of(events, spec, best.amounts, stage(progress, 0.8, 0.92))
    plain = Assessment.of(events, spec, events.mean_loss, stage(progress, 0.92, 1), use_laws=False)

    shared, mean_loss_bounds = chosen.result(), plain.bounds()
    before, after = mean_loss_bounds[-1].sharp.upper, shared.bounds[-1].sharp.upper
    contract = _contract(events, spec, best.amounts)
    result = EventPayoutsResult(
        **dict(shared),
        basis=contract.frequency.basis,
        events_per_year=contract.frequency.events_per_year,
        order=events.exposure.orders[-1],
        premium=markup * shared.expected_payout,
        premium_per_event=markup * contract.law.mean(),
        mean_loss_bounds=mean_loss_bounds,
        mean_loss_premium=markup * shared.expected_loss,
        worst_case_reduction=1 - after / before if before > 0 else None,
        budget_binds=best.price > 0,
        budget_value=best.price / markup,
        optimality_gap=events.total(best.gaps) + shared.bounds[-1].gap.upper,
    )
    return Calibration(
        result=result,
        contract=contract,
        warnings=(*events.warnings, *bound_notices(chosen), *payout_notices(result)),
        figures=(
            payout_against_mean_loss(events.mean_loss, best.amounts),
            bounds_by_order(result, spec.penalty),
            largest_events(result, spec.penalty),
        ),
        table=chosen.table() | {"mean_loss_sharp_upper": plain.worst_cases},
    )


def _contract(events: Events, spec: EventPayoutsSpec, payouts: Floats) -> EventPayoutsContract:
    frequency = events.sample.frequency
    if events.columns.rate:
        count = fsum(events.rate)
        frequency = Frequency(basis="per_year", events_per_year=count, dispersion=spec.dispersion)
    by_name = np.argsort(events.labels)
    contract = EventPayoutsContract(
        rule=EventPayoutsRule(
            column=events.columns.event or "event",
            events=tuple(events.labels[by_name]),
            payouts=payouts[by_name],
        ),
        law=DiscreteLaw.of(payouts, events.rate),
        frequency=frequency,
        loading=FlatLoading(loading=spec.loading),
        currency=spec.currency,
        unit=spec.unit,
        warnings=events.data_warnings,
    )
    if not spec.event or spec.date or frequency.basis != "per_year":
        return with_origin(contract, events.sample, payouts)
    record, order = event_record(events.sample, payouts)
    # The rates are already raised for the events that were left out.
    record = record.replace(rates=events.rate[order], uplift=1)
    return with_scope(contract, events.sample).replace(record=record)

"""Contracts from a stated model, and from a catastrophe model's table."""

import numpy as np

from tailquote.beta import loss_shapes
from tailquote.data import Table
from tailquote.event_record import EventRecord
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.loss_rule import LossRule
from tailquote.method import Calibration, Progress, no_progress
from tailquote.models import notices
from tailquote.models.contract import EventTableContract, StatedModelContract
from tailquote.models.figures import loss_figures
from tailquote.models.inputs import TableEvents, read_events
from tailquote.models.law import BetaEventsLaw, beta_mixture
from tailquote.models.result import EventTableResult, StatedModelResult
from tailquote.models.spec import EventTableSpec, StatedModelSpec
from tailquote.recording import event_record, with_origin, with_scope
from tailquote.records import finite_or_none

_TABLE_ERROR = 1e-6


def calibrate_stated_model(
    spec: StatedModelSpec, *, progress: Progress = no_progress
) -> Calibration[StatedModelResult, StatedModelContract]:
    """A contract that pays the loss itself, at (1 + loading) × its mean. Nothing is fitted.

    >>> severity = {"kind": "gpd", "location": 10, "shape": 0.5, "scale": 5}
    >>> spec = StatedModelSpec(events_per_year=2, severity=severity)
    >>> calibrate_stated_model(spec).result.annual_mean
    40.0
    """
    rate, mean = spec.events_per_year, spec.severity.mean()
    contract = StatedModelContract(
        rule=LossRule(),
        law=spec.severity,
        frequency=Frequency(
            basis="per_period" if spec.one_per_period else "per_year" if rate else "per_event",
            events_per_year=rate,
            dispersion=spec.dispersion,
        ),
        loading=FlatLoading(loading=spec.loading),
        currency=spec.currency,
        unit=spec.unit,
    )
    result = StatedModelResult(
        events_per_year=rate,
        expected_payout_per_event=finite_or_none(mean),
        annual_mean=finite_or_none(rate * mean) if rate else None,
        premium_per_event=finite_or_none((1 + spec.loading) * mean),
        tail_index=spec.severity.tail_index,
    )
    progress(1.0)
    warnings = (notices.INFINITE_MEAN,) if result.expected_payout_per_event is None else ()
    return Calibration(
        result=result, contract=contract, warnings=warnings, figures=loss_figures(contract)
    )


def calibrate_event_table(
    data: Table, spec: EventTableSpec, *, progress: Progress = no_progress
) -> Calibration[EventTableResult, EventTableContract]:
    """A contract that pays the loss of an event drawn from the table in proportion to its rate.

    With `deviation` and `exposure`, that loss is exposure × Beta(kμ, k(1 − μ)), where μ and σ
    are the mean and deviation ÷ exposure, and k = μ(1 − μ) ÷ σ² − 1. With `date`, a quote is
    priced on the table's own years.

    >>> table = {"loss": [100.0, 400.0], "rate": [0.1, 0.025]}
    >>> spec = EventTableSpec(loss="loss", rate="rate")
    >>> calibrate_event_table(table, spec).result.annual_mean
    20.0
    """
    events = read_events(data, spec)
    law, error = _law(events, progress)
    warnings = events.warnings + ((notices.table_error(error),) if error > _TABLE_ERROR else ())
    contract = EventTableContract(
        rule=LossRule(loss=spec.loss),
        law=law,
        frequency=events.frequency,
        loading=FlatLoading(loading=spec.loading),
        currency=spec.currency,
        unit=spec.unit,
        warnings=warnings,
        seed=spec.seed,
    )
    if spec.date or spec.event:
        contract = with_scope(contract, events.sample).replace(record=_record(events, spec))
    else:
        contract = with_origin(contract, events.sample, events.losses)
    happens = events.rates > 0
    rate = events.frequency.events_per_year
    mean = float(events.rates @ events.losses / events.rates.sum())
    result = EventTableResult(
        rows_used=events.sample.rows_used,
        events_per_year=rate,
        expected_payout_per_event=mean,
        annual_mean=rate * mean if rate else None,
        premium_per_event=(1 + spec.loading) * mean,
        largest_loss=float(events.losses[happens].max()),
        uncertain_events=int(np.count_nonzero(events.deviations[happens])),
    )
    progress(1.0)
    return Calibration(
        result=result, contract=contract, warnings=warnings, figures=loss_figures(contract)
    )


def _law(events: TableEvents, progress: Progress) -> tuple[DiscreteLaw | BetaEventsLaw, float]:
    """The law of one event, and the error of its table."""
    losses, rates = events.losses, events.rates
    sure, unsure = (rates > 0) & (events.deviations == 0), (rates > 0) & (events.deviations > 0)
    certain = DiscreteLaw.of(losses[sure], rates[sure]) if sure.any() else None
    if certain and not unsure.any():
        return certain, 0.0
    exposures = events.exposures[unsure]
    alpha, beta = loss_shapes(losses[unsure], events.deviations[unsure], exposures)
    uncertain, error = beta_mixture(alpha, beta, exposures, rates[unsure], progress)
    share = float(rates[sure].sum() / rates.sum())
    return BetaEventsLaw(uncertain=uncertain, certain=certain, certain_share=share), error


def _record(events: TableEvents, spec: EventTableSpec) -> EventRecord:
    """The events by year or by id, each with its rate and its uncertainty where it has them."""
    record, order = event_record(events.sample, events.losses)
    if len(order) > len(events.losses):
        # Periods that fail `pays_when` are in the record, and only their mean payout is.
        return record
    if events.deviations.any():
        record = record.replace(
            deviations=events.deviations[order], exposures=events.exposures[order]
        )
    if record.span is None and events.frequency.basis == "per_year":
        rates = events.rates * (events.frequency.count / events.rates.sum())
        record = record.replace(rates=rates[order], uplift=1)
    return record

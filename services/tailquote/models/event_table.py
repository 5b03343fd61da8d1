"""A contract from a catastrophe model's event loss table."""

from dataclasses import dataclass

import numpy as np

from tailquote.beta import beta_shapes
from tailquote.data import Labels, Losses, Numbers, Sample, Table, find_column, prepare
from tailquote.data.columns import Cells
from tailquote.errors import InputError, Notice
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.loss_rule import LossRule
from tailquote.method import Calibration, Progress, no_progress
from tailquote.models.contract import EventTableContract
from tailquote.models.figures import loss_figures
from tailquote.models.law import BetaEventsLaw, beta_mixture
from tailquote.models.result import EventTableResult
from tailquote.models.spec import EventTableSpec
from tailquote.records import Bools, Floats

MOST_UNCERTAIN_EVENTS = 1_000_000

_HIGHEST_RATE = 1e9
_TABLE_ERROR = 1e-6
# Oasis writes several estimates of each event into one table, and tells them apart by these.
_SAMPLE_COLUMNS = ("SampleId", "SampleType")


@dataclass(frozen=True)
class _Events:
    """The rows that can happen."""

    losses: Floats
    rates: Floats
    """In proportion to how often each happens."""
    exposures: Floats
    alpha: Floats
    """Infinite where the loss is certain."""
    beta: Floats
    frequency: Frequency
    rows_used: int
    warnings: tuple[Notice, ...]


def calibrate_event_table(
    data: Table, spec: EventTableSpec, *, progress: Progress = no_progress
) -> Calibration[EventTableResult, EventTableContract]:
    """A contract that pays the loss of an event drawn from the table in proportion to its rate.

    With `deviation` and `exposure`, that loss is exposure × Beta(kμ, k(1 − μ)), where μ and σ
    are the mean and deviation ÷ exposure, and k = μ(1 − μ) ÷ σ² − 1.

    >>> table = {"loss": [100.0, 400.0], "rate": [0.1, 0.025]}
    >>> spec = EventTableSpec(loss="loss", rate="rate")
    >>> calibrate_event_table(table, spec).result.annual_mean
    20.0
    """
    events = read_events(data, spec)
    law, error = _law(events, progress)
    warnings = events.warnings + ((_table_error(error),) if error > _TABLE_ERROR else ())
    contract = EventTableContract(
        rule=LossRule(loss=spec.loss),
        law=law,
        frequency=events.frequency,
        loading=FlatLoading(loading=spec.loading),
        currency=spec.currency,
        unit=spec.unit,
        warnings=warnings,
    )
    rate = events.frequency.events_per_year
    mean = float(events.rates @ events.losses / events.rates.sum())
    result = EventTableResult(
        rows_used=events.rows_used,
        events_per_year=rate,
        expected_payout_per_event=mean,
        annual_mean=rate * mean if rate else None,
        premium_per_event=(1 + spec.loading) * mean,
        largest_loss=float(events.losses.max()),
        uncertain_events=int(np.isfinite(events.alpha).sum()),
    )
    progress(1.0)
    return Calibration(
        result=result, contract=contract, warnings=warnings, figures=loss_figures(contract)
    )


def read_events(data: Table, spec: EventTableSpec) -> _Events:
    """The table's events, refusing any row that no event can be."""
    sample = prepare(
        data,
        spec,
        loss=Losses(spec.loss),
        rate=Numbers(spec.rate) if spec.rate else None,
        deviation=Losses(spec.deviation) if spec.deviation else None,
        exposure=Losses(spec.exposure) if spec.exposure else None,
    )
    losses, warnings = sample["loss"], [*sample.warnings, *_mixed_samples(data, sample)]
    rates, frequency = np.ones(len(losses)), Frequency.of(spec, sample.events)
    if spec.rate:
        rates, rate = sample["rate"], _total_rate(data, spec, spec.rate)
        if not rates.sum() >= 1e-12:
            raise InputError(
                "no_events",
                f"Column {spec.rate!r} has no rate above zero. Choose another for `rate`.",
                field="rate",
                column=spec.rate,
            )
        frequency = Frequency(basis="per_year", events_per_year=rate, dispersion=spec.dispersion)
        if sample.rows_used < sample.events:
            warnings.append(_rate_uplift(rate / rates.sum()))

    exposures, alpha, beta = losses, *np.full((2, len(losses)), np.inf)
    if spec.exposure:
        exposures = sample["exposure"]
        alpha, beta = _shapes(data, spec, sample)
    used = rates > 0
    return _Events(
        losses=losses[used],
        rates=rates[used],
        exposures=exposures[used],
        alpha=alpha[used],
        beta=beta[used],
        frequency=frequency,
        rows_used=sample.rows_used,
        warnings=tuple(warnings),
    )


def _total_rate(data: Table, spec: EventTableSpec, column: str) -> float:
    """Events a year. A row that lacks a value still happens, at the mean rate if it lacks that."""
    rows = prepare(data, spec.replace(trend=None), rate=Numbers(column))
    rates = rows["rate"]
    Cells.of(data, column, "rate", rows.rows).refuse(
        (rates < 0) | (rates > _HIGHEST_RATE),
        "impossible_rate",
        "holds rates that are negative or above a billion a year",
        "Correct those cells, or choose the column of events a year.",
    )
    total = float(np.sort(rates).sum()) * (rows.events / rows.rows_used)
    if total > _HIGHEST_RATE:
        raise InputError(
            "impossible_rate",
            f"Column {column!r} adds up to more than a billion events a year. Choose the column "
            "of events a year for `rate`.",
            field="rate",
            column=column,
        )
    return total


def _shapes(data: Table, spec: EventTableSpec, sample: Sample) -> tuple[Floats, Floats]:
    losses, exposures, deviations = sample["loss"], sample["exposure"], sample["deviation"].sum(1)

    def refuse(column: str, field: str, bad: Bools, problem: str) -> None:
        remedy = "Check the columns and their units, or leave those rows out with `where`."
        Cells.of(data, column, field, sample.rows).refuse(bad, "impossible_event", problem, remedy)

    refuse(spec.loss, "loss", losses > exposures, f"is above the exposure {spec.exposure!r}")
    # With no exposure the loss is zero, and any deviation at all is too much.
    scale = np.where(exposures > 0, exposures, 1.0)
    with np.errstate(over="ignore"):
        alpha, beta = beta_shapes(losses / scale, deviations / scale)
    refuse(
        spec.deviation[0],
        "deviation",
        np.isnan(alpha),
        "gives a deviation that no loss between 0 and the exposure can have: its square must be "
        "below loss × (exposure − loss)",
    )
    if np.isfinite(alpha).sum() > MOST_UNCERTAIN_EVENTS:
        raise InputError(
            "too_many_events",
            f"At most {MOST_UNCERTAIN_EVENTS:,} events can have a `deviation`. Give one row for "
            "each event of the model, or remove `deviation` and `exposure`.",
            field="deviation",
        )
    return alpha, beta


def _law(events: _Events, progress: Progress) -> tuple[DiscreteLaw | BetaEventsLaw, float]:
    """The law of one event, and the error of its table."""
    sure, rates = np.isinf(events.alpha), events.rates
    certain = DiscreteLaw.of(events.losses[sure], rates[sure]) if sure.any() else None
    if certain and sure.all():
        return certain, 0.0
    uncertain, error = beta_mixture(
        events.alpha[~sure], events.beta[~sure], events.exposures[~sure], rates[~sure], progress
    )
    share = float(rates[sure].sum() / rates.sum())
    return BetaEventsLaw(uncertain=uncertain, certain=certain, certain_share=share), error


def _mixed_samples(data: Table, sample: Sample) -> list[Notice]:
    columns = [column for name in _SAMPLE_COLUMNS if (column := find_column(data, name))]
    kinds = {
        column: len(set(Labels(column).read(Cells.of(data, column, "where", sample.rows))))
        for column in columns
    }
    return [
        Notice(
            code="mixed_samples",
            message=f"The rows used have {count:,} values of {column!r}. If those are estimates "
            "of the same events, each event is counted that many times, and so is the price. Keep "
            "one with `where`, or multiply `years` by the number of samples.",
        )
        for column, count in kinds.items()
        if count > 1
    ]


def _rate_uplift(factor: float) -> Notice:
    return Notice(
        code="rate_uplift",
        message="Rows that lack a value keep their rate, or take the mean rate where that is "
        f"what they lack, so a yearly figure is that of the rows used × {factor:.4f}.",
    )


def _table_error(error: float) -> Notice:
    return Notice(
        code="accuracy_not_held",
        message="These Beta laws have too many sharp features to tabulate in full. A layer's mean "
        f"may be off by about {error:.1e} of the mean above its attachment.",
    )

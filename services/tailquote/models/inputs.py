"""The events of a catastrophe model's table, checked and ready to be priced."""

from dataclasses import dataclass

import numpy as np

from tailquote.beta import loss_shapes
from tailquote.data import Losses, Rates, Sample, Table, prepare
from tailquote.data.columns import Cells
from tailquote.errors import InputError, Notice
from tailquote.frequency import Frequency
from tailquote.models import notices
from tailquote.models.spec import EventTableSpec
from tailquote.records import Bools, Floats

MOST_UNCERTAIN_EVENTS = 1_000_000

_HIGHEST_RATE = 1e9
_LOWEST_TOTAL_RATE = 1e-12
# Models work in single precision. A total loss then misses its exposure by this share, and its
# deviation, which is the root of a difference of squares, comes out at up to the root of that.
_ROUNDING_OF_A_LOSS, _ROUNDING_OF_A_DEVIATION = 1e-6, 1e-3


@dataclass(frozen=True)
class TableEvents:
    """The vectors follow the sample's events."""

    sample: Sample
    losses: Floats
    rates: Floats
    """In proportion to how often each happens."""
    deviations: Floats
    """Zero where the loss is certain."""
    exposures: Floats
    frequency: Frequency
    warnings: tuple[Notice, ...]


def read_events(data: Table, spec: EventTableSpec) -> TableEvents:
    """The table's events, refusing any row that no event can be."""
    sample = prepare(
        data,
        spec,
        loss=Losses(spec.loss),
        rate=Rates(spec.rate) if spec.rate else None,
        deviation=Losses(spec.deviation) if spec.deviation else None,
        exposure=Losses(spec.exposure) if spec.exposure else None,
    )
    losses, warnings = sample["loss"], [*sample.warnings, *notices.own_years_unused(sample)]
    rates, frequency = np.ones(len(losses)), sample.frequency
    _refuse_years_that_do_not_fit(spec, sample)
    if spec.rate:
        rates, total = sample["rate"], _total_rate(data, spec, spec.rate, sample)
        frequency = Frequency(basis="per_year", events_per_year=total, dispersion=spec.dispersion)
        if sample.rows_used < sample.events:
            warnings.append(notices.rate_uplift(total / rates.sum()))
    warnings += notices.misread_table(data, spec, sample)
    exposures, deviations = losses, np.zeros(len(losses))
    if spec.exposure:
        exposures, deviations = sample["exposure"], _deviations(data, spec, sample)
    return TableEvents(sample, losses, rates, deviations, exposures, frequency, tuple(warnings))


def _refuse_years_that_do_not_fit(spec: EventTableSpec, sample: Sample) -> None:
    span = sample.origin.timeline.span if sample.origin else None
    if span and spec.years and span.year_count != spec.years:
        raise InputError(
            "span_needed",
            f"With `date` the table is priced on its own years, and {spec.years:g} `years` do not "
            f"fit its {span.year_count:,}, from {span.first_year} to {span.last_year}. Give "
            "`first_year` and `last_year` in place of `years`, and name any further draws of "
            "those years in `sample`.",
            field="years",
        )


def _total_rate(data: Table, spec: EventTableSpec, column: str, sample: Sample) -> float:
    """Events a year. One that lacks a value still happens, at the mean rate if it lacks that."""
    rated = sample
    if sample.rows_used < sample.events:
        rated = prepare(data, spec.replace(trend=None), rate=Rates(column))
    rates = rated["rate"]
    Cells(rates, rated.rows, column, "rate").refuse(
        (rates < 0) | (rates > _HIGHEST_RATE),
        "impossible_rate",
        "holds rates that are negative or above a billion a year",
        "Correct those cells, or choose the column of events a year.",
    )
    total = float(np.sort(rates).sum()) * (rated.events / rated.rows_used)
    if total > _HIGHEST_RATE:
        raise InputError(
            "impossible_rate",
            f"Column {column!r} adds up to more than a billion events a year. Choose the column "
            "of events a year for `rate`.",
            field="rate",
            column=column,
        )
    if not sample["rate"].sum() >= _LOWEST_TOTAL_RATE:
        raise InputError(
            "no_events",
            f"Column {column!r} has no rate above zero. Choose another for `rate`.",
            field="rate",
            column=column,
        )
    return total


def _deviations(data: Table, spec: EventTableSpec, sample: Sample) -> Floats:
    losses, exposures, deviations = sample["loss"], sample["exposure"], sample["deviation"].sum(1)

    def refuse(column: str, field: str, bad: Bools, problem: str) -> None:
        remedy = "Check the columns and their units, or leave those rows out with `where`."
        if bad.any():
            rows = np.sort(sample.rows[bad])
            Cells.of(data, column, field, rows).refuse(
                bad[bad], "impossible_event", problem, remedy
            )

    above = losses > exposures * (1 + _ROUNDING_OF_A_LOSS)
    refuse(spec.loss, "loss", above, f"is above the exposure {spec.exposure!r}")
    alpha, _ = loss_shapes(losses, deviations, exposures)
    total_loss = losses >= exposures * (1 - _ROUNDING_OF_A_LOSS)
    noise = np.isnan(alpha) & total_loss & (deviations <= _ROUNDING_OF_A_DEVIATION * exposures)
    refuse(
        spec.deviation[0],
        "deviation",
        np.isnan(alpha) & ~noise,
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
    return np.where(np.isfinite(alpha), deviations, 0.0)

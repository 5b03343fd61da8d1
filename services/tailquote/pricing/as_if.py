"""A quote's payout in each of the real years behind its contract."""

from itertools import product

import numpy as np

from tailquote.contract import Contract
from tailquote.errors import InputError, listing
from tailquote.figures import Axis, Figure, Series
from tailquote.pricing.pricer import Pricing
from tailquote.pricing.terms import Terms
from tailquote.records import Record

MOST_YEARS_LISTED = 200_000
_MOST_BARS = 40


class YearPayout(Record):
    """What the cover would have paid in one year, under all its terms and for the quoted share."""

    year: int
    events: int
    """Those that reach the layer."""
    payout: float
    sample: str | None = None
    """Which set of a model's years it is in; null where the years stand once."""
    complete: bool = True
    """False where the year's reporting threshold is above the attachment, so that it lacks events.
    Such a year is not in the burn cost."""


def by_year(contract: Contract, terms: Terms | None = None) -> tuple[YearPayout, ...]:
    """Every year of the contract's record, the empty ones included.

    >>> from tailquote.models import EventTableSpec, calibrate_event_table
    >>> table = {"year": [2001, 2001, 2003], "loss": [80.0, 30.0, 25.0]}
    >>> spec = EventTableSpec(loss="loss", date="year", first_year=2001, last_year=2003)
    >>> years = by_year(calibrate_event_table(table, spec).contract, Terms(attachment=20, limit=50))
    >>> [(year.year, year.events, year.payout) for year in years]
    [(2001, 2, 60.0), (2002, 0, 0.0), (2003, 1, 5.0)]
    """
    pricing = Pricing.of(contract, terms or Terms())
    record, years = pricing.contract.record, pricing.real_years()
    if record is None or years is None:
        raise InputError(
            "no_record",
            "This contract does not know its years. Calibrate it with `date`, `first_year` and "
            "`last_year`.",
            field="expand",
        )
    if record.year_count > MOST_YEARS_LISTED:
        raise InputError(
            "too_many_years",
            f"This contract has {record.year_count:,} years, and at most {MOST_YEARS_LISTED:,} "
            "are listed. Read its return periods, or calibrate on fewer samples.",
            field="expand",
        )
    names = product(record.sample_labels or (None,), record.observed_years.tolist())
    payouts = pricing.terms.share * years.payouts()
    complete = np.ones(len(payouts), dtype=bool)
    if record.as_if:
        complete = record.as_if.complete_at(pricing.cover.layer.attachment)
    return tuple(
        YearPayout(year=year, events=events, payout=payout, sample=sample, complete=whole)
        for (sample, year), events, payout, whole in zip(
            names, years.hits().tolist(), payouts.tolist(), complete.tolist(), strict=True
        )
    )


def by_year_figure(contract: Contract, terms: Terms | None = None) -> Figure:
    """Those payouts beside their mean and the price's expected payout."""
    years, pricing = by_year(contract, terms), Pricing.of(contract, terms or Terms())
    payouts = np.array([year.payout for year in years])
    if len(years) <= _MOST_BARS and years[0].sample is None:
        paid = Series.bars("Payout", [str(year.year) for year in years], payouts)
    else:
        paid = Series.of("Payout", "points", [year.year for year in years], payouts)
    record, series = pricing.contract.record, [paid]
    note = "The real events of each year, under all the terms of this cover."
    if record is None or record.as_if is None:
        series.append(Series(name="Mean of these years", mark="horizontal", y=(payouts.mean(),)))
    else:
        note += " Each year is restated to next year."
        # A plain mean would count the incomplete years, and ignore the exposures.
        if (burn := pricing.burn_cost(expected=0)) is not None:
            series.append(Series(name="Burn cost", mark="horizontal", y=(burn,)))
        if short := [year.year for year in years if not year.complete]:
            note += f" The burn cost leaves out the incomplete years: {listing(short)}."
    if pricing.is_yearly:
        expected = pricing.terms.share * pricing.fitted().summary.mean.value
        series.append(
            Series(name="Expected payout", mark="horizontal", y=(expected,), tone="muted")
        )
    return Figure(
        name="by_year",
        title="What each year would have paid",
        x=Axis(title="Year"),
        y=Axis(title="Payout", unit="money"),
        series=tuple(series),
        note=note,
    )

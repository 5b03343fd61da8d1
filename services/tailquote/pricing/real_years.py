"""What a cover would have paid in each year of a contract's record."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.event_record import EventRecord
from tailquote.pricing.cover import Cover
from tailquote.records import Floats, Ints


@dataclass(frozen=True)
class RealYears:
    """Amounts are at 100%. The yearly vectors follow the record's years, sample after sample."""

    cover: Cover
    recoveries: Floats
    """Of each event that reaches the layer, before the annual terms, in order of time."""
    places: Ints
    """The year of each of those events."""
    totals: Floats
    """Of each year, before the annual terms."""

    @classmethod
    def of(cls, record: EventRecord, cover: Cover, *, per_period: bool = False) -> Self:
        """With `per_period`, each event has the annual terms to itself."""
        recoveries = cover.layer.recover(record.payouts)
        if per_period:
            recoveries = cover.of_total(recoveries)
            cover = cover.without_annual_terms()
        hit = np.flatnonzero(recoveries)
        recoveries, places = recoveries[hit], record.year_places[hit]
        totals = np.bincount(places, recoveries, record.year_count).astype(np.float64)
        if record.as_if:
            totals /= record.as_if.exposures * record.as_if.reported_shares
        return cls(cover, recoveries, places, totals)

    def payouts(self, uplift: float = 1) -> Floats:
        """Of each year. `uplift` adds the events whose payout is not known."""
        return self.cover.of_total(uplift * self.totals)

    def hits(self) -> Ints:
        """How many events reach the layer in each year."""
        return np.bincount(self.places, minlength=len(self.totals))

    def largest(self) -> Floats:
        """The most that one event recovers in each year, under the annual terms too."""
        recovered = self.recoveries
        if self.cover.is_annual:
            before = earlier_in_year(recovered, self.places)
            recovered = part_between(before, recovered, self.cover.deductible, self.cover.end)
        largest = np.zeros(len(self.totals))
        np.maximum.at(largest, self.places, recovered)
        return largest


def earlier_in_year(amounts: Floats, years: Ints) -> Floats:
    """The sum of the same year's amounts before each."""
    order = np.argsort(years, kind="stable")
    starts = np.flatnonzero(np.diff(years[order], prepend=years.min(initial=0) - 1))
    sizes = np.diff(starts, append=len(years))
    before = np.zeros(len(amounts))
    # No sum runs across years, so the rounding of one year's large loss cannot reach the next.
    # Years of equal size are the rows of one matrix, which keeps a model's many years quick.
    for size in np.unique(sizes):
        events = order[starts[sizes == size][:, None] + np.arange(size)]
        before[events[:, 1:]] = amounts[events[:, :-1]].cumsum(axis=1)
    return before


def part_between(before: Floats, amounts: Floats, start: float, stop: float) -> Floats:
    """How much of each amount, laid on top of those before it, falls between two totals."""
    above = amounts - np.maximum(start - before, 0)
    return np.maximum(np.minimum(above, stop - np.maximum(before, start)), 0)

"""Which events of which years lie behind a contract, and what its rule pays on each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailquote.packed import PackedFloats, PackedInts, PackedTexts
from tailquote.records import Bools, FloatArray, Ints, Record
from tailquote.span import Span

AS_PRINTED = 1e-5
"""An amount this share below a threshold is at it, as where it was copied from a message."""


class AsIfYears(Record):
    """How each year of a record differs from the year that is priced; one entry a year."""

    exposures: FloatArray
    """As a multiple of the priced year's."""
    reported_shares: FloatArray
    """Of the year's claims, those that are known so far."""
    complete_above: FloatArray
    """The amount above which the year lists every event."""

    def complete_at(self, attachment: float) -> Bools:
        """Whether each year lists every event that reaches a layer."""
        return self.complete_above <= attachment * (1 + AS_PRINTED)


class EventRecord(Record):
    """Each vector has one entry an event, in order of sample, year and time within the year."""

    span: Span | None
    """Null where the events have no years, as in a model's table of rates."""
    payouts: PackedFloats
    """What the rule pays on each event, before a quote's terms."""
    years: PackedInts | None = None
    ids: PackedTexts | None = None
    """What the event is called in its catalogue."""
    names: PackedTexts | None = None
    """What people call it."""
    rows: PackedInts | None = None
    """Its first row in the dataset, which tells events apart where they have no ids."""
    samples: PackedInts | None = None
    """Its place in `sample_labels`."""
    sample_labels: tuple[str, ...] = ()
    """The further sets of the same years that a model drew; empty where the years stand once."""
    years_left_out: tuple[int, ...] = ()
    """Years of the span that were not observed, and so are not years with no payout."""
    uplift: float = 1
    """All events ÷ those kept here. An event that lacks a value still happened."""
    rates: PackedFloats | None = None
    """How many times a year each event happens, where the events have no years."""
    deviations: PackedFloats | None = None
    """With `exposures`, they make each payout the mean of exposure × a Beta law."""
    exposures: PackedFloats | None = None
    as_if: AsIfYears | None = None
    """Set where the years differ in volume. A year's total is then ÷ exposure × reported share."""

    @cached_property
    def observed_years(self) -> Ints:
        """The years of the span that count, the empty ones included."""
        if self.span is None:
            return np.empty(0, dtype=np.intp)
        every = np.arange(self.span.first_year, self.span.last_year + 1)
        return every[~np.isin(every, self.years_left_out)]

    @property
    def year_count(self) -> int:
        """In all the samples."""
        return len(self.observed_years) * (len(self.sample_labels) or 1)

    @cached_property
    def year_places(self) -> Ints:
        """Each event's year as a number from 0 to `year_count` − 1. They ascend."""
        if self.years is None:
            raise ValueError("these events have no years")
        places = self.observed_years.searchsorted(self.years)
        return places if self.samples is None else places + self.samples * len(self.observed_years)


@dataclass(frozen=True)
class OwnYears:
    """Equally likely years, each with events whose payouts are certain."""

    record: EventRecord
    draws: int = 1
    """How many times over it holds a model's years, with each uncertain loss drawn afresh."""

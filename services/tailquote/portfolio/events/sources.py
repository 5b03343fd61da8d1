"""The events that a contract's years are drawn from, and how each stream reads them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tailquote.event_record import EventRecord
from tailquote.portfolio.book import Stream
from tailquote.portfolio.events.matching import Listed
from tailquote.portfolio.events.severity import (
    CopiedPayouts,
    ListedPayouts,
    RankedPayouts,
    Severity,
)
from tailquote.records import Bools, Ints

_FEWEST_EVENTS = 10


@dataclass(frozen=True)
class EventSource:
    """One contract's list of events. With no record, the list is one nameless event."""

    listed: Listed
    record: EventRecord | None = None
    """What ranks the events, where the contract's payouts do not depend on the quote."""
    is_unrecorded: bool = False
    is_borrowed: bool = False
    """The record is that of another contract on the same rows."""
    counted: Bools | None = None
    """The events that a fitted law is spread over; None for all."""

    @classmethod
    def of(cls, stream: Stream) -> Self:
        risk, priced, record = stream.risk, stream.priced, stream.priced.record
        if copies := priced.simulated:
            names = np.array(copies.labels, dtype=object)
            return cls(Listed(risk, len(copies.ids), copies.ids, names, copies.event_years))
        if (periods := priced.period_payouts) is not None:
            return cls(Listed.of(risk, record) if record else Listed(risk, len(periods)))
        if record is None:
            return cls(Listed(risk, 1), is_unrecorded=True)
        if stream.frequency.covered_share < 1:
            # The record holds the periods that are not covered, and the law does not.
            return cls(Listed(risk, 1))
        return cls(Listed.of(risk, record), record)

    @property
    def is_ranked(self) -> bool:
        record = self.record
        if record is None:
            return False
        return self.is_borrowed or (record.rates is None and record.deviations is None)

    def borrowing(self, other: "EventSource") -> Self:
        """Takes its events to rank as those of another contract on the same rows do."""
        return replace(self, listed=other.listed, record=other.record, is_borrowed=True)

    def within(self, years: Ints) -> Self:
        """Only the years that all contracts have can show which events hit them together."""
        if not self.is_ranked or self.listed.years is None:
            return self
        counted = np.isin(self.listed.years, years)
        return replace(self, counted=counted) if counted.sum() >= _FEWEST_EVENTS else self

    def severity(self, stream: Stream, year_count: int) -> Severity:
        priced, record = stream.priced, self.record
        count = stream.frequency.count if stream.is_yearly else 1.0
        if copies := priced.simulated:
            return CopiedPayouts.of(copies, count)
        if (periods := priced.period_payouts) is not None:
            return ListedPayouts(np.full(len(periods), count / len(periods)), periods)
        if record and not self.is_ranked:
            return ListedPayouts.of(record, count)
        weights = np.ones(self.listed.count)
        if record and record.rates is not None:
            weights = record.rates
        if self.counted is not None:
            weights = weights * self.counted
        return RankedPayouts(
            rates=weights * (count / weights.sum()),
            sizes=record.payouts if record else np.zeros(1),
            law=priced.law,
            covered_share=stream.frequency.covered_share,
            year_count=year_count,
        )


def with_borrowed_events(sources: Sequence[EventSource]) -> list[EventSource]:
    """Contracts on the same rows have the same events, even where one of them has no record."""
    lenders: dict[tuple[object, ...], EventSource] = {}
    for source in sorted(sources, key=lambda source: source.is_unrecorded):
        if source.record or source.is_unrecorded:
            lenders.setdefault(source.listed.risk.rows, source)
    found = []
    for source in sources:
        lender = lenders[source.listed.risk.rows] if source.is_unrecorded else source
        found.append(source if lender is source else source.borrowing(lender))
    return found

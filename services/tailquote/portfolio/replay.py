"""Today's quotes, replayed on the years that their contracts recorded."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from tailquote.event_record import EventRecord
from tailquote.portfolio.book import Line, Stream, by_stream
from tailquote.portfolio.ledger import Hits, Ledger
from tailquote.records import Bools, Floats, Ints

CALENDAR = "calendar"
MOST_YEARS_LISTED = 10_000


def clock_of(stream: Stream) -> str | None:
    """Equal for streams whose years mean the same; None for one with no years."""
    record = stream.priced.record
    if record is None or record.span is None:
        return None
    return CALENDAR if record.span.clock == "calendar" else f"periods of {stream.risk.catalogue}"


def replayable(lines: Sequence[Line]) -> list[Line]:
    """The quotes that know calendar years; or else the most that know one model's periods."""
    clocks = {
        stream: clock_of(stream)
        for stream in by_stream(lines)
        if (record := stream.priced.record) and len(record.observed_years) <= MOST_YEARS_LISTED
    }
    counts = Counter(clock for line in lines if (clock := clocks.get(line.stream)))
    if not counts:
        return []
    chosen = CALENDAR if CALENDAR in counts else max(sorted(counts), key=counts.__getitem__)
    return [line for line in lines if clocks.get(line.stream) == chosen]


@dataclass(frozen=True)
class Replay:
    """The vectors follow the years that every record has, in the book's money."""

    years: Ints
    payouts: Floats
    reinstatements: Floats
    ground_up: Floats
    """What the contracts would have paid with no terms."""
    complete: Bools
    start_months: frozenset[int]

    @classmethod
    def of(cls, lines: Sequence[Line]) -> Self:
        """All the quotes must be on one clock."""
        streams = by_stream(lines)
        records = {stream: record for stream in streams if (record := stream.priced.record)}
        years = reduce(np.intersect1d, (record.observed_years for record in records.values()))
        amounts, complete = np.zeros((3, len(years))), np.ones(len(years), dtype=bool)
        for stream, record in records.items():
            at = record.observed_years.searchsorted(years)
            amounts += _by_year(stream, record, streams[stream])[:, at]
            if record.as_if:
                complete &= record.as_if.complete_at(stream.floor(streams[stream]))[at]
        months = frozenset(record.span.start_month for record in records.values() if record.span)
        return cls(years, amounts[0], amounts[1], amounts[2], complete, months)


def _by_year(stream: Stream, record: EventRecord, lines: Sequence[Line]) -> Floats:
    """Payouts, reinstatement premiums and payouts with no terms, each as a row.

    A year that has several samples, or several periods of which a quote covers one, has their mean.
    """
    events, year_count = np.arange(len(record.payouts)), len(record.observed_years)
    if stream.is_yearly:
        places, years = record.year_places, np.arange(record.year_count) % year_count
    else:
        places, years = events, record.year_places % year_count
    as_if = record.as_if
    factors = 1 / (as_if.exposures * as_if.reported_shares) if as_if else None
    ledger = Ledger(len(years), len(events))
    for _ in ledger.enter(Hits(places, record.payouts, events, factors), lines):
        pass
    whole = stream.worth * np.bincount(places, record.payouts, len(years))
    rows = ledger.payouts, ledger.reinstatements, whole if factors is None else whole * factors
    sums = np.array([np.bincount(years, row, year_count) for row in rows])
    return np.asarray(sums / np.maximum(np.bincount(years, minlength=year_count), 1))

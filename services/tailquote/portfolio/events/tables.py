"""Tables that keep their own years, and have the same ones."""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from tailquote.event_record import EventRecord
from tailquote.portfolio.book import Line, Stream
from tailquote.portfolio.events.block import Block, Timeline
from tailquote.portfolio.events.matching import (
    Listed,
    first_to_name,
    identities,
    one_to_one,
    paired,
)
from tailquote.portfolio.events.severity import ListedPayouts
from tailquote.portfolio.ledger import Hits
from tailquote.portfolio.result import Bond
from tailquote.records import Bools, Ints

_MOST_EVENTS = 2_000_000


class TableBlock(Block):
    """The years stand once for each sample, and again for each draw of the uncertain losses."""

    def __init__(self, lines: Sequence[Line], simulated_years: int, seed: int) -> None:
        super().__init__(lines)
        self._seed = seed
        self.records = {stream: stream.table for stream in self.streams if stream.table}
        records = self.records.values()
        # A table with fewer samples repeats them, so that each keeps its own law.
        self.own_years = math.lcm(*(record.year_count for record in records))
        self._draws = 1
        if not self.is_exact:
            events = sum(len(one.payouts) * self.own_years // one.year_count for one in records)
            wanted = math.ceil(simulated_years / self.own_years)
            self._draws = max(min(wanted, _MOST_EVENTS // events), 1)

    @property
    def fixed_years(self) -> int:
        return self.own_years * self._draws

    @property
    def is_exact(self) -> bool:
        return all(record.deviations is None for record in self.records.values())

    @property
    def bonds(self) -> list[Bond]:
        return [*super().bonds, "same_years"] if self.risks[1:] else super().bonds

    @cached_property
    def _lists(self) -> list[Listed]:
        return [Listed.of(stream.risk, record) for stream, record in self.records.items()]

    @cached_property
    def _origins(self) -> list[Ints]:
        """One number for an event in a year, whatever its sample."""
        numbers = identities(self._lists)
        if len(numbers) == 1 and self._lists[0].ids is None:
            return numbers
        return paired(numbers, [one.years for one in self._lists if one.years is not None])

    def _repeats(self, record: EventRecord) -> int:
        return self.fixed_years // record.year_count

    def timeline(self, year_count: int) -> Timeline:
        years, origins = [], []
        for record, own in zip(self.records.values(), self._origins, strict=True):
            shifts = record.year_count * np.arange(self._repeats(record))
            years.append((shifts[:, None] + record.year_places).ravel())
            origins.append(np.tile(own, len(shifts)))
        events = one_to_one(paired(origins, years)) if years[1:] else [np.arange(len(years[0]))]
        count = 1 + max(int(own.max(initial=-1)) for own in events)
        all_years, all_origins = np.empty((2, count), dtype=np.intp)
        for own, own_years, own_origins in zip(events, years, origins, strict=True):
            all_years[own], all_origins[own] = own_years, own_origins
        events_of = dict(zip(self.records, events, strict=True))
        # An event's uncertainty is drawn once, for all the tables that hold it.
        rng = np.random.default_rng([self._seed, self.number])
        chances = None if self.is_exact else 1 - rng.random(count)

        def hits(stream: Stream, wanted: Bools | None) -> Hits:
            record, own = self.records[stream], events_of[stream]
            at = np.arange(len(own)) if wanted is None else np.flatnonzero(wanted[all_years[own]])
            own = own[at]
            if self._repeats(record) > 1:
                at %= len(record.payouts)
            amounts = record.payouts[at]
            if chances is not None and record.deviations is not None:
                amounts = ListedPayouts.of(record, 1).pay(at, chances[own])
            uplift = None if record.uplift == 1 else np.full(self.fixed_years, record.uplift)
            return Hits(all_years[own], amounts, own, uplift)

        name_of = partial(first_to_name, self._lists, self._origins)
        return Timeline(self.fixed_years, all_years, all_origins, name_of, hits)

"""Draws the years of contracts that share their events, so that each keeps its own law."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial, reduce

import numpy as np
from scipy.special import gammaincinv

from tailquote.errors import InputError
from tailquote.frequency import Frequency
from tailquote.portfolio.book import Line, Risk, Stream
from tailquote.portfolio.events.block import Block, Timeline
from tailquote.portfolio.events.matching import first_to_name, same_events
from tailquote.portfolio.events.sources import EventSource, with_borrowed_events
from tailquote.portfolio.ledger import Hits
from tailquote.portfolio.result import Bond
from tailquote.records import Bools, Floats, Ints

# Where the events of all the years asked for would be more than this, fewer years are drawn.
_MOST_EVENTS = 4_000_000
_FEWEST_YEARS = 100
_MOST_A_YEAR = 100_000


@dataclass(frozen=True)
class _Urn:
    """Each event of the block's joint list, at the most that any stream needs of it."""

    rates: Floats
    reach: Floats
    """No stream is hit where the event's chance is above this."""
    sizes: Floats

    @property
    def total(self) -> float:
        return float(self.rates @ self.reach)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Events and their chances, spread evenly from the worst to the mildest, then shuffled."""
        order = np.argsort(-self.sizes, kind="stable")
        order = order[(self.rates * self.reach)[order] > 0]
        edges = np.append(0.0, np.cumsum((self.rates * self.reach)[order]))
        spots = _evenly(count, rng) * edges[-1]
        places = edges[1:-1].searchsorted(spots)
        return order[places], (spots - edges[places]) / self.rates[order[places]]


class DrawnBlock(Block):
    """Either contracts priced per year, or the quotes on one contract that is priced per period."""

    def __init__(self, lines: Sequence[Line], seed: int) -> None:
        super().__init__(lines)
        self._seed = seed
        self._is_yearly = lines[0].stream.is_yearly

    @cached_property
    def sources(self) -> dict[Risk, EventSource]:
        firsts = {stream.risk: stream for stream in reversed(self.streams)}
        found = with_borrowed_events([EventSource.of(firsts[risk]) for risk in self.risks])
        if self.has_several_spans:
            shared = reduce(np.intersect1d, self._spans)
            found = [source.within(shared) for source in found]
        return dict(zip(self.risks, found, strict=True))

    @cached_property
    def _spans(self) -> list[Ints]:
        records = {stream.risk: stream.priced.record for stream in self.streams}.values()
        return [record.observed_years for record in records if record and record.span]

    @property
    def has_several_spans(self) -> bool:
        return any(not np.array_equal(years, self._spans[0]) for years in self._spans)

    @property
    def bonds(self) -> list[Bond]:
        borrowed = sum(source.is_borrowed for source in self.sources.values())
        bonds = super().bonds
        if len(self.risks) - borrowed > 1:
            bonds.append("same_events")
        return [*bonds, "same_rows"] if borrowed else bonds

    @cached_property
    def _numbers(self) -> dict[Risk, Ints]:
        """Each contract's events, as places in the joint list."""
        lists = [source.listed for source in self.sources.values()]
        return dict(zip(self.risks, same_events(lists), strict=True))

    def _urn(self) -> _Urn:
        count = 1 + max(int(numbers.max()) for numbers in self._numbers.values())
        rates, reach, sizes = np.zeros((3, count))
        for stream, lines in self.streams.items():
            severity, own = (
                self.sources[stream.risk].severity(stream, 1),
                self._numbers[stream.risk],
            )
            own_reach = severity.reach(stream.floor(lines)) if self._is_yearly else 1.0
            rates[own] = np.maximum(rates[own], severity.rates)
            reach[own] = np.maximum(reach[own], own_reach * (severity.rates > 0))
            sizes[own] += stream.worth * severity.sizes
        return _Urn(rates, reach, sizes)

    def timeline(self, year_count: int) -> Timeline:
        urn, rng = self._urn(), np.random.default_rng([self._seed, self.number])
        year_count = self._years_that_fit(year_count, urn.total)
        busy = cache(partial(_busyness, _evenly(year_count, rng)))
        shapes = {_gamma_shape(stream.frequency) for stream in self.streams}
        busiest = reduce(np.maximum, map(busy, shapes))
        years = np.arange(year_count)
        if self._is_yearly:
            years = np.repeat(years, rng.poisson(urn.total * busiest))
        origins, chances = urn.draw(len(years), rng)
        # A stream that needs fewer events than the urn holds keeps those whose mark is low enough.
        marks = rng.random(len(years)) * urn.rates[origins] * busiest[years]
        draws_of = _Draws(origins, len(urn.rates))

        def hits(stream: Stream, wanted: Bools | None) -> Hits:
            severity = self.sources[stream.risk].severity(stream, year_count)
            numbers = self._numbers[stream.risk]
            reach = severity.reach(stream.floor(self.streams[stream]))
            own = np.flatnonzero(reach) if self._is_yearly else np.arange(len(reach))
            at, places = draws_of.events(numbers[own], None if wanted is None else wanted[years])
            own = own[places]
            if self._is_yearly:
                rates = severity.rates[own] * busy(_gamma_shape(stream.frequency))[years[at]]
                kept = (marks[at] < rates) & (chances[at] <= reach[own])
                at, own = at[kept], own[kept]
            amounts = severity.pay(own, chances[at]) if len(at) else np.empty(0)
            return Hits(years[at], amounts, at)

        lists = [source.listed for source in self.sources.values()]
        name_of = partial(first_to_name, lists, list(self._numbers.values()))
        return Timeline(year_count, years, origins, name_of, hits)

    def _years_that_fit(self, year_count: int, events_a_year: float) -> int:
        if events_a_year > _MOST_A_YEAR:
            raise InputError(
                "too_many_events",
                f"{events_a_year:,.0f} events a year reach the quotes on {self.name}, and at most "
                f"{_MOST_A_YEAR:,} can be drawn. Leave out the lowest layer, or calibrate it on "
                "yearly totals with `one_per_period`.",
                field="quote_ids",
            )
        return min(year_count, max(int(_MOST_EVENTS / max(events_a_year, 1)), _FEWEST_YEARS))


class _Draws:
    """Finds the draws of some events. One site is hit by few of a catalogue's storms."""

    def __init__(self, origins: Ints, event_count: int) -> None:
        self._origins, self._counts = origins, np.bincount(origins, minlength=event_count)

    @cached_property
    def _by_event(self) -> Ints:
        return np.argsort(self._origins)

    def events(self, events: Ints, wanted: Bools | None) -> tuple[Ints, Ints]:
        """The wanted draws of these events in order of time, and each one's place in `events`."""
        places = np.full(len(self._counts), -1)
        places[events] = np.arange(len(events))
        counts = self._counts[events]
        if 4 * counts.sum() > len(self._origins):
            at = np.flatnonzero(places[self._origins] >= 0)
        else:
            shifts = np.cumsum(self._counts)[events] - np.cumsum(counts)
            at = np.sort(self._by_event[np.arange(counts.sum()) + np.repeat(shifts, counts)])
        if wanted is not None:
            at = at[wanted[at]]
        return at, places[self._origins[at]]


def _evenly(count: int, rng: np.random.Generator) -> Floats:
    """Uniform draws above 0, one from each of `count` equal stretches, in a random order."""
    return (rng.permutation(count) + 1 - rng.random(count)) / max(count, 1)


def _gamma_shape(frequency: Frequency) -> float | None:
    """A negative binomial count is Poisson at a rate that varies by year with this gamma law."""
    extra = frequency.dispersion - 1
    return frequency.count / extra if extra else None


def _busyness(chances: Floats, shape: float | None) -> Floats:
    """What multiplies the rate in each year. A busy year is busy for every contract."""
    if shape is None:
        return np.ones(len(chances))
    return np.asarray(gammaincinv(shape, 1 - chances) / shape)

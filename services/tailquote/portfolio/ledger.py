"""Applies many quotes' terms to the same events, visiting only those that reach each layer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from tailquote.portfolio.book import Line
from tailquote.pricing.cover import Cover
from tailquote.pricing.real_years import part_between
from tailquote.records import Bools, Floats, Ints

# Layers whose attachments lie within this ratio share one selection of the events.
_RUNG = 1.08


@dataclass(frozen=True)
class Hits:
    """What one stream pays on each event before any terms, in order of year and time."""

    years: Ints
    amounts: Floats
    events: Ints
    """Each one's number among the events of all the streams, where none stands twice."""
    factors: Floats | None = None
    """For every year, what multiplies its total before the annual terms."""

    def where(self, wanted: Bools) -> Self:
        at = np.flatnonzero(wanted)
        return type(self)(self.years[at], self.amounts[at], self.events[at], self.factors)


class Paid(NamedTuple):
    """One quote's payouts at 100%, in the contract's unit. It pays nothing in any other year."""

    line: Line
    years: Ints
    payouts: Floats
    reinstated: float
    """Its reinstatement premiums over all the years, as a multiple of its up-front premium."""


class Ledger:
    """The running totals of quotes, in the book's money."""

    def __init__(self, year_count: int, event_count: int) -> None:
        self.payouts = np.zeros(year_count)
        self.reinstatements = np.zeros(year_count)
        self.reinstatement_costs = np.zeros(year_count)
        """The expenses and brokerage on those premiums."""
        self.by_event = np.zeros(event_count)

    def enter(self, hits: Hits, lines: Sequence[Line]) -> Iterator[Paid]:
        """Adds quotes on one stream. The totals are whole once the last has been given."""
        for rung in _rungs(lines):
            hits = hits.where(hits.amounts > rung[0].stream.floor(rung))
            yield from self._enter_rung(hits, rung)

    def _enter_rung(self, hits: Hits, lines: Sequence[Line]) -> Iterator[Paid]:
        starts_a_year = np.diff(hits.years, prepend=-1) != 0
        years, places = hits.years[starts_a_year], np.cumsum(starts_a_year) - 1
        factors = None if hits.factors is None else hits.factors[years]
        payouts, reinstatements, costs = np.zeros((3, len(years)))
        by_event = np.zeros(len(places))
        for line in lines:
            cover = line.cover
            recovered = cover.layer.recover(hits.amounts)
            plain = np.bincount(places, recovered, len(years)).astype(np.float64, copy=False)
            totals = plain if factors is None else plain * factors
            paid, reinstated = cover.of_total(totals), 0.0
            payouts += line.scale * paid
            for start, stop, price in cover.paid_bands:
                restored = np.clip(totals - start, 0, stop - start)
                reinstatements += line.premium * price * restored
                costs += (1 - line.kept) * line.premium * price * restored
                reinstated += price * float(restored.sum())
            if cover.is_annual:
                recovered = _under_annual_terms(cover, recovered, places, plain)
            by_event += line.scale * recovered
            yield Paid(line, years, paid, reinstated)
        self.payouts[years] += payouts
        self.reinstatements[years] += reinstatements
        self.reinstatement_costs[years] += costs
        self.by_event[hits.events] += by_event


def _rungs(lines: Sequence[Line]) -> list[list[Line]]:
    rungs: list[list[Line]] = []
    for line in sorted(lines, key=lambda line: (line.cover.layer.attachment, line.quote_id)):
        if not rungs or line.cover.layer.attachment > _RUNG * rungs[-1][0].cover.layer.attachment:
            rungs.append([])
        rungs[-1].append(line)
    return rungs


def _under_annual_terms(cover: Cover, recovered: Floats, places: Ints, totals: Floats) -> Floats:
    """Each event's part of its year's recovery: the first bear the deductible, the last the cap."""
    changed = totals > (0 if cover.deductible else cover.cap)
    if not changed.any():
        return recovered
    at = np.flatnonzero(changed[places])
    amounts, years = recovered[at], places[at]
    # One sum runs across the years. Cutting each amount to the largest total that matters keeps a
    # vast loss from swamping the digits of later years.
    running, year_start = np.zeros((2, len(at)))
    largest = cover.end if cover.end < np.inf else cover.deductible
    np.cumsum(np.minimum(amounts[:-1], largest), out=running[1:])
    year_start[1:] = running[1:] * (years[1:] != years[:-1])
    before = running - np.maximum.accumulate(year_start)
    recovered = recovered.copy()
    recovered[at] = part_between(before, amounts, cover.deductible, cover.end)
    return recovered

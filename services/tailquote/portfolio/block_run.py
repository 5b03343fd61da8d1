"""What the quotes of one block pay in its years."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from tailquote.portfolio.book import Line
from tailquote.portfolio.events.block import Block, EventName, Timeline
from tailquote.portfolio.ledger import Ledger, Paid
from tailquote.portfolio.measures import sparse_cvar
from tailquote.records import Bools, Floats, Ints

WORST_EVENTS = 10


@dataclass(frozen=True)
class Years:
    """Equally likely years, in the book's money."""

    payouts: Floats
    reinstatements: Floats
    reinstatement_costs: Floats
    largest: Floats
    """The most that one event cost."""
    candidate: Floats
    """What the candidate pays, which is in none of the others."""

    @classmethod
    def empty(cls, count: int) -> Self:
        return cls(*np.zeros((5, count)))

    def add(self, other: Self, places: Ints) -> None:
        """Adds to each year the one of `other` at its place. They have no event in common."""
        self.payouts[:] += other.payouts[places]
        self.reinstatements[:] += other.reinstatements[places]
        self.reinstatement_costs[:] += other.reinstatement_costs[places]
        self.candidate[:] += other.candidate[places]
        np.maximum(self.largest, other.largest[places], out=self.largest)


class Alone(NamedTuple):
    """One quote on its own, over its block's years."""

    mean: float
    mean_error: float
    cvar: float
    reinstated: float
    """Its mean reinstatement premium, as a multiple of its up-front premium."""
    paying_years: int

    @classmethod
    def of(cls, paid: Paid, year_count: int, tail_share: float) -> Self:
        payouts, scale = paid.payouts, paid.line.scale
        mean = float(payouts.sum()) / year_count
        variance = max(float(payouts @ payouts) / year_count - mean**2, 0)
        return cls(
            mean=scale * mean,
            mean_error=scale * math.sqrt(variance / year_count),
            cvar=scale * sparse_cvar(payouts, year_count, tail_share),
            reinstated=paid.reinstated / year_count,
            paying_years=int(np.count_nonzero(payouts != 0)),
        )


class Costly(NamedTuple):
    origin: int
    name: EventName
    payout: float


@dataclass(frozen=True)
class BlockRun:
    block: Block
    year_count: int
    cvar: float
    alone: dict[Line, Alone]
    worst_events: list[Costly]


def run_block(
    block: Block, year_count: int, tail_share: float, tick: Callable[[], None]
) -> tuple[BlockRun, Years]:
    """`tick` is called after each quote."""
    timeline = block.timeline(year_count)
    count, alone = timeline.year_count, {}
    held, candidate = (Ledger(count, len(timeline.years)) for _ in range(2))
    for stream, lines in block.streams.items():
        hits = timeline.hits(stream, None)
        for ledger in (held, candidate):
            own = [line for line in lines if line.is_candidate == (ledger is candidate)]
            for paid in ledger.enter(hits, own):
                alone[paid.line] = Alone.of(paid, count, tail_share)
                tick()
    paying = np.flatnonzero(held.by_event > 0)
    largest = np.zeros(count)
    np.maximum.at(largest, timeline.years[paying], held.by_event[paying])
    worst = _worst_events(timeline, timeline.origins[paying], held.by_event[paying])
    run = BlockRun(block, count, sparse_cvar(held.payouts, count, tail_share), alone, worst)
    premiums = held.reinstatements, held.reinstatement_costs
    return run, Years(held.payouts, *premiums, largest, candidate.payouts)


def _worst_events(timeline: Timeline, origins: Ints, payouts: Floats) -> list[Costly]:
    most = np.zeros(origins.max(initial=0) + 1)
    np.maximum.at(most, origins, payouts)
    paying = np.flatnonzero(most)
    if len(paying) > WORST_EVENTS:
        paying = paying[most[paying] >= np.partition(most[paying], -WORST_EVENTS)[-WORST_EVENTS]]
    # Many events may take the whole of a limit. Those that cost most in all come first.
    in_all = np.bincount(origins, payouts, len(most))
    worst = paying[np.lexsort([-in_all[paying], -most[paying]])][:WORST_EVENTS]
    return [Costly(at, timeline.name_of(at), float(most[at])) for at in worst.tolist()]


def revisit(block: Block, timeline: Timeline, wanted: Bools, ledger: Ledger) -> Iterator[Paid]:
    """Each quote's payouts in some of the block's years."""
    for stream, lines in block.streams.items():
        yield from ledger.enter(timeline.hits(stream, wanted), lines)

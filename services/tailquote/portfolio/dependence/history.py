"""A block's real years, ranked from the best to the worst."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from tailquote.portfolio.dependence.ranks import Overlap, Scores
from tailquote.portfolio.events.block import Block
from tailquote.portfolio.replay import Replay, clock_of
from tailquote.records import Ints

FEWEST_YEARS = 3


@dataclass(frozen=True)
class History:
    clock: str
    start_month: int
    years: Ints
    ranks: Ints
    _scores: dict[bytes, Scores | None] = field(default_factory=dict)

    @classmethod
    def of(cls, block: Block) -> Self | None:
        """None where its contracts know no years."""
        lines = [line for line in block.lines if not line.is_candidate] or block.lines
        dated = [line for line in lines if clock_of(line.stream)]
        if not dated:
            return None
        first = min((line.stream for line in dated), key=lambda stream: stream.risk.number)
        replay = Replay.of([line for line in dated if clock_of(line.stream) == clock_of(first)])
        if len(replay.years) < FEWEST_YEARS:
            replay = Replay.of([line for line in dated if line.stream.risk is first.risk])
        # A high layer has seldom paid, so the contracts' whole payouts rank the years that it ties.
        amounts = np.column_stack([replay.payouts, replay.ground_up])
        ranks = np.unique(amounts, axis=0, return_inverse=True)[1].ravel()
        return cls(clock_of(first) or "", min(replay.start_months), replay.years, ranks)

    def overlap(self, other: Self) -> Overlap | None:
        """None where they share too few years, or those of either are all alike."""
        # A year from November has more in common with the next one from January than with its own.
        shift = round((self.start_month - other.start_month) / 12)
        _, own, others = np.intersect1d(
            self.years + shift, other.years, assume_unique=True, return_indices=True
        )
        if len(own) < FEWEST_YEARS:
            return None
        first, second = self.scores(own), other.scores(others)
        return Overlap.of(first, second) if first and second else None

    def scores(self, places: Ints) -> Scores | None:
        """Of some of the years. Most pairs in a book share the same ones."""
        key = places.tobytes()
        if key not in self._scores:
            self._scores[key] = Scores.of(self.ranks[places])
        return self._scores[key]

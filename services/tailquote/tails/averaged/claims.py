"""Losses that may be cut off at either end, and the knots that divide them into pieces."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from tailquote.records import Bools, Floats, Ints

# The thresholds halve the tail until the next would leave less than two thirds of this.
_SMALLEST_TAIL = 15
# Below the lowest threshold there are at most this many pieces, of at least this many losses.
_BODY_PIECES, _BODY_PIECE_LOSSES = 10, 5
# This many losses that could have been smaller than the smallest show that none is.
_ENOUGH_AT_RISK = 3
_NARROWEST_PIECE = 1e-9


@dataclass(frozen=True)
class Claims:
    """Positive losses in ascending order, each with what is known of how it was listed."""

    losses: Floats
    floors: Floats
    """The reporting threshold, under which this loss would not have been listed; or 0."""
    censored: Bools
    """True where the loss is known only to be at least this large."""

    @classmethod
    def of(cls, losses: Floats, floors: Floats, censored: Bools) -> Self:
        """Sorts them, and spreads equal uncensored losses over the range that rounds to them."""
        order = np.lexsort((floors, censored, losses))
        losses, floors, censored = losses[order], floors[order], censored[order]
        spread = losses.copy()
        spread[~censored] = _without_ties(losses[~censored])
        # What the spread takes under a threshold is folded back over it.
        spread = np.maximum(spread, 2 * floors - spread)
        order = np.argsort(spread, kind="stable")
        return cls(spread[order], floors[order], censored[order])

    def knots(self, lowest_floor: float) -> tuple[Floats, int]:
        """Ascending amounts that end the pieces, and the position of the first tail threshold.

        That one and all after it are the thresholds: half of the losses pass the first, a quarter
        the next, and so on. `lowest_floor` is the lowest reporting threshold of any year.
        """
        size, smallest = len(self.losses), self.losses[0]
        tails = [max(size / 2, min(size - 1, _SMALLEST_TAIL))]
        while tails[-1] / 2 >= 2 / 3 * _SMALLEST_TAIL:
            tails.append(tails[-1] / 2)
        tail_ranks = size - np.round(tails).astype(np.intp)
        pieces = min(tail_ranks[0] // _BODY_PIECE_LOSSES, _BODY_PIECES)
        body_ranks = np.linspace(0, tail_ranks[0], pieces, endpoint=False)[1:].astype(np.intp)

        # Where hardly a loss could have shown the lowest range, the first piece is carried down.
        shown = np.count_nonzero(self.floors < smallest) >= _ENOUGH_AT_RISK
        start = smallest if shown or not lowest_floor else min(lowest_floor, smallest)
        thresholds = self._below(tail_ranks)
        knots = np.concatenate([[start], self._below(body_ranks), thresholds])
        knots = knots[np.append(True, knots[1:] > knots[:-1] * (1 + _NARROWEST_PIECE))]
        return knots, int(knots.searchsorted(thresholds[0], side="right")) - 1

    def _below(self, ranks: Ints) -> Floats:
        """Midway, in logarithms, between each of these losses and the one before."""
        return np.asarray(np.sqrt(self.losses[ranks - 1]) * np.sqrt(self.losses[ranks]))

    def piece_counts(self, knots: Floats) -> tuple[Floats, Floats]:
        """For each piece: the uncensored losses in it, and the logarithmic length that all cross.

        A Pareto piece of slope a has the likelihood a^losses × exp(−a × length).
        """
        log_knots = np.log(knots)
        ends, starts = np.log(self.losses), np.log(np.maximum(self.floors, knots[0]))
        lengths = [
            (ends.clip(low, high) - starts.clip(low, high)).sum()
            for low, high in pairwise(log_knots)
        ]
        seen = np.diff(self.losses[~self.censored].searchsorted(knots))
        return seen.astype(np.float64), np.array(lengths)


def _without_ties(ascending: Floats) -> Floats:
    """Each run of equal values spread evenly about it, half way to its nearer neighbour."""
    values, firsts, counts = np.unique(ascending, return_index=True, return_counts=True)
    gaps = np.diff(values, prepend=0.0)
    widths = np.minimum(gaps, np.append(gaps[1:], np.inf))
    places = (np.arange(len(ascending)) - firsts.repeat(counts) + 0.5) / counts.repeat(counts)
    return np.asarray(ascending + widths.repeat(counts) * (places - 0.5))

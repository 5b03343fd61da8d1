"""What a stream pays when a recorded event is drawn.

Each draw comes with a chance between 0 and 1, which every stream reads alike: the smaller it is,
the worse the event turns out. That is what makes them pay together.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import betainc, betaincinv

from tailquote.beta import loss_shapes
from tailquote.event_record import EventRecord
from tailquote.exposure import SimulatedPayouts
from tailquote.laws import Law
from tailquote.laws.base import ROUNDING
from tailquote.records import Floats, Ints

_COARSE_CHANCES = np.append(np.linspace(1, 1 / 16, 16), 2.0 ** -np.arange(5, 44))
_STEPS_BETWEEN = 100


@dataclass(frozen=True)
class Severity(ABC):
    """The vectors follow the contract's list of events."""

    rates: Floats
    """How often each happens in a year."""
    sizes: Floats
    """Any measure of how bad each is."""

    @abstractmethod
    def reach(self, floor: float) -> Floats:
        """For each event, a chance above which it pays no more than `floor`."""

    @abstractmethod
    def pay(self, events: Ints, chances: Floats) -> Floats: ...


@dataclass(frozen=True)
class ListedPayouts(Severity):
    """The list is the law: each event pays its own size, or a Beta law around that."""

    exposures: Floats | None = None
    shapes: tuple[Floats, Floats] | None = None

    @classmethod
    def of(cls, record: EventRecord, count: float) -> Self:
        weights = np.ones(len(record.payouts)) if record.rates is None else record.rates
        shapes = None
        if record.deviations is not None and record.exposures is not None:
            shapes = loss_shapes(record.payouts, record.deviations, record.exposures)
        return cls(weights * (count / weights.sum()), record.payouts, record.exposures, shapes)

    def reach(self, floor: float) -> Floats:
        reach = (self.sizes > floor).astype(np.float64)
        if self.shapes is not None and self.exposures is not None:
            alpha, beta = self.shapes
            at = np.flatnonzero(np.isfinite(alpha))
            ratios = np.clip(floor / self.exposures[at], 0, 1)
            reach[at] = betainc(beta[at], alpha[at], 1 - ratios)
        return reach

    def pay(self, events: Ints, chances: Floats) -> Floats:
        amounts = self.sizes[events]
        if self.shapes is not None and self.exposures is not None:
            alpha, beta = self.shapes
            unsure = np.isfinite(alpha[events])
            at = events[unsure]
            ratios = betaincinv(alpha[at], beta[at], 1 - chances[unsure])
            amounts[unsure] = self.exposures[at] * ratios
        return amounts


@dataclass(frozen=True)
class CopiedPayouts(Severity):
    """The chance picks one of a storm's or an earthquake's copies, the same at every site."""

    copies: SimulatedPayouts

    @classmethod
    def of(cls, copies: SimulatedPayouts, count: float) -> Self:
        sizes = np.zeros(len(copies.ids))
        np.maximum.at(sizes, copies.events, copies.payouts)
        return cls(np.broadcast_to(count / len(sizes), len(sizes)), sizes, copies)

    def reach(self, floor: float) -> Floats:
        return (self.sizes > floor).astype(np.float64)

    def pay(self, events: Ints, chances: Floats) -> Floats:
        known = self.copies
        copy = np.cumsum(known.copy_chances)[:-1].searchsorted(1 - chances, side="right")
        wanted = events * known.copies_per_event + copy
        at = np.minimum(known.copies.searchsorted(wanted), len(known.copies) - 1)
        return np.where(known.copies[at] == wanted, known.payouts[at], 0.0)


@dataclass(frozen=True)
class RankedPayouts(Severity):
    """A fitted law, cut into one slice for each event in the order of their recorded payouts."""

    law: Law
    covered_share: float
    """Of the periods, those that the cover can pay in."""
    year_count: int

    @cached_property
    def _slices(self) -> tuple[Floats, Floats]:
        """The chance of a worse event than each, and that of an equal one."""
        _, places = np.unique(-self.sizes, return_inverse=True)
        equal = np.bincount(places, self.rates) / self.rates.sum()
        return (np.cumsum(equal) - equal)[places], np.maximum(equal, 1e-300)[places]

    @cached_property
    def _exceeded(self) -> Callable[[Floats], Floats]:
        is_a_search = type(self.law).exceeded is Law.exceeded
        return tabulated_inverse(self.law) if is_a_search else self.law.exceeded

    def reach(self, floor: float) -> Floats:
        worse, equal = self._slices
        passes = float(self.law.survival(floor)) if floor >= 0 else 1.0
        return np.clip(passes - worse, 0, equal) / equal

    def pay(self, events: Ints, chances: Floats) -> Floats:
        worse, equal = self._slices
        chances = (worse[events] + chances * equal[events]) / self.covered_share
        amounts = self._exceeded(np.clip(chances, 1e-300, 1))
        rarest = 1 / (self.year_count * float(self.rates.sum()) * self.covered_share)
        if 0 < self.law.tail_index < 1 and rarest < 0.01:
            # Much of a heavy tail's mean lies beyond what so many years will show. The one event
            # that is expected out there takes the mean of that tail, or the CVaR would be too low.
            start = float(self._exceeded(np.array([rarest]))[0])
            amounts[chances < rarest] = start + self.law.layer_mean(start, np.inf) / rarest
        return np.where(chances <= 1 + 1e-9, amounts, 0.0)


def tabulated_inverse(law: Law) -> Callable[[Floats], Floats]:
    """`law.exceeded`, read from a table, for a law that has to search for each answer.

    >>> from tailquote.laws import GpdLaw
    >>> tabulated_inverse(GpdLaw(shape=0.5, scale=5))(np.array([0.01])).round(2).tolist()
    [90.0]
    """
    coarse = law.exceeded(_COARSE_CHANCES)
    between = np.linspace(coarse[:-1], coarse[1:], _STEPS_BETWEEN + 1).ravel()
    amounts = np.unique(np.concatenate([between, law.atoms[0], law.kinks]))
    # Each amount stands twice, with the chance of reaching it and of passing it, so that an atom
    # such as a table's largest payout is drawn exactly.
    reaching = law.survival(amounts - np.abs(amounts) * ROUNDING - 1e-300)
    chances = np.column_stack([reaching, law.survival(amounts)]).ravel()
    hazards = np.maximum.accumulate(-np.log(np.clip(chances, 1e-300, 1)))
    amounts = np.repeat(amounts, 2)
    return lambda wanted: np.asarray(np.interp(-np.log(wanted), hazards, amounts))

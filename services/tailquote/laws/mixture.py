"""Laws in two parts: a list of amounts, and another law for the rest of the events."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tailquote.laws.base import Law
from tailquote.laws.discrete import DiscreteLaw, merge_atoms
from tailquote.records import Floats

TailPremiums = Callable[[Floats, Floats, Floats], Floats]
"""A layer's premium at each of some values of a tail's share, shape and scale."""


class Parts(NamedTuple):
    """An event follows `rest` with the chance `rest_share`, and otherwise `listed`."""

    listed: DiscreteLaw | None
    rest: Law
    rest_share: float


class MixtureLaw(Law):
    """The arithmetic of a law in two parts. A subclass says only how its parts are stored."""

    @property
    @abstractmethod
    def parts(self) -> Parts: ...

    def survival(self, x: ArrayLike) -> Floats:
        return self._mix(lambda part: part.survival(x), x)

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        return self._mix(lambda part: part.layer_mean(lower, upper), lower)

    def _mix(self, figure: Callable[[Law], Floats], start: ArrayLike) -> Floats:
        listed, rest, share = self.parts
        mixed = np.asarray(share * figure(rest))
        # Most quotes start above every listed amount, and are quicker for skipping those.
        lowest = start if isinstance(start, float) else np.asarray(start, float).min(initial=np.inf)
        if listed is None or lowest >= listed.upper_bound:
            return mixed
        return np.asarray(mixed + (1 - share) * figure(listed))

    @property
    def upper_bound(self) -> float:
        listed, rest, _ = self.parts
        return max(rest.upper_bound, listed.upper_bound if listed else 0)

    @property
    def tail_index(self) -> float:
        return self.parts.rest.tail_index

    @property
    def kinks(self) -> Floats:
        return self.parts.rest.kinks

    @cached_property
    def atoms(self) -> tuple[Floats, Floats]:
        listed, rest, share = self.parts
        values, chances = rest.atoms
        if listed is None or share == 1:
            return values, chances
        values = np.append(listed.values, values)
        chances = np.append((1 - share) * listed.probabilities, share * chances)
        if len(values) == len(listed.values):
            return values, chances
        return merge_atoms(values, chances, most=len(values))


class SplicedLaw(MixtureLaw):
    """The payouts as observed up to a threshold, and a generalised Pareto tail beyond it."""

    body: DiscreteLaw
    """The law of a payout that is not in the tail."""
    threshold: float
    tail_share: float
    """The chance of passing the threshold."""
    shape: float
    scale: float

    @abstractmethod
    def premiums(self, lower: float, upper: float, risk_aversion: float) -> TailPremiums:
        """The layer's premium under other tails, with the body as it is."""

    def body_gains(self, lower: float, upper: float, risk_aversion: float) -> Floats:
        """What that premium gains, to first order, from probability moved to each body atom."""
        return np.asarray((1 - self.tail_share) * self.body.values.clip(lower, upper))

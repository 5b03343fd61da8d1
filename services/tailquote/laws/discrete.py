"""A payout that takes finitely many values: a history, a step table, a list of events."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from tailquote.laws.base import Law
from tailquote.records import FloatArray, Floats

MOST_ATOMS = 20_000


class DiscreteLaw(Law):
    """Atoms and their probabilities.

    >>> law = DiscreteLaw.of([0, 10, 10, 40])
    >>> law.mean(), float(law.layer_mean(5, 25)), float(law.survival(10))
    (15.0, 7.5, 0.25)
    """

    kind: Literal["discrete"] = "discrete"
    values: FloatArray
    """Ascending."""
    probabilities: FloatArray

    @classmethod
    def of(cls, values: ArrayLike, weights: ArrayLike | None = None) -> "DiscreteLaw":
        """The law of a sample, or of events in proportion to `weights`."""
        atoms, masses = merge_atoms(values, weights)
        return cls(values=atoms, probabilities=masses / masses.sum())

    @cached_property
    def _beyond(self) -> Floats:
        """P(X ≥ values[i]), summed from the top so that a remote tail keeps its digits."""
        return np.append(np.minimum(np.cumsum(self.probabilities[::-1])[::-1], 1.0), 0.0)

    @cached_property
    def _areas(self) -> tuple[Floats, Floats]:
        """The integral of the survival from the first atom to each, and from each to the last."""
        steps = np.diff(self.values) * self._beyond[1:-1]
        return np.append(0.0, np.cumsum(steps)), np.append(np.cumsum(steps[::-1])[::-1], 0.0)

    def survival(self, x: ArrayLike) -> Floats:
        return np.asarray(self._beyond[np.searchsorted(self.values, np.asarray(x), side="right")])

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        top = self.values[-1]
        low, high = np.minimum(lower, top), np.minimum(upper, top)
        i = self.values[:-1].searchsorted(low, side="right")
        j = self.values[1:].searchsorted(high, side="right")
        # Of the two differences take the one of smaller terms, or one vast loss swamps a low layer.
        before, after = self._areas
        across = (
            (self.values[i] - low) * self._beyond[i]
            + np.where(before[j] < after[i], before[j] - before[i], after[i] - after[j])
            + (high - self.values[j]) * self._beyond[j + 1]
        )
        within = (high - low) * self._beyond[i]
        return np.asarray(np.where(high <= self.values[i], within, across))

    def exceeded(self, chances: Floats) -> Floats:
        # Ten of a hundred rows are a chance of 0.1, whatever the rounding of their sum.
        return self.values[np.searchsorted(-self._beyond[1:], -chances * (1 + 1e-10))]

    @property
    def upper_bound(self) -> float:
        return float(self.values[-1])

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        return self.values, self.probabilities

    def mean(self) -> float:
        # Unlike the integral from 0, this is also right for a swap that can pay less than 0.
        return float(self.values @ self.probabilities)


def merge_atoms(
    values: ArrayLike, weights: ArrayLike | None = None, *, most: int = MOST_ATOMS
) -> tuple[Floats, Floats]:
    """Distinct ascending values, and the total weight on each.

    Past `most` of them, the largest half stay as they are and the rest merge with their
    neighbours into their mean. That keeps the mean, and moves a layer only by the part of one
    group that its end cuts through. Heavy atoms, such as zero or a floor, stay whole.
    """
    atoms, inverse = np.unique(np.asarray(values, dtype=np.float64), return_inverse=True)
    given = None if weights is None else np.asarray(weights, dtype=np.float64)
    masses = np.bincount(inverse, weights=given).astype(np.float64)
    atoms, masses = atoms[masses > 0], masses[masses > 0]
    if len(atoms) <= most:
        return atoms, masses
    body = len(atoms) - most // 2
    by_rank = np.linspace(0, body, most // 4, endpoint=False).astype(np.intp)
    heavy = np.flatnonzero(masses[:body] > masses.sum() / (most // 8))
    starts = np.unique(np.concatenate([by_rank, heavy, heavy + 1, np.arange(body, len(atoms))]))
    merged = np.add.reduceat(masses, starts)
    offsets = atoms - np.repeat(atoms[starts], np.diff(starts, append=len(atoms)))
    return atoms[starts] + np.add.reduceat(masses * offsets, starts) / merged, merged

"""Hill's estimate for many tails at once, and how far the data must be tilted to move it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailquote.excess_layer.inputs import Tail
from tailquote.numerics.roots import step_to
from tailquote.records import Floats, Ints
from tailquote.tails.gpd import pool

_NO_SHORTFALL = 1e-12
_STEEPEST_TILT = 1e12


class Tilt(NamedTuple):
    """The weights w nearest to equal that give a tail index γ = Σ w·e ÷ Σ w·δ."""

    tail_index: Floats
    divergence: Floats
    """K = Σ w ln(k·w); infinite where no weights give that γ."""
    slope: Floats
    """dK ÷ d ln γ."""


@dataclass(frozen=True)
class HillTails:
    """A row for each tail, out of `rows` losses. Short ones are padded with a count of 0."""

    log_excesses: Floats
    counts: Floats
    observed: Floats
    """δ: 1 where the loss is uncensored."""
    thresholds: Floats
    rows: int

    @classmethod
    def of(cls, tails: Sequence[Tail], rows: int) -> "HillTails":
        pooled = [pool(tail.log_excesses, tail.censored) for tail in tails]
        padded = np.empty((3, len(tails), max(len(values) for values, _, _ in pooled)))
        for row, (values, counts, observed) in enumerate(pooled):
            padded[:, row, : len(values)] = values, counts, observed
            padded[:, row, len(values) :] = [[values[0]], [0], [observed[0]]]
        return cls(padded[0], padded[1], padded[2], np.array([t.threshold for t in tails]), rows)

    @cached_property
    def tail_counts(self) -> Floats:
        return np.asarray(self.counts.sum(axis=1))

    @cached_property
    def uncensored_counts(self) -> Floats:
        return _row_dot(self.counts, self.observed)

    @cached_property
    def shares(self) -> Floats:
        """p̂ = k ÷ n."""
        return self.tail_counts / self.rows

    @cached_property
    def tail_indices(self) -> Floats:
        """γ̂ = Σ e ÷ Σ δ."""
        return _row_dot(self.counts, self.log_excesses) / self.uncensored_counts

    @cached_property
    def _extremes(self) -> tuple[Floats, Floats]:
        return self.log_excesses.min(axis=1), self.log_excesses.max(axis=1)

    @cached_property
    def _any_censored(self) -> bool:
        return not self.observed.all()

    def tilt(self, steps: Floats, at: Ints) -> Tilt:
        """Tilts the tails `at` so that ln γ moves by about `steps`."""
        estimates = self.tail_indices[at]
        if self._any_censored:
            return self.tilt_to(estimates * np.exp(steps), at)
        # Without censoring w ∝ exp(t·e), so a given t needs no search.
        t = steps / estimates
        lowest, highest = self._extremes
        origin = np.where(t > 0, highest[at], lowest[at])
        shifted = self.log_excesses[at] - origin[:, None]
        weights = np.exp(t[:, None] * shifted)
        weights *= self.counts[at]
        totals = weights.sum(axis=1)
        offset = _row_dot(weights, shifted) / totals
        divergence = t * offset - np.log(totals / self.tail_counts[at])
        return Tilt(origin + offset, np.maximum(divergence, 0), t * (origin + offset))

    def tilt_to(self, tail_indices: Floats, at: Ints) -> Tilt:
        """Tilts each of the tails `at` until Hill's weighted estimate is its `tail_indices`.

        With e the log excesses, that makes Σ w·(e − γδ) vanish. The nearest such weights are
        proportional to exp(t·(e − γδ)), which leaves one number t to find for each tail.
        """
        signs = np.where(tail_indices < self.tail_indices[at], -1.0, 1.0)
        gains = signs[:, None] * (self.log_excesses[at] / tail_indices[:, None] - self.observed[at])
        shares = self.counts[at] / self.tail_counts[at, None]
        best, shortfall = gains.max(axis=1), -_row_dot(shares, gains)
        gains -= best[:, None]

        def rise(t: Floats, which: Ints) -> Floats:
            weights = shares[which] * np.exp(t[:, None] * gains[which])
            mean = _row_dot(weights, gains[which]) / weights.sum(axis=1)
            return np.asarray(mean + best[which] + shortfall[which])

        unmoved = shortfall < _NO_SHORTFALL
        possible = best > 0
        t = step_to(rise, np.where(possible & ~unmoved, shortfall, 0), shortfall, _STEEPEST_TILT)
        weights = shares * np.exp(t[:, None] * gains)
        totals = weights.sum(axis=1)
        divergence = np.maximum(-t * best - np.log(totals), 0)
        slope = signs * t * _row_dot(weights, self.observed[at]) / totals
        return Tilt(tail_indices, np.where(possible | unmoved, divergence, np.inf), slope)

    @property
    def longest_step(self) -> float:
        """A step of `tilt` that leaves nearly all the weight on the most extreme losses."""
        return 30.0 if self._any_censored else 1e9


def _row_dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.vecdot(first, second))

"""The Cramér–Lundberg surplus, simulated by exponential tilting.

Time is counted in expected events. S is the claims kept less the premium kept, and ruin is S
passing the reserve. With κ(θ) = E[exp(θX)] − 1 − θ·income, the process tilted by θ has claims
weighted by exp(θX) arriving at the rate E[exp(θX)]. A path ruined at time τ then counts for
exp(−θ·S + τ·κ(θ)), which is unbiased at any θ (Siegmund's algorithm, where κ(θ) = 0).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr

from tailquote.laws import DiscreteLaw
from tailquote.method import Progress, no_progress
from tailquote.records import Floats
from tailquote.ruin.solver.criteria import LARGEST_EXPONENT, LUNDBERG, rising_root

_BLOCK = 2**16


class Claims(Protocol):
    """The law of X, the part of a claim that the insurer keeps."""

    @property
    def steepest(self) -> float:
        """The largest tilt that can be used."""

    def moment(self, order: int, tilt: float = 0.0) -> float:
        """E[X^order · exp(tilt·X)]."""

    def lundberg_rate(self, drift: float) -> float: ...

    def draw(self, tilt: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats: ...


@dataclass(frozen=True)
class ResampledClaims:
    law: DiscreteLaw

    @property
    def steepest(self) -> float:
        return LARGEST_EXPONENT / (self.law.upper_bound if self.law.upper_bound > 0 else self._size)

    def moment(self, order: int, tilt: float = 0.0) -> float:
        return float(self._weights(tilt) @ self.law.values**order)

    def lundberg_rate(self, drift: float) -> float:
        return LUNDBERG.rate(self.law.values, drift, self.law.probabilities)

    def draw(self, tilt: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        ladder = np.cumsum(self._weights(tilt))
        rungs = np.searchsorted(ladder[:-1], ladder[-1] * rng.random(shape))
        return np.asarray(self.law.values[rungs])

    @property
    def _size(self) -> float:
        return float(np.abs(self.law.values).max()) or 1.0

    def _weights(self, tilt: float) -> Floats:
        return self.law.probabilities * np.exp(tilt * self.law.values)


@dataclass(frozen=True)
class ExponentialClaims:
    mean: float

    @property
    def steepest(self) -> float:
        return (1 - 1e-6) / self.mean

    def moment(self, order: int, tilt: float = 0.0) -> float:
        return (1, 1, 2)[order] * self.mean**order / (1 - tilt * self.mean) ** (order + 1)

    def lundberg_rate(self, drift: float) -> float:
        return drift / (self.mean * (self.mean + drift))

    def draw(self, tilt: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return rng.exponential(self.mean / (1 - tilt * self.mean), shape)


@dataclass(frozen=True)
class Estimate:
    probability: float
    standard_error: float
    ruined: int
    """Paths that were ruined under the tilt."""


@dataclass(frozen=True)
class Surplus:
    """An insurer that starts from `reserve` and expects to gain `drift` on each event."""

    claims: Claims
    drift: float
    reserve: float

    @cached_property
    def income(self) -> float:
        """The premium kept, for each expected event."""
        return self.claims.moment(1) + self.drift

    @cached_property
    def lundberg_rate(self) -> float:
        return self.claims.lundberg_rate(self.drift)

    @property
    def diffusion_rate(self) -> float:
        return 2 * self.drift / self.claims.moment(2) if self.drift > 0 else 0.0

    def diffusion_probability(self, horizon: float) -> float:
        """That Brownian motion with the same drift and variance reaches 0 within the horizon."""
        variance, gain = self.claims.moment(2), self.drift * horizon
        if not variance:
            return float(self.reserve + gain <= 0)
        spread = np.sqrt(variance * horizon)
        reflected = (
            log_ndtr((gain - self.reserve) / spread) - 2 * self.drift * self.reserve / variance
        )
        return min(float(ndtr(-(gain + self.reserve) / spread) + np.exp(min(reflected, 0))), 1.0)

    def cumulant(self, tilt: float) -> float:
        """κ(tilt)."""
        if tilt == self.lundberg_rate:
            return 0.0
        return self.claims.moment(0, tilt) - 1 - tilt * self.income

    def tilt_for(self, horizon: float) -> float:
        """The Lundberg rate, or the steeper tilt under which ruin typically comes in time."""
        pace = (self.reserve + np.sqrt(self.claims.moment(2))) / horizon
        steepest = self.claims.steepest
        if self._pace(self.lundberg_rate) >= pace:
            return self.lundberg_rate
        if self._pace(steepest) <= pace:
            return steepest
        return rising_root(lambda tilt: self._pace(min(tilt, steepest)) / pace - 1, steepest / 2)

    def claims_per_path(self, tilt: float, horizon: float) -> float:
        """Roughly how many claims a path takes to be ruined or to reach the horizon."""
        pace, arrivals = self._pace(tilt), self.claims.moment(0, tilt)
        way = self.reserve + np.sqrt(self.claims.moment(2, tilt) / arrivals)
        return float(1 + arrivals * min(way / pace if pace > 0 else np.inf, horizon))

    def log_bound(self, tilt: float, horizon: float) -> float:
        """The logarithm of the most that one path can count for."""
        growth = self.cumulant(tilt)
        return -tilt * self.reserve + (growth * horizon if growth > 0 else 0.0)

    def _pace(self, tilt: float) -> float:
        """κ′(tilt), the speed at which the tilted process heads for ruin."""
        return self.claims.moment(1, tilt) - self.income

    def simulate(
        self,
        horizon: float,
        tilt: float,
        repeats: int,
        rng: np.random.Generator,
        progress: Progress = no_progress,
    ) -> Estimate:
        """The probability of ruin within the horizon. A tilt of 0 is plain simulation."""
        logs = []
        for start in range(0, repeats, _BLOCK // 8):
            time, shortfall = self._ruins(horizon, tilt, min(_BLOCK // 8, repeats - start), rng)
            logs.append(time * self.cumulant(tilt) - tilt * shortfall)
            progress(min((start + _BLOCK // 8) / repeats, 1))
        ruined = np.concatenate(logs)
        if not len(ruined):
            return Estimate(0.0, 0.0, 0)
        weights = np.zeros(repeats)
        weights[: len(ruined)] = np.exp(ruined - ruined.max())
        scale = float(np.exp(ruined.max()))
        error = scale * float(weights.std(ddof=1) / np.sqrt(repeats))
        return Estimate(min(scale * float(weights.mean()), 1.0), error, len(ruined))

    def _ruins(
        self, horizon: float, tilt: float, paths: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """τ and S at τ, for each path that is ruined within the horizon."""
        wait = 1 / self.claims.moment(0, tilt)
        stride = int(min(self.claims_per_path(tilt, horizon) / 4, _BLOCK)) + 1
        clock, level = np.zeros((2, paths, 1))
        times, levels = [], []
        while len(clock):
            shape = len(clock), min(stride, _BLOCK // len(clock))
            waits, claims = rng.exponential(wait, shape), self.claims.draw(tilt, shape, rng)
            time = clock + np.cumsum(waits, axis=1)
            after = level + np.cumsum(claims - self.income * waits, axis=1)
            peak = np.maximum(after, after - claims) if self.income < 0 else after
            passed = peak > self.reserve
            ended = passed.any(axis=1)
            first = np.flatnonzero(ended), passed[ended].argmax(axis=1)
            when, depth = time[first], after[first]
            if self.income < 0:
                # An insurer that pays more premium than it earns can be ruined between claims.
                early = np.maximum(depth - claims[first] - self.reserve, 0)
                when, depth = when + early / self.income, np.where(early > 0, self.reserve, depth)
            times.append(when[when <= horizon])
            levels.append(depth[when <= horizon])
            going = ~ended & (time[:, -1] <= horizon)
            clock, level = time[going, -1:], after[going, -1:]
        return np.concatenate(times), np.concatenate(levels)

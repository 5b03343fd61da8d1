"""The surplus under each model: claim by claim, and period by period."""

from functools import cached_property

import numpy as np

from tailquote.records import Floats
from tailquote.ruin.solver.criteria import rising_root
from tailquote.ruin.studies.surplus import BLOCK, Surplus


class PoissonSurplus(Surplus):
    """Claims arrive as a Poisson process, and time is counted in expected claims.

    κ(θ) = E[exp(θX)] − 1 − θ·income, and tilted claims arrive at the rate E[exp(θX)].
    """

    @property
    def variance(self) -> float:
        return self.claims.moment(2)

    @cached_property
    def lundberg_rate(self) -> float:
        return self.claims.lundberg_rate(self.drift)

    def cumulant(self, tilt: float) -> float:
        if tilt == self.lundberg_rate:
            return 0.0
        return self.claims.moment(0, tilt) - 1 - tilt * self.income

    def claims_per_path(self, tilt: float, horizon: float) -> float:
        pace, arrivals = self._pace(tilt), self.claims.moment(0, tilt)
        way = self.reserve + np.sqrt(self.claims.moment(2, tilt) / arrivals)
        return float(1 + arrivals * min(way / pace if pace > 0 else np.inf, horizon))

    def _pace(self, tilt: float) -> float:
        return self.claims.moment(1, tilt) - self.income

    def _ruins(
        self, horizon: float, tilt: float, paths: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        wait = 1 / self.claims.moment(0, tilt)
        stride = int(min(self.claims_per_path(tilt, horizon) / 4, BLOCK)) + 1
        clock, level = np.zeros((2, paths, 1))
        times, levels = [], []
        while len(clock):
            shape = len(clock), min(stride, BLOCK // len(clock))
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


class PeriodSurplus(Surplus):
    """One loss and one premium in each period, with ruin tested at the period's end.

    κ(θ) = ln E[exp(θX)] − θ·income. Only X − income matters, so resampled losses are best given
    net of the premium, which keeps exp(θX) in range at any tilt that is needed.
    """

    @property
    def variance(self) -> float:
        return max(self.claims.moment(2) - self.claims.moment(1) ** 2, 0.0)

    @cached_property
    def lundberg_rate(self) -> float:
        """Infinite where no period can make a loss."""
        if self.drift <= 0:
            return 0.0
        steepest = self.claims.steepest
        if self.claims.largest <= self.income:
            return np.inf
        if self.cumulant(steepest) <= 0:
            return steepest

        def excess(tilt: float) -> float:
            tilt = min(tilt, steepest)
            return self.cumulant(tilt) / (tilt * self.drift)

        return rising_root(excess, min(2 * self.drift / self.variance, steepest))

    def can_be_ruined(self, horizon: float) -> bool:
        worst = self.claims.largest - self.income
        return bool(horizon >= 1 and worst > 0 and worst * np.floor(horizon) > self.reserve)

    def cumulant(self, tilt: float) -> float:
        return float(np.log(self.claims.moment(0, tilt))) - tilt * self.income

    def claims_per_path(self, tilt: float, horizon: float) -> float:
        pace, way = self._pace(tilt), self.reserve + np.sqrt(self.variance)
        return float(1 + min(way / pace if pace > 0 else np.inf, horizon))

    def _pace(self, tilt: float) -> float:
        return self.claims.moment(1, tilt) / self.claims.moment(0, tilt) - self.income

    def _pace_needed(self, horizon: float) -> float:
        # No more, or the tilt would draw only the worst row, and miss the other ways to ruin.
        return float(self.reserve / np.floor(horizon))

    def _ruins(
        self, horizon: float, tilt: float, paths: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        stride = int(min(self.claims_per_path(tilt, horizon) / 4, BLOCK)) + 1
        elapsed, level = 0, np.zeros((paths, 1))
        times, levels = [np.empty(0)], [np.empty(0)]
        while len(level) and elapsed + 1 <= horizon:
            periods = int(min(stride, BLOCK // len(level), horizon - elapsed))
            losses = self.claims.draw(tilt, (len(level), periods), rng)
            after = level + np.cumsum(losses - self.income, axis=1)
            passed = after > self.reserve
            ended = passed.any(axis=1)
            first = passed[ended].argmax(axis=1)
            times.append(elapsed + 1.0 + first)
            levels.append(after[ended, first])
            elapsed, level = elapsed + periods, after[~ended, -1:]
        return np.concatenate(times), np.concatenate(levels)

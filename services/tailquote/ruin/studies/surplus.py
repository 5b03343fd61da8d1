"""The insurer's surplus, simulated by exponential tilting.

S is the losses kept less the premium kept, and ruin is S passing the reserve. Let κ(θ) be
ln E[exp(θS)] over one unit of time. Tilting by θ weights each loss X by exp(θX), so that paths head
for ruin. A path ruined at time τ then counts for exp(−θ·S + τ·κ(θ)), which is unbiased at any θ
(Siegmund's algorithm, where κ(θ) = 0).
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr

from tailquote.method import Progress, no_progress
from tailquote.records import Floats
from tailquote.ruin.solver.criteria import rising_root
from tailquote.ruin.studies.claims import Claims

BLOCK = 2**16
"""How many draws are held at once."""


@dataclass(frozen=True)
class Estimate:
    probability: float
    standard_error: float
    ruined: int
    """Paths that were ruined under the tilt."""


@dataclass(frozen=True)
class Surplus(ABC):
    """An insurer that starts from `reserve` and expects to gain `drift` in each unit of time."""

    claims: Claims
    drift: float
    reserve: float

    @cached_property
    def income(self) -> float:
        """The premium kept in a unit of time."""
        return self.claims.moment(1) + self.drift

    @property
    @abstractmethod
    def variance(self) -> float:
        """Of the losses kept in a unit of time."""

    @property
    @abstractmethod
    def lundberg_rate(self) -> float:
        """The positive root of κ; 0 where ruin is certain."""

    @abstractmethod
    def cumulant(self, tilt: float) -> float:
        """κ(tilt)."""

    @abstractmethod
    def claims_per_path(self, tilt: float, horizon: float) -> float:
        """Roughly how many claims a path takes to be ruined or to reach the horizon."""

    @abstractmethod
    def _pace(self, tilt: float) -> float:
        """κ′(tilt), the speed at which the tilted process heads for ruin."""

    @abstractmethod
    def _ruins(
        self, horizon: float, tilt: float, paths: int, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """τ and S at τ, for each path that is ruined within the horizon."""

    @property
    def diffusion_rate(self) -> float:
        if self.drift <= 0:
            return 0.0
        return 2 * self.drift / self.variance if self.variance else np.inf

    def can_be_ruined(self, horizon: float) -> bool:
        return True

    def _pace_needed(self, horizon: float) -> float:
        return float(self.reserve + np.sqrt(self.variance)) / horizon

    def diffusion_probability(self, horizon: float) -> float:
        """That Brownian motion with the same drift and variance reaches 0 within the horizon."""
        variance, gain = self.variance, self.drift * horizon
        if not variance:
            return float(self.reserve + gain <= 0)
        spread = np.sqrt(variance * horizon)
        reflected = (
            log_ndtr((gain - self.reserve) / spread) - 2 * self.drift * self.reserve / variance
        )
        return min(float(ndtr(-(gain + self.reserve) / spread) + np.exp(min(reflected, 0))), 1.0)

    def tilt_for(self, horizon: float) -> float:
        """The Lundberg rate, or the steeper tilt under which ruin typically comes in time."""
        pace = self._pace_needed(horizon)
        steepest = self.claims.steepest
        if self._pace(self.lundberg_rate) >= pace:
            return self.lundberg_rate
        if self._pace(steepest) <= pace:
            return steepest
        return rising_root(lambda tilt: self._pace(min(tilt, steepest)) / pace - 1, steepest / 2)

    def log_bound(self, tilt: float, horizon: float) -> float:
        """The logarithm of the most that one path can count for."""
        growth = self.cumulant(tilt)
        return -tilt * self.reserve + (growth * horizon if growth > 0 else 0.0)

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
        for start in range(0, repeats, BLOCK // 8):
            time, shortfall = self._ruins(horizon, tilt, min(BLOCK // 8, repeats - start), rng)
            logs.append(time * self.cumulant(tilt) - tilt * shortfall)
            progress(min((start + BLOCK // 8) / repeats, 1))
        ruined = np.concatenate(logs)
        if not len(ruined):
            return Estimate(0.0, 0.0, 0)
        weights = np.zeros(repeats)
        weights[: len(ruined)] = np.exp(ruined - ruined.max())
        scale = float(np.exp(ruined.max()))
        error = scale * float(weights.std(ddof=1) / np.sqrt(repeats))
        return Estimate(min(scale * float(weights.mean()), 1.0), error, len(ruined))

"""Past seasons' indices, restated to one season, and the payouts that they make likely."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tailquote.laws import DiscreteLaw, merge_atoms
from tailquote.numerics.trend import LinearTrend, TrendKind
from tailquote.records import Floats, Ints
from tailquote.weather.law.coarse import as_read
from tailquote.weather.law.limits import IndexLimits
from tailquote.weather.law.smoothing import Jitter, even_uniforms, smooth
from tailquote.weather.spec import WeatherLaw

Pay = Callable[[Iterable[Floats]], Floats]
"""From each phase's indices, all of one shape, to the season's payouts."""

_DRAWS = 8192
_MOST_ATOMS = 1000
_SCENARIOS = 256
_DRAWS_A_SCENARIO = 512
# The season that is worse than any seen: its weight beside a real season's 1, and how many mean
# excesses it lies beyond the worst. Both were chosen on the study of coverage.
_UNSEEN_WEIGHT, _UNSEEN_DISTANCE = 0.25, 2


@dataclass(frozen=True)
class Climate:
    """What the past says of one season's indices."""

    seasons: Ints
    indices: Floats
    """Seasons × phases, as they were."""
    slopes: Floats
    """For each phase, the change a year by which it is restated."""
    season: int
    limits: tuple[IndexLimits, ...]
    seed: int

    @cached_property
    def restated(self) -> Floats:
        """Seasons × phases: each index moved along the trend to `season`, within its limits."""
        return np.asarray(self._restate(self.slopes[None])[0])

    @cached_property
    def readable(self) -> Floats:
        """`restated`, at values that could be read.

        A slight trend moves a count of 10 days to 9.99, or a rainless season to a drizzle. Left
        there, the seasons that sat on a step of the table would all stop paying.
        """
        phases = []
        for seen, restated, limits in zip(
            self.indices.T, self.restated.T, self.limits, strict=True
        ):
            barely_moved = np.abs(restated - seen) < seen.std() / 2
            kept = np.where((seen == limits.lowest) & barely_moved, seen, restated)
            phases.append(np.round(restated) if limits.whole else as_read(kept, seen, limits))
        return np.column_stack(phases)

    def burnt(self, law: WeatherLaw) -> Floats:
        """Seasons × phases: the indices behind the burn. The empirical law is the burn itself."""
        return self.restated if law == "empirical" else self.readable

    def _restate(self, slopes: Floats) -> Floats:
        """Scenarios × seasons × phases, from scenarios × phases of slopes."""
        moved = self.indices + slopes[:, None, :] * (self.season - self.seasons)[:, None]
        lowest, highest = zip(*((one.lowest, one.highest) for one in self.limits), strict=True)
        return np.asarray(np.clip(moved, lowest, highest))

    def draws(self, law: WeatherLaw) -> list[Floats]:
        """For each phase, equally likely values of its index, which go together by position."""
        if law == "empirical":
            return list(self.restated.T)
        rng, equal = np.random.default_rng(self.seed), np.ones((1, len(self.seasons)))
        return [one.ravel() for one in self._smoothed(self.restated[None], equal, _DRAWS, rng)]

    def payout_law(self, law: WeatherLaw, pay: Pay) -> DiscreteLaw:
        return DiscreteLaw.of(*merge_atoms(pay(self.draws(law)), most=_MOST_ATOMS))

    def scenarios(self, detrend: TrendKind, pay: Pay, worse: Floats) -> tuple[Floats, Floats]:
        """Other laws that the past could have come from: payouts, and their chances.

        Both are scenarios × draws. Each scenario gives the seasons random weights (Rubin's
        Bayesian bootstrap, 1981) and takes a slope that the data leave open. The slopes are drawn
        about the full fitted trend even where the price takes a damped one, because the truth
        may be the full one. `worse` is 1 for each phase whose table pays on a high index, and −1
        for the others.
        """
        rng = np.random.default_rng(self.seed)
        count, phases = self.indices.shape
        slopes = np.zeros((_SCENARIOS, phases))
        if detrend != "none":
            trend = LinearTrend.of(self.seasons.astype(np.float64), self.indices)
            slopes = trend.plausible_slopes(even_uniforms(_SCENARIOS, phases + 1, rng))
        weights = rng.dirichlet([*[_concentration(count)] * count, _UNSEEN_WEIGHT], _SCENARIOS)
        wider = self._with_an_unseen_season(worse)
        payouts = pay(wider._smoothed(wider._restate(slopes), weights, _DRAWS_A_SCENARIO, rng))
        chances = np.repeat(weights, payouts.shape[2], axis=1) / payouts.shape[2]
        return payouts.reshape(_SCENARIOS, -1), chances

    def _with_an_unseen_season(self, worse: Floats) -> Self:
        """These seasons and one more, which is worse than any of them.

        A short record often lacks the far end of a skewed index, and no weights on its own seasons
        can show that. How far out the new one lies is judged from the worst quarter of them.
        """
        worst = np.sort(worse * self.restated, axis=0)[-max(len(self.seasons) // 4, 2) :]
        mean_excess = (worst[1:] - worst[0]).mean(axis=0)
        unseen = worse * (worst[-1] + _UNSEEN_DISTANCE * mean_excess)
        within = [one.clip(index) for one, index in zip(self.limits, unseen, strict=True)]
        seasons, indices = np.append(self.seasons, self.season), np.vstack([self.indices, within])
        return replace(self, seasons=seasons, indices=indices)

    def _smoothed(
        self, restated: Floats, weights: Floats, draws: int, rng: np.random.Generator
    ) -> Iterator[Floats]:
        """Each phase's draws in turn, as scenarios × seasons × copies."""
        for at, jitter in enumerate(Jitter.for_phases(self.restated, draws, rng)):
            seen, limits = self.indices[:, at], self.limits[at]
            spread = smooth(seen, restated[..., at], weights, limits, jitter)
            yield spread if limits.whole else as_read(spread, seen, limits)


def _concentration(seasons: int) -> float:
    """The parameter of the Dirichlet weights, a little under the usual 1.

    With 1, a weighted mean varies by s² (n − 1) ÷ (n (n + 1)), which is too little for a short
    record. With this it varies as Student's law says, by s² (n − 1) ÷ (n (n − 3)).
    """
    return max(seasons - 4, 1) / seasons

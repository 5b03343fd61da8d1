"""Spreads each past season into many seasons like it, keeping the mean and the variance.

This is the smoothed bootstrap with its variance corrected (Silverman, 1986), made to respect the
limits of an index. Arrays of draws are scenarios × seasons × copies. A scenario is one way to
restate and weigh the past seasons: the price has one, and its interval many.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from tailquote.numerics.trend import correlation_root
from tailquote.records import Bools, Floats
from tailquote.weather.law.limits import IndexLimits

_POWER_STEPS = 4
_TINY = 1e-300


def even_uniforms(count: int, dimensions: int, rng: np.random.Generator) -> Floats:
    """Count × dimensions of points that fill the unit cube more evenly than chance would."""
    # Imported here, because `scipy.stats` would slow the start of every process.
    from scipy.stats import qmc

    points = qmc.Sobol(dimensions, rng=rng).random_base2(int(np.ceil(np.log2(count))))
    return np.asarray(points[:count].clip(1e-9, 1 - 1e-9))


@dataclass(frozen=True)
class Jitter:
    """The chance that moves one phase's copies. Both are seasons × copies."""

    normals: Floats
    """In standard deviations of the index, times the bandwidth."""
    uniforms: Floats

    @classmethod
    def for_phases(cls, restated: Floats, draws: int, rng: np.random.Generator) -> list[Self]:
        """For each column of seasons × phases, with at least `draws` copies in all.

        The phases are moved together as they have moved in the past, which keeps their dependence.
        """
        seasons, phases = restated.shape
        copies = 2 ** max(int(np.ceil(np.log2(draws / seasons))), 1)
        points = even_uniforms(seasons * copies, 2 * phases, rng).reshape(seasons, copies, -1)
        bandwidth = 1.06 * seasons**-0.2
        normals = bandwidth * special.ndtri(points[..., :phases]) @ correlation_root(restated)
        return [cls(normals[..., at], points[..., phases + at]) for at in range(phases)]


def smooth(
    seen: Floats, restated: Floats, weights: Floats, limits: IndexLimits, jitter: Jitter
) -> Floats:
    """Draws of one phase's index, as scenarios × seasons × copies.

    `seen` is each season's index as it was. `restated` and `weights` are scenarios × seasons,
    and `restated` lies within `limits`.
    """
    centres, masses = restated[..., None], weights[..., None]
    if np.isinf(limits.lowest) and np.isinf(limits.highest):
        mean, deviation = _moments(centres, masses)
        draws = centres + deviation * jitter.normals
        drawn_mean, drawn_deviation = _moments(draws, masses)
        return mean + (draws - drawn_mean) * (deviation / np.maximum(drawn_deviation, _TINY))

    # Work with the distance from the nearer limit, such as zero for rain.
    from_below = seen.mean() - limits.lowest <= limits.highest - seen.mean()
    limit, inward = (limits.lowest, 1) if from_below else (limits.highest, -1)
    was_on_limit = inward * (seen - limit) <= 0
    distances = _leave_the_limit(inward * (centres - limit), was_on_limit, jitter.uniforms)
    if limits.whole:
        # A count reaches its limit by rounding only where no season has been there.
        edge = 0.5 if was_on_limit.any() else -0.5
        spread = _smooth_positive(np.maximum(distances - edge, 0), masses, inward * jitter.normals)
        distances = np.where(spread > 0, np.floor(spread + edge + 0.5), 0.0)
    else:
        distances = _smooth_positive(distances, masses, inward * jitter.normals)
    return limits.clip(limit + inward * distances)


def _leave_the_limit(distances: Floats, was_on_limit: Bools, uniforms: Floats) -> Floats:
    """Lets a trend make rainless seasons rarer, instead of making each one slightly wet.

    Where restating has moved a season off the limit by s, a share s ÷ m of its copies move to m,
    the median distance of the other seasons, and the rest stay on the limit. The mean is kept.
    """
    if was_on_limit.all() or not was_on_limit.any():
        return distances
    usual = np.median(distances[:, ~was_on_limit], axis=1, keepdims=True)
    moved = np.where(uniforms * usual < distances, np.maximum(usual, distances), 0.0)
    return np.where(was_on_limit[:, None], moved, distances)


def _smooth_positive(centres: Floats, masses: Floats, normals: Floats) -> Floats:
    """Smooths the centres that are above zero, and leaves the zeros as they are.

    The noise is added to square roots, so it is wider for a wet season than for a dry one. The
    draws x are then replaced by a × x^b, with a and b such that their mean and variance are the
    centres'. Unlike shrinking towards the mean, that leaves no empty stretch just above zero.
    """
    moving = centres > 0
    masses = masses * moving
    mean, deviation = _moments(centres, masses)
    roots = np.sqrt(centres / np.maximum(mean, _TINY))
    draws = (roots + _moments(roots, masses)[1] * normals) ** 2
    logs = np.log(np.maximum(draws, _TINY))
    wanted, power = _log_spread(mean, deviation), np.ones_like(mean)
    for _ in range(_POWER_STEPS):
        # One step would be exact for a lognormal law, and a few are for any.
        found = _log_spread(*_moments(draws, masses))
        power = power * np.divide(wanted, found, out=np.ones_like(found), where=found > 0)
        draws = np.exp(np.minimum(power, 2) * logs)
    draws *= mean / np.maximum(_moments(draws, masses)[0], _TINY)
    # Equal centres stay exactly as they are, in case a table has a step on that very value.
    return np.where(moving & (wanted > 1e-12), draws, centres)


def _moments(draws: Floats, masses: Floats) -> tuple[Floats, Floats]:
    """Each scenario's weighted mean and standard deviation, as scenarios × 1 × 1."""
    total = np.maximum(masses.mean(axis=2, keepdims=True).sum(axis=1, keepdims=True), _TINY)

    def average(values: Floats) -> Floats:
        by_season = (values * masses).mean(axis=2, keepdims=True)
        return np.asarray(by_season.sum(axis=1, keepdims=True) / total)

    mean = average(draws)
    return mean, np.sqrt(average((draws - mean) ** 2))


def _log_spread(mean: Floats, deviation: Floats) -> Floats:
    """The standard deviation of the logarithm, for a lognormal law with these moments."""
    return np.asarray(np.sqrt(np.log1p((deviation / np.maximum(mean, _TINY)) ** 2)))

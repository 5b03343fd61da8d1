"""The yearly frequency: a level that drifts, and noise of each year's own about it.

The count of a year is Poisson, with the mean volume × exp(level + noise). The level is a random
walk, and the noise is normal and independent from year to year. Both deviations are unknown. For
each pair of them on a grid, the posterior is taken as normal about its peak (Laplace's method).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, softmax

from tailquote.records import Floats, Ints

DRIFT_SCALE, NOISE_SCALE = 0.1, 0.15
"""Of the half-normal priors of the two deviations."""

# The grid's cells, in multiples of those scales.
_EDGES = np.array([0, 0.2, 0.4, 0.6, 0.85, 1.15, 1.5, 1.9, 2.4, 3, 3.8, 5, 7])
# The prior variance of the first level, so large that it says nothing.
_VAGUE = 1e3
_MOST_STEPS, _SETTLED = 60, 1e-9
_FEWEST_EXPECTED = 1e-6


@dataclass(frozen=True)
class LevelFit:
    """The first axis of each array runs over the pairs of deviations."""

    drifts: Floats
    noises: Floats
    weights: Floats
    """The posterior probability of each pair."""
    means: Floats
    """Of the logarithm of the expected count for a volume of 1: each year's, then next year's."""
    variances: Floats
    pulls: Floats
    """How far next year's mean falls when the logarithm of a year's volume rises by 1."""
    gradients: Floats
    curvatures: Floats
    """The first and minus the second derivatives of the log evidence in those logarithms."""

    def next_year(self, pairs: Ints, shifts: Floats, uniforms: Floats) -> Floats:
        """Draws of next year's expected count for a volume of 1.

        Each draw has a pair of deviations, a uniform, and a row of `shifts` in the logarithms of
        the years' volumes.
        """
        mean = self.means[pairs, -1] - np.vecdot(self.pulls[pairs], shifts)
        return np.asarray(np.exp(mean + np.sqrt(self.variances[pairs, -1]) * ndtri(uniforms)))

    def log_likelihoods(self, pairs: Ints, shifts: Floats) -> Floats:
        """How much better the counts are explained under each row of shifts than with none."""
        gains = np.vecdot(self.gradients[pairs], shifts)
        for pair in np.unique(pairs):
            own = shifts[pairs == pair]
            gains[pairs == pair] -= np.vecdot(own @ self.curvatures[pair], own) / 2
        return np.asarray(gains)

    def by_year(self) -> tuple[Floats, Floats]:
        """The mean and the deviation of each year's logarithm, over all the pairs."""
        mean = self.weights @ self.means
        return mean, np.sqrt(self.weights @ (self.variances + (self.means - mean) ** 2))


def fit_level(counts: Floats, volumes: Floats) -> LevelFit:
    """The posterior of the level, from each year's count and the volume that it was counted on.

    >>> fit = fit_level(np.array([20.0, 40, 60]), np.array([1.0, 2, 3]))
    >>> round(float(np.exp(fit.by_year()[0][-1])))
    20
    """
    drifts, noises, log_priors = _grid()
    size, average = len(counts), counts.sum() / volumes.sum()
    times = np.arange(size + 1)
    walk = _VAGUE + drifts[:, None, None] ** 2 * np.minimum.outer(times, times)
    prior = walk[:, :size, :size] + noises[:, None, None] ** 2 * np.eye(size)

    # Newton's method: near the peak, each count is a normal reading of its year's logarithm.
    logs = np.zeros((len(drifts), size))
    for _ in range(_MOST_STEPS):
        expected = np.maximum(average * volumes * np.exp(logs), _FEWEST_EXPECTED)
        readings = logs + counts / expected - 1
        total = prior + np.eye(size) / expected[:, None]
        gradients = np.linalg.solve(total, readings[..., None])[..., 0]
        step = np.vecdot(prior, gradients[:, None]) - logs
        logs += step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)
        if np.abs(step).max() < _SETTLED:
            break

    precision = np.linalg.inv(total)
    evidence = np.vecdot(counts, logs) - expected.sum(axis=1) - np.vecdot(gradients, logs) / 2
    evidence -= (np.linalg.slogdet(total).logabsdet + np.log(expected).sum(axis=1)) / 2
    pulls = walk[:, :, :size] @ precision
    # The posterior is skewed, so its mean lies below its peak by half the readings' variances.
    own_variances = (1 - precision.diagonal(axis1=1, axis2=2) / expected) / expected
    means = np.vecdot(pulls, (readings - own_variances / 2)[:, None])
    variances = walk.diagonal(axis1=1, axis2=2) - np.vecdot(pulls, walk[:, :, :size])
    return LevelFit(
        drifts=drifts,
        noises=noises,
        weights=softmax(evidence + log_priors),
        means=np.log(average) + means + noises[:, None] ** 2 / 2,
        variances=np.maximum(variances, 0),
        pulls=pulls[:, -1],
        gradients=gradients,
        curvatures=precision,
    )


def pooled_level(count: float, years: float) -> LevelFit:
    """The same where only the total of `years` is known, so both deviations keep their priors."""
    drifts, noises, log_priors = _grid()
    # A random walk's next step differs from the mean of its last n by about n ÷ 3 + 1/2 steps.
    variances = 1 / count + noises**2 / max(years, 1) + drifts**2 * (years / 3 + 1 / 2)
    none = np.zeros((len(drifts), 1))
    return LevelFit(
        drifts=drifts,
        noises=noises,
        weights=softmax(log_priors),
        means=(np.log(count / years) - variances / 2)[:, None],
        variances=variances[:, None],
        pulls=none + 1,
        gradients=none,
        curvatures=none[:, None],
    )


def _grid() -> tuple[Floats, Floats, Floats]:
    """Each pair's drift and noise, and the logarithm of its prior weight."""
    middles = (_EDGES[1:] + _EDGES[:-1]) / 2
    log_prior = np.log(np.diff(_EDGES)) - middles**2 / 2
    drifts, noises = np.meshgrid(DRIFT_SCALE * middles, NOISE_SCALE * middles)
    return drifts.ravel(), noises.ravel(), np.add.outer(log_prior, log_prior).ravel()

"""The three intervals for the unlimited layer above a Pareto tail's threshold.

The premium is p^(1/ρ) · u · ργ ÷ (1 − ργ). At either end of its range over a region, the region's
gradient is parallel to the premium's. That gives p for each γ in closed form, so each end is one
root in one variable, and every tail's is found in the same pass.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from tailquote.excess_layer.law import tail_premium
from tailquote.excess_layer.pareto.hill import HillTails
from tailquote.numerics.roots import allowed_deviance, step_to
from tailquote.records import Floats, Ints
from tailquote.tails.outline import bernoulli_divergence

METHOD_NAMES = ("normal", "likelihood_ratio", "data_tilting")


class _Point(NamedTuple):
    probability: Floats
    tail_index: Floats
    deviance: Floats


_Path = Callable[[HillTails, float, Floats, Ints], _Point]


def premiums(tails: HillTails, risk_aversion: float) -> Floats:
    """The estimate for each tail; infinite where ργ̂ ≥ 1."""
    estimates = tails.tail_indices
    return tail_premium(tails.shares, estimates, estimates * tails.thresholds, risk_aversion)


def premium_intervals(tails: HillTails, risk_aversion: float, confidence: float) -> Floats:
    """An array indexed by method (as in `METHOD_NAMES`), then lower or upper, then tail.

    An end that does not exist is infinite.
    """
    root = np.sqrt(allowed_deviance(confidence))
    ranges = [_range(path, tails, risk_aversion, root) for path in (_likelihood, _tilting)]
    return np.array([_normal(tails, risk_aversion, root), *ranges])


def _normal(tails: HillTails, rho: float, z: float) -> Floats:
    """Π̂ ± z · Π̂ · √(1 ÷ (d(1 − ργ̂)²) + γ̂² ÷ k), with d uncensored losses; never below 0."""
    estimates, centres = tails.tail_indices, premiums(tails, rho)
    finite = np.isfinite(centres)
    slack = np.where(finite, 1 - rho * estimates, 1)
    half = z * np.sqrt(1 / (tails.uncensored_counts * slack**2) + estimates**2 / tails.tail_counts)
    factors = np.array([np.maximum(1 - half, 0), 1 + half])
    return np.where(finite, factors * np.where(finite, centres, 0), np.inf)


def index_deviance(uncensored: Floats | float, log_ratio: Floats) -> Floats:
    """2d(ln(γ/γ̂) + γ̂/γ − 1), the likelihood-ratio statistic of γ."""
    return 2 * uncensored * np.maximum(log_ratio + np.expm1(-log_ratio), 0)


def _likelihood(tails: HillTails, rho: float, steps: Floats, at: Ints) -> _Point:
    """For the tails `at`: the γ at `steps` from γ̂ in logarithms, its best p, the deviance."""
    count, uncensored = tails.tail_counts[at], tails.uncensored_counts[at]
    index = tails.tail_indices[at] * np.exp(steps)
    pull = -uncensored * np.expm1(-steps) * np.maximum(1 / rho - index, 0)
    # A tail of all the rows is the limit of one that leaves out a sliver.
    others = np.maximum(tails.rows - count, 1e-9 * count)
    weight = np.maximum(count + pull, 0)
    probability = weight / (weight + others)
    from_count = 2 * tails.rows * bernoulli_divergence(count / (count + others), probability)
    return _Point(probability, index, from_count + index_deviance(uncensored, steps))


def _tilting(tails: HillTails, rho: float, steps: Floats, at: Ints) -> _Point:
    """The same under data tilting."""
    index, divergence, slope = tails.tilt(steps, at)
    share, possible = tails.shares[at], np.isfinite(divergence)
    divergence = np.where(possible, divergence, 0)
    shift = slope * np.maximum(1 / rho - index, 0) - divergence
    with np.errstate(divide="ignore"):
        probability = expit(np.log(share / (1 - share)) + shift)
    deviance = (
        2 * tails.rows * (bernoulli_divergence(probability, share) + probability * divergence)
    )
    return _Point(probability, index, np.where(possible, deviance, np.inf))


def _range(path: _Path, tails: HillTails, rho: float, root: float) -> Floats:
    """Follows `path` both ways to a deviance of `root`², and gives each tail's two premiums."""
    size = len(tails.thresholds)
    at, signs = np.tile(np.arange(size), 2), np.repeat([-1.0, 1.0], size)

    def level(steps: Floats, which: Ints) -> Floats:
        return np.sqrt(path(tails, rho, signs[which] * steps, at[which]).deviance)

    slack = np.maximum(1 / rho - tails.tail_indices, 0)
    guess = root / np.sqrt(tails.uncensored_counts * (1 + slack**2))
    most = tails.longest_step if path is _tilting else 30
    probability, index, _ = path(tails, rho, signs * step_to(level, root, guess[at], most), at)
    return tail_premium(probability, index, index * tails.thresholds[at], rho).reshape(2, size)


def tilting_statistic(tails: HillTails, risk_aversion: float, tested: Floats, at: Ints) -> Floats:
    """The least tilting deviance at which the tails `at` have the `tested` premiums.

    It is infinite where no weights give that premium.
    """
    rho, ratios = risk_aversion, tails.thresholds[at] / tested

    def excess(probability: Floats, index: Floats, ratio: Floats) -> Floats:
        """0 at the tested premium, and finite even where ργ ≥ 1."""
        return np.asarray(np.log(rho * index * (1 + ratio * probability ** (1 / rho))))

    start = excess(tails.shares[at], tails.tail_indices[at], ratios)
    signs = np.where(start > 0, -1.0, 1.0)

    def level(steps: Floats, which: Ints) -> Floats:
        probability, index, _ = _tilting(tails, rho, signs[which] * steps, at[which])
        return signs[which] * (excess(probability, index, ratios[which]) - start[which])

    steps = step_to(level, np.abs(start), np.abs(start), tails.longest_step)
    deviance = _tilting(tails, rho, signs * steps, at).deviance
    return np.where(steps < tails.longest_step, deviance, np.inf)

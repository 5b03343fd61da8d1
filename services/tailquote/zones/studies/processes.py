"""Simulates an index and losses in several zones, in the ways of Velarde Morales (2022)."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import expit, factorial, gammaincinv, ndtri

from tailquote.copulas import sample_gaussian
from tailquote.records import Floats
from tailquote.zones.spec import Correlation, LossModel, Process, ZoneStudySpec

# Each has a mean of 1.
_MARGINS: dict[Process, Callable[[Floats], Floats]] = {
    "copula_gamma": lambda u: gammaincinv(2, u) / 2,
    "copula_pareto": lambda u: 2 * ((1 - u) ** (-1 / 3) - 1),
    "copula_weibull": lambda u: (-np.log1p(-u)) ** (1 / 1.5) / math.gamma(1 + 1 / 1.5),
}


def model_of(process: Process) -> LossModel:
    """Only logit losses are rates."""
    return "loss_rate" if process.startswith("logit") else "loss_value"


def simulate(
    process: Process, correlation: Correlation, spec: ZoneStudySpec, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The index and the losses, zones × periods: the training periods, then the test periods."""
    zones, periods = spec.zone_count, spec.training_periods + spec.test_periods
    sign = {"independent": 0, "positive": 1, "negative": -1 / (zones - 1)}[correlation]
    between = np.full((zones, zones), sign * spec.correlation_strength)
    np.fill_diagonal(between, 1)

    if process in _MARGINS:
        # One Gaussian copula holds every index and every loss, so the index predicts the loss.
        link = np.sqrt(spec.signal_to_noise / (1 + spec.signal_to_noise))
        joint = np.kron([[1, link], [link, 1]], between)
        draws = _MARGINS[process](sample_gaussian(joint, periods, rng).T)
        return draws[:zones], draws[zones:]

    scores = ndtri(sample_gaussian(between, periods, rng).T)
    noise = rng.standard_normal(scores.shape)
    if process in ("linear", "quadratic"):
        index = 5 + scores
        power = 2 if process == "quadratic" else 1
        return index, np.maximum(1.5 * index**power + noise, 0)

    signal = _random_signal(1 if process == "logit_linear" else spec.degree, rng)
    nodes, weights = hermegauss(signal.degree() + 1)
    variance = np.cov(signal(nodes), aweights=weights, ddof=0)
    return scores, expit(-signal(scores) - np.sqrt(variance / spec.signal_to_noise) * noise)


def _random_signal(degree: int, rng: np.random.Generator) -> Polynomial:
    """β_k = ± U(0.5, 1.5) ÷ k!, shared by the zones so that their losses keep the correlation."""
    sizes = rng.uniform(0.5, 1.5, degree + 1) / factorial(np.arange(degree + 1))
    coefficients = sizes * rng.choice([-1, 1], degree + 1)
    # The linear signal has no constant.
    coefficients[0] = sizes[0] if degree > 1 else 0
    return Polynomial(coefficients)

"""Each family's log density ln c(u, v), and log conditional law ln P(V ≤ v | U = u).

A family works on its own transform of the normal scores Φ⁻¹(u), which a fit computes once.
"""

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtr, stdtr, stdtrit

from tailquote.records import Floats


class Gaussian:
    def transform(self, scores: Floats) -> Floats:
        return scores

    def log_density(self, x: Floats, y: Floats, rho: float) -> Floats:
        slack = 1 - rho**2
        return np.asarray((y**2 - (y - rho * x) ** 2 / slack - np.log(slack)) / 2)

    def log_conditional(self, x: Floats, y: Floats, rho: float) -> Floats:
        return np.asarray(log_ndtr((y - rho * x) / np.sqrt(1 - rho**2)))


class Student:
    """Works on t quantiles. Given x, y is again t, with one more degree of freedom."""

    def __init__(self, degrees_of_freedom: float) -> None:
        self.freedom = degrees_of_freedom

    def transform(self, scores: Floats) -> Floats:
        return np.asarray(-np.sign(scores) * stdtrit(self.freedom, ndtr(-np.abs(scores))))

    def log_density(self, x: Floats, y: Floats, rho: float) -> Floats:
        spread = self._spread(x, rho)
        given = _log_t_density((y - rho * x) / spread, self.freedom + 1) - np.log(spread)
        return given - _log_t_density(y, self.freedom)

    def log_conditional(self, x: Floats, y: Floats, rho: float) -> Floats:
        below = stdtr(self.freedom + 1, (y - rho * x) / self._spread(x, rho))
        return np.asarray(np.log(np.maximum(below, np.finfo(float).tiny)))

    def _spread(self, x: Floats, rho: float) -> Floats:
        return np.sqrt((self.freedom + x**2) * (1 - rho**2) / (self.freedom + 1))


def _log_t_density(x: Floats, freedom: float) -> Floats:
    constant = gammaln((freedom + 1) / 2) - gammaln(freedom / 2) - np.log(freedom * np.pi) / 2
    return np.asarray(constant - (freedom + 1) / 2 * np.log1p(x**2 / freedom))


class Clayton:
    """C = (u^−θ + v^−θ − 1)^(−1/θ). Works on −ln u."""

    def transform(self, scores: Floats) -> Floats:
        return np.asarray(-log_ndtr(scores))

    def log_density(self, x: Floats, y: Floats, theta: float) -> Floats:
        total = self._log_sum(x, y, theta)
        return np.asarray(np.log1p(theta) + (1 + theta) * (x + y) - (2 + 1 / theta) * total)

    def log_conditional(self, x: Floats, y: Floats, theta: float) -> Floats:
        return (1 + 1 / theta) * (theta * x - self._log_sum(x, y, theta))

    def _log_sum(self, x: Floats, y: Floats, theta: float) -> Floats:
        low, high = theta * np.minimum(x, y), theta * np.maximum(x, y)
        return np.asarray(high + np.log1p(-np.exp(low - high) * np.expm1(-low)))


class Gumbel:
    """C = exp(−((−ln u)^θ + (−ln v)^θ)^(1/θ)). Works on ln(−ln u)."""

    def transform(self, scores: Floats) -> Floats:
        return np.asarray(np.log(-log_ndtr(scores)))

    def log_density(self, x: Floats, y: Floats, theta: float) -> Floats:
        log_norm = np.logaddexp(theta * x, theta * y) / theta
        norm = np.exp(log_norm)
        powers = (theta - 1) * (x + y) + (1 - 2 * theta) * log_norm
        return np.asarray(np.exp(x) + np.exp(y) - norm + powers + np.log(norm + (theta - 1)))

    def log_conditional(self, x: Floats, y: Floats, theta: float) -> Floats:
        log_norm = np.logaddexp(theta * x, theta * y) / theta
        return np.asarray(np.exp(x) - np.exp(log_norm) + (theta - 1) * (x - log_norm))


class Frank:
    """C = −ln(1 − (1 − e^−θu)(1 − e^−θv) ÷ (1 − e^−θ)) ÷ θ. Works on u."""

    def transform(self, scores: Floats) -> Floats:
        return np.asarray(ndtr(scores))

    def log_density(self, x: Floats, y: Floats, theta: float) -> Floats:
        total = np.add(*self._terms(x, y, theta))
        return np.asarray(np.log(-theta * np.expm1(-theta)) - theta * (x + y) - 2 * np.log(total))

    def log_conditional(self, x: Floats, y: Floats, theta: float) -> Floats:
        below, above = self._terms(x, y, theta)
        return np.asarray(np.log(below) - np.log(below + above))

    def _terms(self, x: Floats, y: Floats, theta: float) -> tuple[Floats, Floats]:
        """The usual denominator as two positive terms, which do not cancel at a large θ."""
        below = -np.exp(-theta * x) * np.expm1(-theta * y)
        return below, -np.exp(-theta * y) * np.expm1(-theta * (1 - y))


Formulas = Gaussian | Student | Clayton | Gumbel | Frank

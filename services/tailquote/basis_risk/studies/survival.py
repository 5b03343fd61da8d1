"""The survival function of the loss S·Y from that of the exposure Y, and back."""

from collections.abc import Callable
from math import ceil

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike
from scipy.special import betaincc, betainccinv, gammaln

from tailquote.errors import FitError, InputError
from tailquote.records import Floats

Survival = Callable[[Floats], ArrayLike]
"""P(· > x) for an array of x."""

_ACCURACY = 1e-4


def loss_survival(
    x: ArrayLike,
    survival: Survival,
    *,
    alpha: float,
    beta: float,
    exposure_min: float = 0.0,
    exposure_max: float = np.inf,
) -> Floats:
    """P(S·Y > x) = E[P(Y > x ÷ S)] for S ~ Beta(α, β), where `survival` is P(Y > ·).

    This is the Weyl integral of Lefèvre, Loisel and Montesinos (2020), Proposition 2.1. It is
    taken over the quantiles of S, where the integrand is bounded whatever the shapes.

    >>> uniform = lambda y: 1 - y / 10
    >>> loss_survival([5], uniform, alpha=1, beta=1, exposure_max=10).round(6)  # ½ − ½ ln 2
    array([0.153426])
    """
    _check(alpha, beta, exposure_min, exposure_max)

    def one(loss: float) -> float:
        if loss <= 0:
            return 1.0 if loss < 0 else float(np.ravel(survival(np.zeros(1)))[0])
        sure, possible = (
            betaincc(alpha, beta, loss / end) if loss < end else 0.0
            for end in (exposure_min, exposure_max)
        )

        def integrand(chance: float) -> float:
            exposure = min(loss / max(betainccinv(alpha, beta, chance), 1e-250), exposure_max)
            return float(np.ravel(survival(np.array([exposure])))[0])

        return float(sure + _integral(integrand, sure, possible))

    return np.asarray(np.vectorize(one, otypes=[float])(x))


def exposure_survival(
    y: ArrayLike,
    survival: Survival,
    *,
    alpha: float,
    beta: float,
    exposure_min: float = 0.0,
    exposure_max: float = np.inf,
) -> Floats:
    """P(Y > y), where `survival` is P(S·Y > ·) and S ~ Beta(α, β).

    By Proposition 2.2 it is (−1)ⁿ y^(α + β) Γ(α) ÷ Γ(α + β) × Dⁿ I(n − β) ψ, with n = ⌈β⌉, I the
    Weyl integral and ψ(t) = t^(−α) P(S·Y > t). The derivative magnifies every error in `survival`,
    so it is taken twice, and the answer is refused unless the two agree to 1e-4.

    >>> of_loss = lambda x: 1 - x / 10 + x / 10 * np.log(x / 10)
    >>> exposure_survival([4], of_loss, alpha=1, beta=1, exposure_max=10).round(6)
    array([0.6])
    """
    _check(alpha, beta, exposure_min, exposure_max)
    n = ceil(beta)
    fraction = n - beta

    def one(exposure: float) -> float:
        if not exposure_min < exposure < exposure_max:
            return float(exposure <= exposure_min and exposure < exposure_max)
        # Amounts are in units of this exposure.
        bottom, top = exposure_min / exposure, exposure_max / exposure

        def psi(t: float) -> float:
            return float(t**-alpha * np.ravel(survival(np.array([t * exposure])))[0])

        def weyl(t: float) -> float:
            if not fraction:
                return psi(t)
            # With w = (distance from t)^fraction the kernel is constant.
            whole = _integral(
                lambda w: psi(min(t + w ** (1 / fraction), top)), 0, (top - t) ** fraction
            )
            return float(whole * np.exp(-gammaln(fraction + 1)))

        factor = (-1) ** n * np.exp(gammaln(alpha) - gammaln(alpha + beta))
        best, error, reach = np.nan, np.inf, 0.5
        while error > _ACCURACY / 1000 and reach > 0.01:
            domain = (max(bottom, 1 - reach), 1 + reach * min(top - 1, 1))
            fit = Chebyshev.interpolate(np.vectorize(weyl), n + 20, domain)
            rough, fine = (factor * cut.deriv(n)(1.0) for cut in (fit.cutdeg(n + 14), fit))
            if abs(fine - rough) < error:
                best, error = fine, abs(fine - rough)
            reach /= 2
        if error > _ACCURACY or not -_ACCURACY <= best <= 1 + _ACCURACY:
            raise FitError(
                "inversion_failed",
                f"P(Y > {exposure:g}) cannot be recovered. Either the loss is not a share of any "
                "exposure with these Beta shapes, or its survival function is not smooth and "
                f"exact enough there for {n} derivatives. Check the shapes and the range.",
            )
        return float(np.clip(best, 0, 1))

    return np.asarray(np.vectorize(one, otypes=[float])(y))


def _integral(function: Callable[[float], float], start: float, end: float) -> float:
    from scipy.integrate import quad

    # As exact as quadrature can be; `full_output` stops the warning where that is less than asked.
    return float(quad(function, start, end, epsabs=0, epsrel=1e-12, limit=200, full_output=1)[0])


def _check(alpha: float, beta: float, low: float, high: float) -> None:
    if not (0 < alpha < np.inf and 0 < beta < np.inf and 0 <= low <= high):
        raise InputError(
            "impossible_law",
            "`alpha` and `beta` must be above 0, and 0 ≤ `exposure_min` ≤ `exposure_max`.",
        )

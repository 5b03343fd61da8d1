"""Maximum likelihood for a copula of two variables, the second of which may have an atom."""

import numpy as np
from scipy.optimize import minimize_scalar

from tailquote.copulas.copula import PARAMETER_RANGES, Copula, CopulaFamily, formulas
from tailquote.records import Bools, Floats, Record

DEGREES_OF_FREEDOM = (2.0, 50.0)


class CopulaFit(Record):
    copula: Copula
    kendall_tau: float
    log_likelihood: float
    aic: float
    """2 × (parameters − log likelihood); the lowest is best."""


def fit_copula(
    family: CopulaFamily, x: Floats, y: Floats, *, censored: Bools | None = None
) -> CopulaFit:
    """Fits a family to pairs of normal scores.

    Where `censored`, the second variable is known only to be at most `y`. That is how an atom at
    its lowest value, such as a zero loss, enters the likelihood.

    >>> scores = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 5000)
    >>> round(fit_copula("gaussian", *scores.T).copula.parameter, 1)
    0.6
    """
    hidden = np.zeros(len(x), dtype=bool) if censored is None else censored

    def best(freedom: float | None) -> tuple[float, float]:
        own = formulas(family, freedom)
        first, second = own.transform(x), own.transform(y)
        seen, unseen = (first[~hidden], second[~hidden]), (first[hidden], second[hidden])

        def deviance(parameter: float) -> float:
            known = own.log_density(*seen, parameter).sum()
            return -float(known + own.log_conditional(*unseen, parameter).sum())

        found = minimize_scalar(deviance, bounds=PARAMETER_RANGES[family], options={"xatol": 1e-9})
        return float(found.x), -float(found.fun)

    freedom = None
    if family == "t":
        profile = minimize_scalar(
            lambda log_freedom: -best(np.exp(log_freedom))[1],
            bounds=np.log(DEGREES_OF_FREEDOM),
            options={"xatol": 0.02},
        )
        # The likelihood is too flat to tell more digits, which would only carry rounding noise.
        freedom = round(float(np.exp(profile.x)), 1)
    parameter, log_likelihood = best(freedom)
    copula = Copula(family=family, parameter=parameter, degrees_of_freedom=freedom)
    return CopulaFit(
        copula=copula,
        kendall_tau=copula.kendall_tau,
        log_likelihood=log_likelihood,
        aic=2 * ((2 if family == "t" else 1) - log_likelihood),
    )

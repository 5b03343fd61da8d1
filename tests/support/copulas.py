"""Draws from each copula family, by formulas that share nothing with the library's densities."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri, stdtr

from tailquote.copulas import Copula, sample_gaussian
from tailquote.copulas.copula import PARAMETER_RANGES


def member(family, tau):
    """The copula of this family whose Kendall's τ is `tau`, or the nearest to independence."""

    def copula(parameter):
        freedom = 4 if family == "t" else None
        return Copula(family=family, parameter=parameter, degrees_of_freedom=freedom)

    low, high = PARAMETER_RANGES[family]
    tau = max(tau, copula(low).kendall_tau)
    return copula(round(brentq(lambda p: copula(p).kendall_tau - tau, low, high, xtol=1e-14), 12))


def draw(copula, size, rng, dimension=2):
    """Rows of uniforms, in which every pair of columns has this copula."""
    archimedean = {"gumbel": sample_gumbel, "clayton": sample_clayton, "frank": sample_frank}
    if copula.family in archimedean:
        return archimedean[copula.family](copula.parameter, size, dimension, rng)
    matrix = np.where(np.eye(dimension, dtype=bool), 1.0, copula.parameter)
    uniforms, freedom = sample_gaussian(matrix, size, rng), copula.degrees_of_freedom
    if freedom is None:
        return uniforms
    mixing = rng.chisquare(freedom, (size, 1)) / freedom
    return _inside(stdtr(freedom, ndtri(uniforms) / np.sqrt(mixing)))


# The Archimedean samplers are Marshall and Olkin's: U = ψ(E ÷ V), with E exponential and V a
# frailty whose Laplace transform is the generator ψ. Logarithms keep strong dependence finite.


def sample_clayton(theta, size, dimension, rng):
    """V is gamma with shape 1 ÷ θ."""
    log_frailty = np.log(rng.gamma(1 + 1 / theta, size=size)) - theta * rng.exponential(size=size)
    return _inside(np.exp(-np.logaddexp(0, _log_ratios(log_frailty, dimension, rng)) / theta))


def sample_gumbel(theta, size, dimension, rng):
    """V is positive stable with index 1 ÷ θ, by Kanter's formula."""
    log_frailty = np.zeros(size)
    if theta > 1:
        angle = np.pi * _inside(rng.random(size))
        log_frailty = (
            np.log(np.sin(angle / theta))
            - theta * np.log(np.sin(angle))
            + (theta - 1) * np.log(np.sin(angle - angle / theta) / rng.exponential(size=size))
        )
    return _inside(np.exp(-np.exp(_log_ratios(log_frailty, dimension, rng) / theta)))


def sample_frank(theta, size, dimension, rng):
    """V is logarithmic: geometric, with the chance exp(−θ × a uniform) of stopping."""
    stopping = np.exp(-theta * _inside(rng.random(size)))
    frailty = np.floor(1 - rng.exponential(size=size) / np.log1p(-np.minimum(stopping, 1 - 1e-16)))
    ratios = np.exp(_log_ratios(np.log(frailty), dimension, rng))
    return _inside(-np.log(np.exp(-theta - ratios) - np.expm1(-ratios)) / theta)


def _log_ratios(log_frailty, dimension, rng):
    return np.log(rng.exponential(size=(len(log_frailty), dimension))) - log_frailty[:, None]


def _inside(uniforms):
    return np.clip(uniforms, 1e-16, 1 - 1e-16)

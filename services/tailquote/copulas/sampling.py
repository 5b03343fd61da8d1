"""Draws from copulas in any number of dimensions. Each row is one draw of uniforms."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtr

from tailquote.errors import InputError
from tailquote.records import Floats


def sample_elliptical(
    correlation: ArrayLike,
    size: int,
    rng: np.random.Generator,
    *,
    degrees_of_freedom: float | None = None,
) -> Floats:
    """Draws from the Gaussian copula with this correlation matrix, or from the t copula.

    >>> sample_elliptical([[1, -0.5], [-0.5, 1]], 4, np.random.default_rng(0)).shape
    (4, 2)
    """
    matrix = np.asarray(correlation, dtype=np.float64)
    variances, axes = np.linalg.eigh(matrix)
    if variances[0] < -1e-10 or not np.allclose(matrix, matrix.T) or (np.diag(matrix) != 1).any():
        raise InputError(
            "impossible_correlation",
            "No variables have these correlations: the matrix must be symmetric and positive "
            "semi-definite, with ones on its diagonal. Move the correlations towards 0.",
        )
    # The symmetric root is unique, so a seed gives the same draws on every LAPACK.
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    scores = rng.standard_normal((size, len(matrix))) @ root
    if degrees_of_freedom is None:
        return _inside(ndtr(scores))
    mixing = rng.chisquare(degrees_of_freedom, (size, 1)) / degrees_of_freedom
    return _inside(stdtr(degrees_of_freedom, scores / np.sqrt(mixing)))


# The Archimedean samplers are Marshall and Olkin's: U = ψ(E ÷ V), with E exponential and V a
# frailty whose Laplace transform is the generator ψ. Logarithms keep strong dependence finite.


def sample_clayton(theta: float, size: int, dimension: int, rng: np.random.Generator) -> Floats:
    """V is gamma with shape 1 ÷ θ."""
    log_frailty = np.log(rng.gamma(1 + 1 / theta, size=size)) - theta * rng.exponential(size=size)
    return _inside(np.exp(-np.logaddexp(0, _log_ratios(log_frailty, dimension, rng)) / theta))


def sample_gumbel(theta: float, size: int, dimension: int, rng: np.random.Generator) -> Floats:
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


def sample_frank(theta: float, size: int, dimension: int, rng: np.random.Generator) -> Floats:
    """V is logarithmic: geometric, with the chance exp(−θ × a uniform) of stopping."""
    stopping = np.exp(-theta * _inside(rng.random(size)))
    frailty = np.floor(1 - rng.exponential(size=size) / np.log1p(-np.minimum(stopping, 1 - 1e-16)))
    ratios = np.exp(_log_ratios(np.log(frailty), dimension, rng))
    return _inside(-np.log(np.exp(-theta - ratios) - np.expm1(-ratios)) / theta)


def _log_ratios(log_frailty: Floats, dimension: int, rng: np.random.Generator) -> Floats:
    return np.log(rng.exponential(size=(len(log_frailty), dimension))) - log_frailty[:, None]


def _inside(uniforms: Floats) -> Floats:
    """Never exactly 0 or 1, so that any quantile function of a draw is finite."""
    return np.clip(uniforms, 1e-16, 1 - 1e-16)

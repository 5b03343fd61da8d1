"""Gaussian, t, Gumbel, Clayton and Frank copulas: densities, fitting and sampling."""

from tailquote.copulas.copula import COPULA_FAMILIES, Copula, CopulaFamily
from tailquote.copulas.fitting import CopulaFit, fit_copula
from tailquote.copulas.sampling import sample_elliptical

__all__ = [
    "COPULA_FAMILIES",
    "Copula",
    "CopulaFamily",
    "CopulaFit",
    "fit_copula",
    "sample_elliptical",
]

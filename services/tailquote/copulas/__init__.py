"""Gaussian, t, Gumbel, Clayton and Frank copulas: densities and fitting, and Gaussian draws."""

from tailquote.copulas.copula import COPULA_FAMILIES, Copula
from tailquote.copulas.fitting import CopulaFit, fit_copula
from tailquote.copulas.sampling import sample_gaussian

__all__ = ["COPULA_FAMILIES", "Copula", "CopulaFit", "fit_copula", "sample_gaussian"]

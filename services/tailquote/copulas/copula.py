"""A copula with one parameter of dependence."""

from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator
from scipy.optimize import brentq
from scipy.special import spence

from tailquote.copulas import densities, sampling
from tailquote.records import Floats, Record

CopulaFamily = Literal["gaussian", "t", "gumbel", "clayton", "frank"]
COPULA_FAMILIES: tuple[CopulaFamily, ...] = get_args(CopulaFamily)

# From independence, or the strongest negative dependence, to a Kendall's τ of about 0.98.
PARAMETER_RANGES: dict[CopulaFamily, tuple[float, float]] = {
    "gaussian": (-0.9995, 0.9995),
    "t": (-0.9995, 0.9995),
    "gumbel": (1.0, 50.0),
    "clayton": (1e-4, 100.0),
    "frank": (1e-3, 200.0),
}


class Copula(Record):
    """Densities take normal scores Φ⁻¹(u), which keep their digits in both tails.

    Gumbel, Clayton and Frank dependence is positive; for the opposite, reflect one variable.

    >>> copula = Copula.from_kendall_tau("clayton", 0.5)
    >>> copula.parameter, copula.sample(10, np.random.default_rng(0), dimension=3).shape
    (2.0, (10, 3))
    """

    family: CopulaFamily
    parameter: float
    """The correlation of a Gaussian or t copula, or else θ."""
    degrees_of_freedom: float | None = None
    """Of a t copula."""

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        low, high = PARAMETER_RANGES[self.family]
        if not low <= self.parameter <= high:
            raise ValueError(f"a {self.family} copula's `parameter` lies from {low} to {high}")
        freedom = self.degrees_of_freedom
        if (freedom is not None) != (self.family == "t") or (freedom is not None and freedom < 1):
            raise ValueError("a t copula, and no other, takes `degrees_of_freedom` of 1 or more")
        return self

    @classmethod
    def from_kendall_tau(
        cls, family: CopulaFamily, tau: float, *, degrees_of_freedom: float | None = None
    ) -> "Copula":
        """The member of a family with this rank correlation; 0 gives (nearly) independence."""
        low, high = PARAMETER_RANGES[family]
        least, most = _kendall_tau(family, low), _kendall_tau(family, high)
        if not min(least, 0) <= tau <= most:
            raise ValueError(f"a {family} copula's τ lies from {min(least, 0):.2g} to {most:.2g}")
        root = brentq(lambda p: _kendall_tau(family, p) - max(tau, least), low, high, xtol=1e-14)
        return cls(family=family, parameter=round(root, 12), degrees_of_freedom=degrees_of_freedom)

    @property
    def kendall_tau(self) -> float:
        return _kendall_tau(self.family, self.parameter)

    def log_density(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """ln c(Φ(x), Φ(y))."""
        return self._formulas.log_density(*self._transformed(x, y), self.parameter)

    def log_conditional(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """ln P(V ≤ Φ(y) | U = Φ(x))."""
        return self._formulas.log_conditional(*self._transformed(x, y), self.parameter)

    def sample(self, size: int, rng: np.random.Generator, *, dimension: int = 2) -> Floats:
        """`size` rows of uniforms, in which every pair of columns has this copula."""
        if self.family in ("gaussian", "t"):
            matrix = np.where(np.eye(dimension, dtype=bool), 1.0, self.parameter)
            freedom = self.degrees_of_freedom
            return sampling.sample_elliptical(matrix, size, rng, degrees_of_freedom=freedom)
        return _ARCHIMEDEAN_SAMPLERS[self.family](self.parameter, size, dimension, rng)

    @property
    def _formulas(self) -> densities.Formulas:
        return formulas(self.family, self.degrees_of_freedom)

    def _transformed(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        transform = self._formulas.transform
        return transform(np.asarray(x, np.float64)), transform(np.asarray(y, np.float64))


_ARCHIMEDEAN_SAMPLERS = {
    "gumbel": sampling.sample_gumbel,
    "clayton": sampling.sample_clayton,
    "frank": sampling.sample_frank,
}
_FORMULAS: dict[CopulaFamily, densities.Formulas] = {
    "gaussian": densities.Gaussian(),
    "gumbel": densities.Gumbel(),
    "clayton": densities.Clayton(),
    "frank": densities.Frank(),
}


def formulas(family: CopulaFamily, degrees_of_freedom: float | None) -> densities.Formulas:
    if degrees_of_freedom is None:
        return _FORMULAS[family]
    return densities.Student(degrees_of_freedom)


def _kendall_tau(family: CopulaFamily, parameter: float) -> float:
    if family == "gumbel":
        return 1 - 1 / parameter
    if family == "clayton":
        return parameter / (parameter + 2)
    if family == "frank":
        if parameter < 0.01:
            return parameter / 9
        # The integral of t ÷ (e^t − 1) from 0 to θ is the dilogarithm of 1 − e^−θ.
        return 1 - 4 / parameter * (1 - float(spence(np.exp(-parameter))) / parameter)
    return float(2 / np.pi * np.arcsin(parameter))

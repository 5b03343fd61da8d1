"""A copula with one parameter of dependence."""

from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator
from scipy.special import spence

from tailquote.copulas import densities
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

    >>> Copula(family="clayton", parameter=2).kendall_tau
    0.5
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

    @property
    def kendall_tau(self) -> float:
        parameter = self.parameter
        if self.family == "gumbel":
            return 1 - 1 / parameter
        if self.family == "clayton":
            return parameter / (parameter + 2)
        if self.family == "frank":
            if parameter < 0.01:
                return parameter / 9
            # The integral of t ÷ (e^t − 1) from 0 to θ is the dilogarithm of 1 − e^−θ.
            return 1 - 4 / parameter * (1 - float(spence(np.exp(-parameter))) / parameter)
        return float(2 / np.pi * np.arcsin(parameter))

    def log_density(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """ln c(Φ(x), Φ(y))."""
        return self._formulas.log_density(*self._transformed(x, y), self.parameter)

    def log_conditional(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """ln P(V ≤ Φ(y) | U = Φ(x))."""
        return self._formulas.log_conditional(*self._transformed(x, y), self.parameter)

    @property
    def _formulas(self) -> densities.Formulas:
        return formulas(self.family, self.degrees_of_freedom)

    def _transformed(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        transform = self._formulas.transform
        return transform(np.asarray(x, np.float64)), transform(np.asarray(y, np.float64))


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

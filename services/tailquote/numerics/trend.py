"""A straight line through values against their years, and how far its slope may be off."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from scipy import special

from tailquote.records import Floats

TrendKind = Literal["none", "linear", "damped"]

FEWEST_FOR_A_TREND = 3


@dataclass(frozen=True)
class LinearTrend:
    """The least-squares line of each column of a table against the years.

    >>> trend = LinearTrend.of(np.arange(4.0), np.array([[1.0], [3], [4], [8]]))
    >>> trend.slope.round(2), trend.slope_under("damped").round(2), trend.at(4).round(2)
    (array([2.2]), array([2.12]), array([9.5]))
    """

    mean_year: float
    mean: Floats
    """This, `slope` and `standard_error` have one entry a column."""
    slope: Floats
    standard_error: Floats
    """Of the slope."""
    residuals: Floats
    """Rows × columns."""

    @classmethod
    def of(cls, years: Floats, values: Floats, *, shared_years: bool = False) -> Self:
        """`values` is rows × columns. It needs at least three rows, in at least two years.

        With `shared_years`, the error allows for rows of one year being alike. That needs three.
        """
        mean_year, mean = float(years.mean()), values.mean(axis=0)
        offsets = years - mean_year
        spread = offsets @ offsets
        # The mean of equal values can differ from them by rounding, which is no trend.
        centred = np.where(np.ptp(values, axis=0) > 0, values - mean, 0.0)
        slope = offsets @ centred / spread
        residuals = centred - np.outer(offsets, slope)
        variance = (residuals**2).sum(axis=0) / (len(years) - 2)
        distinct, year = np.unique(years, return_inverse=True)
        if shared_years and len(distinct) < len(years):
            # The sandwich estimate, from each year's pull on the slope.
            pulls = np.array([np.bincount(year, offsets * column) for column in residuals.T])
            by_year = (pulls**2).sum(axis=1) / spread * len(distinct) / (len(distinct) - 2)
            variance = np.maximum(variance, by_year)
        return cls(mean_year, mean, slope, np.sqrt(variance / spread), residuals)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.residuals) - 2

    @property
    def t_statistic(self) -> Floats:
        """Slope ÷ standard error: infinite for a perfect line, and 0 for a constant."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.slope == 0, 0.0, self.slope / self.standard_error)

    @property
    def p_value(self) -> Floats:
        """The chance of so steep a slope, up or down, where there is no trend."""
        return np.asarray(2 * special.stdtr(self.degrees_of_freedom, -np.abs(self.t_statistic)))

    def at(self, year: float) -> Floats:
        """Each line's height in a year."""
        return self.mean + self.slope * (year - self.mean_year)

    def slope_under(self, kind: TrendKind) -> Floats:
        """No slope, the fitted one, or the fitted one × t² ÷ (1 + t²), with t its t-statistic."""
        if kind == "none":
            return np.zeros_like(self.slope)
        if kind == "linear":
            return self.slope
        return np.asarray(self.slope * (1 - 1 / (1 + self.t_statistic**2)))

    def plausible_slopes(self, uniforms: Floats) -> Floats:
        """Draws × columns of slopes that the data leave open, by Student's law about the fit.

        `uniforms` is draws × (columns + 1), strictly between 0 and 1. The columns' slopes err
        together as their residuals do.
        """
        freedom = self.degrees_of_freedom
        normals = special.ndtri(uniforms[:, :-1]) @ correlation_root(self.residuals)
        spread = np.sqrt(special.chdtri(freedom, uniforms[:, -1:]) / freedom)
        return np.asarray(self.slope + self.standard_error * normals / spread)


def correlation_root(values: Floats) -> Floats:
    """The symmetric square root of the correlation matrix of a rows × columns table.

    Independent standard normal draws, times this, are correlated as the columns are. A constant
    column is correlated with nothing, and gets draws of 0.
    """
    centred = values - values.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    _, sizes, axes = np.linalg.svd(centred / np.where(lengths > 0, lengths, 1), full_matrices=False)
    return np.asarray(axes.T * sizes @ axes)

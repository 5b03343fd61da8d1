"""Fits of the values above a threshold, and the confidence regions of those fits."""

from tailquote.tails.gpd import FEWEST_EXCEEDANCES, HIGHEST_SHAPE, GpdFit, fit_gpd, tail_start
from tailquote.tails.outline import TailOutline, TailPoint

__all__ = [
    "FEWEST_EXCEEDANCES",
    "HIGHEST_SHAPE",
    "GpdFit",
    "TailOutline",
    "TailPoint",
    "fit_gpd",
    "tail_start",
]

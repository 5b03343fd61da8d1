"""Fits of the values above a threshold, and the confidence regions of those fits."""

from tailquote.tails.gpd import HIGHEST_SHAPE, LOWEST_SHAPE, GpdFit, fit_gpd
from tailquote.tails.outline import TailOutline, TailPoint

__all__ = ["HIGHEST_SHAPE", "LOWEST_SHAPE", "GpdFit", "TailOutline", "TailPoint", "fit_gpd"]

"""A tail that is averaged over families and thresholds, in place of one that is chosen."""

from tailquote.tails.averaged.claims import Claims
from tailquote.tails.averaged.draws import TailDraws
from tailquote.tails.averaged.families import FAMILIES, FamilyName
from tailquote.tails.averaged.posterior import TailPosterior, average_tail

__all__ = ["FAMILIES", "Claims", "FamilyName", "TailDraws", "TailPosterior", "average_tail"]

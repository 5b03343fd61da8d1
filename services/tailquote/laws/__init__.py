"""The law of one event's payout, in the form that the pricer needs."""

from tailquote.laws.base import Law
from tailquote.laws.discrete import DiscreteLaw, merge_atoms
from tailquote.laws.gpd import GpdLaw, gpd_layer_mean

__all__ = ["DiscreteLaw", "GpdLaw", "Law", "gpd_layer_mean", "merge_atoms"]

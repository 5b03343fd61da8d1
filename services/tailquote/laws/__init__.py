"""The law of one event's payout, in the form that the pricer needs."""

from tailquote.laws.base import Law
from tailquote.laws.discrete import DiscreteLaw, merge_atoms
from tailquote.laws.gpd import GpdLaw, gpd_layer_mean
from tailquote.laws.mixture import MixtureLaw, Parts, SplicedLaw
from tailquote.laws.parametric import GammaLaw, LognormalLaw, ParetoLaw, WeibullLaw
from tailquote.laws.tabulated import TabulatedLaw

__all__ = [
    "DiscreteLaw",
    "GammaLaw",
    "GpdLaw",
    "Law",
    "LognormalLaw",
    "MixtureLaw",
    "ParetoLaw",
    "Parts",
    "SplicedLaw",
    "TabulatedLaw",
    "WeibullLaw",
    "gpd_layer_mean",
    "merge_atoms",
]

"""How unsure a fitted law is, kept in a form that gives any layer its interval with no refit."""

from tailquote.uncertainty.base import Extremes, Scenario, Uncertainty
from tailquote.uncertainty.sample import FEW_PAYOUTS, SampleUncertainty
from tailquote.uncertainty.scenarios import DiscreteScenarios, WeightedScenarios
from tailquote.uncertainty.tail import TailUncertainty

__all__ = [
    "FEW_PAYOUTS",
    "DiscreteScenarios",
    "Extremes",
    "SampleUncertainty",
    "Scenario",
    "TailUncertainty",
    "Uncertainty",
    "WeightedScenarios",
]

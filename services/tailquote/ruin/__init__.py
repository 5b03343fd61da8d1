"""Indemnity or index reinsurance, chosen by the probability of ruin (Zhang, Wei and Xu, 2025)."""

from tailquote.ruin.calibration import calibrate_ruin_reinsurance
from tailquote.ruin.contract import RuinReinsuranceContract
from tailquote.ruin.result import RuinReinsuranceResult, RuinSimulationResult
from tailquote.ruin.spec import RuinReinsuranceSpec, RuinSimulationSpec
from tailquote.ruin.studies.simulation import ruin_simulation

__all__ = [
    "RuinReinsuranceContract",
    "RuinReinsuranceResult",
    "RuinReinsuranceSpec",
    "RuinSimulationResult",
    "RuinSimulationSpec",
    "calibrate_ruin_reinsurance",
    "ruin_simulation",
]

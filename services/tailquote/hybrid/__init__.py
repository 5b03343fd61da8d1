"""Indemnity up to a threshold, and an index payout above it (Lopez and Nkameni, 2025)."""

from tailquote.hybrid.calibration import HybridValues, calibrate_hybrid, evaluate_hybrid
from tailquote.hybrid.contract import HybridContract
from tailquote.hybrid.result import HybridLearningCurveResult, HybridResult, HybridVsCappedResult
from tailquote.hybrid.spec import HybridLearningCurveSpec, HybridSpec, HybridVsCappedSpec
from tailquote.hybrid.studies.learning_curve import hybrid_learning_curve
from tailquote.hybrid.studies.vs_capped import hybrid_vs_capped

__all__ = [
    "HybridContract",
    "HybridLearningCurveResult",
    "HybridLearningCurveSpec",
    "HybridResult",
    "HybridSpec",
    "HybridValues",
    "HybridVsCappedResult",
    "HybridVsCappedSpec",
    "calibrate_hybrid",
    "evaluate_hybrid",
    "hybrid_learning_curve",
    "hybrid_vs_capped",
]

"""Prices a high layer from the tail of a loss history, and says how sure that price is."""

from tailquote.excess_layer.calibration import calibrate_excess_layer
from tailquote.excess_layer.contract import ExcessLayerContract
from tailquote.excess_layer.result import (
    ExcessLayerResult,
    IntervalCoverageResult,
    TailDiagnosticsResult,
)
from tailquote.excess_layer.spec import ExcessLayerSpec, IntervalCoverageSpec, TailDiagnosticsSpec
from tailquote.excess_layer.studies.coverage import interval_coverage
from tailquote.excess_layer.studies.diagnostics import tail_diagnostics

__all__ = [
    "ExcessLayerContract",
    "ExcessLayerResult",
    "ExcessLayerSpec",
    "IntervalCoverageResult",
    "IntervalCoverageSpec",
    "TailDiagnosticsResult",
    "TailDiagnosticsSpec",
    "calibrate_excess_layer",
    "interval_coverage",
    "tail_diagnostics",
]

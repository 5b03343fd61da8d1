"""The excess-layer calibration and its analyses, for the registry."""

from tailquote.excess_layer.calibration import calibrate_excess_layer, check_excess_layer
from tailquote.excess_layer.contract import ExcessLayerContract
from tailquote.excess_layer.examples import simulated_claims
from tailquote.excess_layer.result import (
    ExcessLayerResult,
    IntervalCoverageResult,
    TailDiagnosticsResult,
)
from tailquote.excess_layer.spec import ExcessLayerSpec, IntervalCoverageSpec, TailDiagnosticsSpec
from tailquote.excess_layer.studies.coverage import interval_coverage
from tailquote.excess_layer.studies.diagnostics import check_tail_diagnostics, tail_diagnostics
from tailquote.method import Example, Method

METHODS: tuple[Method, ...] = (
    Method(
        title="Excess layer",
        question="What does a high layer cost, and how sure is that figure?",
        spec=ExcessLayerSpec,
        result=ExcessLayerResult,
        contract=ExcessLayerContract,
        run=calibrate_excess_layer,
        check=check_excess_layer,
        example=Example(
            spec={"loss": "loss", "tail_count": 100, "risk_aversion": 1.1, "years": 10},
            data=simulated_claims,
        ),
    ),
    Method(
        title="Tail diagnostics",
        question="Where does the tail start, and how much does that choice matter?",
        spec=TailDiagnosticsSpec,
        result=TailDiagnosticsResult,
        run=tail_diagnostics,
        check=check_tail_diagnostics,
        example=Example(spec={"loss": "loss", "step": 5}, data=simulated_claims),
    ),
    Method(
        title="Interval coverage",
        question="How often does each interval really hold the true premium?",
        spec=IntervalCoverageSpec,
        result=IntervalCoverageResult,
        run=interval_coverage,
        needs=(),
        example=Example(spec={"repeats": 500, "step": 20}),
    ),
)

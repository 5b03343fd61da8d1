"""The hybrid calibration and its analyses, for the registry."""

from functools import partial

from tailquote.hybrid.calibration import calibrate_hybrid, check_hybrid
from tailquote.hybrid.contract import HybridContract
from tailquote.hybrid.examples import simulated_paper_losses, simulated_storms
from tailquote.hybrid.result import HybridLearningCurveResult, HybridResult, HybridVsCappedResult
from tailquote.hybrid.spec import HybridLearningCurveSpec, HybridSpec, HybridVsCappedSpec
from tailquote.hybrid.studies.learning_curve import (
    check_hybrid_learning_curve,
    hybrid_learning_curve,
)
from tailquote.hybrid.studies.vs_capped import check_hybrid_vs_capped, hybrid_vs_capped
from tailquote.method import Example, Method

_STORMS = {"loss": "loss", "index": ["wind_speed"]}
_FOR_A_BUYER = {
    "objective": "cvar",
    "threshold": {"quantile": 0.5},
    "payout": {"kind": "linear"},
    "monotone": {"wind_speed": "rising"},
}

METHODS: tuple[Method, ...] = (
    Method(
        title="Hybrid cover",
        question="What index payout should take over from indemnity above a threshold?",
        spec=HybridSpec,
        result=HybridResult,
        contract=HybridContract,
        run=calibrate_hybrid,
        check=check_hybrid,
        accepts=("index_data",),
        example=Example(
            spec=_STORMS | _FOR_A_BUYER | {"years": 20, "premium_budget": 2.8e6},
            data=simulated_storms,
        ),
    ),
    Method(
        title="Hybrid learning curve",
        question="With few known losses, do further index values help to design the cover?",
        spec=HybridLearningCurveSpec,
        result=HybridLearningCurveResult,
        run=hybrid_learning_curve,
        check=check_hybrid_learning_curve,
        example=Example(
            spec={"loss": "loss", "index": ["index"], "repeats": 10},
            data=partial(simulated_paper_losses, 1500),
        ),
    ),
    Method(
        title="Hybrid against capped indemnity",
        question="For the same price, does the hybrid cover more than indemnity with a cap?",
        spec=HybridVsCappedSpec,
        result=HybridVsCappedResult,
        run=hybrid_vs_capped,
        check=check_hybrid_vs_capped,
        example=Example(spec=_STORMS, data=simulated_storms),
    ),
)

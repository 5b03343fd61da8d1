"""The methods of this folder, as the registry sees them."""

from tailquote.basis_risk.calibration import calibrate_event_payouts
from tailquote.basis_risk.contract import EventPayoutsContract
from tailquote.basis_risk.examples import simulated_events
from tailquote.basis_risk.inputs import read_events
from tailquote.basis_risk.result import BasisRiskBoundsResult, EventPayoutsResult
from tailquote.basis_risk.spec import BasisRiskBoundsSpec, EventPayoutsSpec
from tailquote.basis_risk.studies.bounds import basis_risk_bounds
from tailquote.method import Example, Method

_PENALTY = {"kind": "linear", "overpayment_weight": 0.8, "shortfall_weight": 1.2}

METHODS: tuple[Method, ...] = (
    Method(
        title="Basis-risk bounds",
        question="When exposure is only partly known, how far can the payout be from the loss?",
        spec=BasisRiskBoundsSpec,
        result=BasisRiskBoundsResult,
        run=basis_risk_bounds,
        check=read_events,
        example=Example(spec={"penalty": _PENALTY}, data=simulated_events),
    ),
    Method(
        title="Payouts by event",
        question="What should each event of a catastrophe model pay, so that the worst-case "
        "basis risk is least?",
        spec=EventPayoutsSpec,
        result=EventPayoutsResult,
        run=calibrate_event_payouts,
        check=read_events,
        contract=EventPayoutsContract,
        example=Example(spec={"penalty": _PENALTY, "loading": 0.25}, data=simulated_events),
    ),
)

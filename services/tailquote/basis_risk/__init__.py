"""How far an index payout can be from the loss, when exposure is only partly known."""

from tailquote.basis_risk.calibration import calibrate_event_payouts
from tailquote.basis_risk.contract import EventPayoutsContract
from tailquote.basis_risk.result import BasisRiskBoundsResult, EventPayoutsResult
from tailquote.basis_risk.spec import BasisRiskBoundsSpec, EventPayoutsSpec
from tailquote.basis_risk.studies.bounds import basis_risk_bounds
from tailquote.basis_risk.studies.orders import is_s_convex_smaller, s_convex_extrema
from tailquote.basis_risk.studies.survival import exposure_survival, loss_survival

__all__ = [
    "BasisRiskBoundsResult",
    "BasisRiskBoundsSpec",
    "EventPayoutsContract",
    "EventPayoutsResult",
    "EventPayoutsSpec",
    "basis_risk_bounds",
    "calibrate_event_payouts",
    "exposure_survival",
    "is_s_convex_smaller",
    "loss_survival",
    "s_convex_extrema",
]

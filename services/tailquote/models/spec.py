"""What a contract from a model is made of."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from tailquote.laws import GammaLaw, GpdLaw, LognormalLaw, ParetoLaw, WeibullLaw
from tailquote.records import LoadingRate
from tailquote.specs import ContractSpec


def _gpd_by_default(severity: Any) -> Any:
    return {"kind": "gpd"} | severity if isinstance(severity, dict) else severity


Severity = Annotated[
    GpdLaw | ParetoLaw | LognormalLaw | GammaLaw | WeibullLaw,
    Field(discriminator="kind"),
    BeforeValidator(_gpd_by_default),
]


class StatedModelSpec(ContractSpec):
    """A frequency and a law of the loss, stated with no dataset."""

    method: Literal["stated_model"] = "stated_model"
    severity: Severity
    """The law of one event's loss."""
    loading: LoadingRate = 0
    """The technical premium is (1 + loading) × the expected payout."""

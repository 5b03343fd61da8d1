"""What a caller asks for: a quote, and then its approval, bind or cancellation."""

from typing import Annotated

from pydantic import Field, StrictBool, StringConstraints

from tailquote import Terms
from tailquote.records import Positive, Record, Text
from tailquote_app.selling.instants import Instant
from tailquote_app.selling.publication import ValidDays

# Lists of what is allowed, so that a field added later stays closed to brokers.
BROKER_TERMS = (
    "attachment",
    "limit",
    "aggregate_deductible",
    "aggregate_limit",
    "reinstatements",
    "share",
    "sums_insured",
    "sites",
    "rings",
)
BROKER_FIELDS = frozenset(
    {*BROKER_TERMS, "contract_id", "reference", "insured", "inception", "metadata", "refer"}
)

_Name = Annotated[Text, Field(min_length=1)]
# PostgreSQL stores no NUL.
_Remark = Annotated[str, StringConstraints(max_length=500, pattern=r"^[^\x00]*$")]


class Binding(Record):
    """What a bind may add to its quote, or change in it."""

    insured: _Name | None = None
    """Whom the cover is for."""
    inception: Instant | None = None
    """When the cover starts, in UTC; a date means its start. A broker's starts as soon as it may
    by default."""


class Order(Binding, Terms):
    """Terms on a contract, and whom and when they are for."""

    contract_id: Text
    valid_days: ValidDays = 30
    """How long it stays open; 30 by default."""
    reference: Text | None = None
    """The caller's own label."""
    metadata: Annotated[dict[_Name, _Remark], Field(max_length=50)] | None = None
    """Up to 50 texts of the caller's own, by name."""
    refer: StrictBool | None = None
    """Stores a broker's request that needs an underwriter as `referred`, and does not refuse it."""


class Approval(Record):
    premium: Positive | None = None
    """What to charge up front for the quoted share, in the data's unit; by default the model's."""


class Cancellation(Record):
    reason: Annotated[_Remark, Field(min_length=1)]
    """It is kept on the quote, where brokers do not see it."""

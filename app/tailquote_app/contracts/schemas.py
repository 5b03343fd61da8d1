"""A contract as staff see it, and the part that a broker does."""

from datetime import datetime
from typing import Annotated, Any, Literal

import sqlalchemy as sa
from pydantic import Field

from tailquote import Notice, Price
from tailquote.contract import Subject, TermSheet
from tailquote.frequency import Basis, Frequency
from tailquote.pricing.terms import Charges
from tailquote.records import Positive, Record
from tailquote_app.roles import Caller

ContractStatus = Literal["draft", "published", "withdrawn"]
ValidDays = Annotated[float, Field(strict=True, ge=0, le=3660)]


class Offer(Record):
    """What a broker may know of a publication."""

    valid_days: ValidDays = 30
    """How long a broker's quote stays open."""
    max_limit: Positive | None = None
    """The largest `limit` that a broker may ask for; a broker must then give one."""
    max_sum_insured: Positive | None = None
    """The largest total of `sums_insured` that a broker may ask for."""


class Publication(Charges, Offer):
    """The commercial terms that every broker gets."""


class Provenance(Record):
    dataset_sha256: str | None
    index_dataset_sha256: str | None
    spec: dict[str, Any]
    """The calibration's request, defaults filled in."""
    version: str
    """The release that calibrated it."""
    key_id: str
    created_at: datetime


class _Shared(Record):
    id: str
    created_at: datetime
    method: str
    name: str | None
    status: ContractStatus
    basis: Basis
    currency: str | None
    unit: float
    terms: TermSheet


class BrokerContract(_Shared):
    """What a broker sees: the terms, and nothing of the data, the model or the margin."""

    publication: Offer


class ContractSummary(_Shared):
    key_id: str
    calibration_id: str
    dataset_id: str | None
    publication: Publication | None
    price: Price | None
    """The quote with no terms; null where the unlimited cover has no finite price."""
    provenance: Provenance


class StoredContract(ContractSummary):
    """`tailquote.load_contract` opens it as it is."""

    format: int
    """The version of the JSON in the fields below."""
    rule: dict[str, Any]
    law: dict[str, Any]
    frequency: Frequency
    loading: dict[str, Any]
    uncertainty: dict[str, Any] | None
    observed: dict[str, Any] | None
    subject: Subject | None
    warnings: tuple[Notice, ...]

    # A method may add fields of its own to its contract.
    model_config = Record.model_config | {"extra": "allow"}


def show(caller: Caller, row: sa.RowMapping) -> dict[str, Any]:
    if caller.is_broker:
        offer = {name: row["publication"][name] for name in Offer.model_fields}
        return {name: row[name] for name in _Shared.model_fields} | {"publication": offer}
    fields = dict(row)
    definition = fields.pop("definition", {})
    return fields | {name: value for name, value in definition.items() if name not in fields}

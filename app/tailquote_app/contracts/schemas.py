"""A contract as staff see it, and the part that a broker does."""

from datetime import datetime
from typing import Any

from tailquote import Notice, Price
from tailquote.contract import Subject, TermSheet
from tailquote.frequency import Basis, Frequency
from tailquote.records import Record
from tailquote_app.roles import Caller
from tailquote_app.selling.publication import Offer, Publication
from tailquote_app.storage.rows import ContractStatus, Json, ListedContract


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
    archived_at: datetime | None
    dataset_id: str | None
    publication: Publication | None
    price: Price | None
    """The quote with no terms; null where the unlimited cover has no finite price."""
    provenance: Provenance


class StoredContract(ContractSummary):
    """`tailquote.load_contract` opens it as it is, unless `kept_apart` names something."""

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
    record: dict[str, Any] | None = None
    """Which events of which years lie behind it."""
    catalogue: str | None = None
    source: dict[str, Any] | None = None
    kept_apart: tuple[str, ...] = ()
    """Fields that are large, and are null here. `?expand=record` gives them."""

    # A method may add fields of its own to its contract.
    model_config = Record.model_config | {"extra": "allow"}


def show(caller: Caller, contract: ListedContract, definition: Json | None = None) -> Json:
    """Staff are also shown the `definition`, where one is given."""
    publication = contract.publication and Publication.stored(contract.publication).model_dump()
    if caller.is_broker:
        offer = {name: (publication or {})[name] for name in Offer.model_fields}
        shared = {name: getattr(contract, name) for name in _Shared.model_fields}
        return shared | {"name": offer["title"] or contract.name, "publication": offer}
    fields = vars(contract) | {"publication": publication}
    return fields | {
        name: value for name, value in (definition or {}).items() if name not in fields
    }

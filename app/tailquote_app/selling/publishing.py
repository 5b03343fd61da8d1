"""Offers a contract to brokers, withdraws it, or puts it away."""

import sqlalchemy as sa

from tailquote import Notice
from tailquote_app.errors import ConflictError
from tailquote_app.ids import now
from tailquote_app.roles import Caller
from tailquote_app.selling import capacity, standing
from tailquote_app.selling.changes import Change, announce
from tailquote_app.selling.publication import Publication
from tailquote_app.storage import audit
from tailquote_app.storage.feed import EVERY_BROKER
from tailquote_app.storage.rows import ContractStatus, Json
from tailquote_app.storage.tables import contracts


def publish(
    connection: sa.Connection, by: Caller, contract_id: str, publication: Publication
) -> list[Notice]:
    """Takes a publication that `review` has completed. Returns warnings on what is bound."""
    _move(connection, by, contract_id, "published", publication.model_dump(mode="json"))
    return capacity.notices(connection, contract_id, now()) if publication.has_capacity else []


def withdraw(connection: sa.Connection, by: Caller, contract_id: str) -> None:
    _move(connection, by, contract_id, "withdrawn", None)


def set_archived(
    connection: sa.Connection, by: Caller, contract_id: str, *, archived: bool
) -> None:
    """What brokers can buy is never out of the underwriters' sight."""
    before = standing.read(connection, contract_id, lock=True)
    if archived == before.is_archived:
        return
    if before.status == "published":
        raise ConflictError(
            "contract_published", "This contract is on offer to brokers. Withdraw it first."
        )
    update = contracts.update().where(contracts.c.id == contract_id)
    connection.execute(update.values(archived_at=now() if archived else None))
    action = "contract.archived" if archived else "contract.restored"
    audit.record(connection, by.key_id, action, contract_id)


def _move(
    connection: sa.Connection,
    by: Caller,
    contract_id: str,
    status: ContractStatus,
    publication: Json | None,
) -> None:
    before = standing.read(connection, contract_id, lock=True)
    if status == "published" and before.is_archived:
        raise ConflictError("contract_archived", "This contract is archived. Restore it first.")
    version = before.version + 1
    update = contracts.update().where(contracts.c.id == contract_id)
    connection.execute(
        update.values(
            status=status,
            publication=publication,
            publication_version=version,
            withdrawn_version=version if status == "withdrawn" else before.withdrawn_version,
        )
    )
    # Brokers never knew of a draft, so they do not hear that it was withdrawn.
    told = EVERY_BROKER if "published" in (before.status, status) else None
    announce(connection, [Change(f"contract.{status}", contract_id, by.key_id, publication, told)])

"""Whether a contract is on offer at this moment, and on which terms."""

from dataclasses import dataclass

import sqlalchemy as sa

from tailquote_app.errors import ConflictError
from tailquote_app.selling.publication import Publication
from tailquote_app.storage.database import by_id, fetch
from tailquote_app.storage.rows import ContractStatus, QuoteRow
from tailquote_app.storage.tables import contracts

_STANDING = by_id(
    contracts,
    *contracts.c[
        "status", "publication", "publication_version", "withdrawn_version", "archived_at"
    ],
)
# The weaker of PostgreSQL's two write locks, which lets new quotes on the contract be stored.
_LOCKED = _STANDING.with_for_update(key_share=True)


@dataclass(frozen=True)
class Standing:
    status: ContractStatus
    publication: Publication | None
    """None unless it is published."""
    version: int
    """Rises by one with each publication and each withdrawal."""
    withdrawn_version: int
    """The version that the last withdrawal gave it; 0 if there was none."""
    is_archived: bool = False

    def has_voided(self, quote: QuoteRow) -> bool:
        """Publishing again revives no quote that was priced before a withdrawal."""
        return self.status == "withdrawn" or quote.publication_version < self.withdrawn_version

    def require_not_withdrawn(self, quote: QuoteRow) -> None:
        if self.has_voided(quote):
            raise ConflictError(
                "contract_withdrawn",
                "This quote's contract was withdrawn, so it cannot be bound. Ask for a new quote "
                "on a contract that is on offer.",
            )


def read(connection: sa.Connection, contract_id: str, *, lock: bool = False) -> Standing:
    """With `lock`, no other bind, publication or withdrawal on it runs until the commit."""
    query = _LOCKED if lock else _STANDING
    row = fetch(connection, query, contract_id, "contract", field="contract_id")
    return Standing(
        status=row["status"],
        publication=row["publication"] and Publication.stored(row["publication"]),
        version=row["publication_version"],
        withdrawn_version=row["withdrawn_version"],
        is_archived=row["archived_at"] is not None,
    )

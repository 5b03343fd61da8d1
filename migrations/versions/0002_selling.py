"""Referrals, periods of cover, capacity, organisations and replayed answers."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

MOMENT = sa.DateTime(timezone=True)

_CHANGES = """
    FROM audit_events AS change
    WHERE change.action IN ('contract.published', 'contract.withdrawn')
"""


def upgrade() -> None:
    op.add_column("api_keys", sa.Column("organisation", sa.Text()))
    op.add_column("idempotency_keys", sa.Column("answer", sa.JSON()))
    for column in (
        _version("publication_version"),
        _version("withdrawn_version"),
        sa.Column("bulk", sa.JSON()),
    ):
        op.add_column("contracts", column)
    for column in (
        _version("publication_version"),
        sa.Column("broker", sa.Text()),
        sa.Column("organisation", sa.Text()),
        sa.Column("insured", sa.Text()),
        sa.Column("inception", MOMENT),
        sa.Column("expiry", MOMENT),
        sa.Column("offered", sa.Boolean(), nullable=False, server_default=sa.true()),
        sa.Column("valid_days", sa.Double()),
        sa.Column("approved_at", MOMENT),
        sa.Column("cancelled_at", MOMENT),
        sa.Column("cancellation_reason", sa.Text()),
        sa.Column("metadata", sa.JSON()),
        sa.Column("referral_reasons", sa.JSON()),
        sa.Column("original", sa.JSON()),
    ):
        op.add_column("quotes", column)
    _number_the_publications()
    op.execute(
        "UPDATE quotes SET broker = key_id "
        "WHERE key_id IN (SELECT id FROM api_keys WHERE role = 'broker')"
    )
    for columns in (("broker", "id"), ("insured", "id"), ("contract_id", "status", "expiry")):
        op.create_index(f"ix_quotes_{'_'.join(columns)}", "quotes", list(columns))


def _version(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer(), nullable=False, server_default="0")


def _number_the_publications() -> None:
    """The audit trail says which quotes were made before their contract was last withdrawn."""
    op.execute(f"""
        UPDATE contracts SET
            publication_version = (SELECT count(*) {_CHANGES} AND resource_id = contracts.id),
            withdrawn_version = (
                SELECT count(*) {_CHANGES} AND resource_id = contracts.id AND created_at <= (
                    SELECT max(withdrawal.created_at) FROM audit_events AS withdrawal
                    WHERE withdrawal.resource_id = contracts.id
                    AND withdrawal.action = 'contract.withdrawn'
                )
            )
    """)
    op.execute(f"""
        UPDATE quotes SET publication_version = (
            SELECT count(*) {_CHANGES} AND resource_id = quotes.contract_id
            AND change.created_at <= quotes.created_at
        )
        WHERE contract_id IN (SELECT id FROM contracts WHERE publication_version > 0)
    """)

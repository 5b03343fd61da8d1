"""Quotes that were stored together, and contracts that were put away."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

ID = sa.String(40).with_variant(sa.String(40, collation="C"), "postgresql")


def upgrade() -> None:
    op.add_column("quotes", sa.Column("batch_id", ID))
    op.create_index("ix_quotes_batch_id_id", "quotes", ["batch_id", "id"])
    op.add_column("contracts", sa.Column("archived_at", sa.DateTime(timezone=True)))

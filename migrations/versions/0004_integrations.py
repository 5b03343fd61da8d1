"""The event feed, webhooks, people who sign on, and keys that expire."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

ID = sa.String(40).with_variant(sa.String(40, collation="C"), "postgresql")
MOMENT = sa.DateTime(timezone=True)
WORD = sa.String(40)


def upgrade() -> None:
    op.add_column("api_keys", sa.Column("expires_at", MOMENT))
    op.create_table(
        "people",
        sa.Column("id", ID, primary_key=True),
        sa.Column("issuer", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("email", sa.Text()),
        sa.Column("role", WORD, nullable=False),
        sa.Column("organisation", sa.Text()),
    )
    _create_the_feed()
    _create_webhooks()


def _create_the_feed() -> None:
    op.create_table(
        "events",
        sa.Column("position", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("id", ID, nullable=False),
        sa.Column("type", WORD, nullable=False),
        sa.Column("resource_id", ID, nullable=False),
        sa.Column("audience", sa.Text()),
        sa.Column("state", sa.JSON()),
        sa.UniqueConstraint("id", name="uq_events_id"),
    )
    op.create_index("ix_events_audience_position", "events", ["audience", "position"])
    if op.get_bind().dialect.name != "postgresql":
        return
    # The lock is let go only once the commit is visible, so numbers appear in their order.
    op.execute("""
        CREATE FUNCTION number_event() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            PERFORM pg_advisory_xact_lock(hashtext('tailquote.feed'));
            UPDATE events SET position = DEFAULT WHERE position = NEW.position;
            RETURN NULL;
        END $$
        SET enable_seqscan = off
    """)
    op.execute(
        "CREATE CONSTRAINT TRIGGER events_in_commit_order AFTER INSERT ON events "
        "DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION number_event()"
    )


def _create_webhooks() -> None:
    op.create_table(
        "webhooks",
        sa.Column("id", ID, primary_key=True),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("key_id", ID, nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("organisation", sa.Text()),
        sa.Column("types", sa.JSON()),
        sa.Column("secret", sa.Text(), nullable=False),
        sa.Column("paused_at", MOMENT),
        sa.Column("position", sa.BigInteger(), nullable=False),
        sa.Column("workflow_id", ID),
    )
    op.create_table(
        "deliveries",
        sa.Column("id", ID, primary_key=True),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column(
            "webhook_id", ID, sa.ForeignKey("webhooks.id", ondelete="CASCADE"), nullable=False
        ),
        sa.Column("event_id", ID, nullable=False),
        sa.Column("type", WORD, nullable=False),
        sa.Column("status", WORD, nullable=False),
        sa.Column("next_attempt_at", MOMENT),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("attempts", sa.JSON(), nullable=False),
        sa.Column("body", sa.LargeBinary()),
    )
    for columns in (["webhook_id", "id"], ["webhook_id", "next_attempt_at", "id"]):
        op.create_index(f"ix_deliveries_{'_'.join(columns)}", "deliveries", columns)

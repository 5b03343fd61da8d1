"""Every table. A change here needs a migration, and a test compares the two."""

from datetime import UTC, datetime

import sqlalchemy as sa

from tailquote_app.storage.severities import WarningsJson


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC on both databases; SQLite would drop the zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

# Ids are compared byte by byte, whatever the locale of a PostgreSQL server.
Id = sa.String(40).with_variant(sa.String(40, collation="C"), "postgresql")
Word = sa.String(40)
Json = sa.JSON(none_as_null=True)


def _table(name: str, *items: sa.schema.SchemaItem) -> sa.Table:
    """A resource: it has an id, a time and the key that made it."""
    return sa.Table(
        name,
        metadata,
        sa.Column("id", Id, primary_key=True),
        sa.Column("created_at", Moment, nullable=False),
        sa.Column("key_id", Id, nullable=False),
        *items,
    )


def _version(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, nullable=False, server_default="0")


# Large values stand last in each table, because SQLite reads through them to reach what follows.

keys = _table(
    "api_keys",
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("role", Word, nullable=False),
    sa.Column("sha256", sa.String(64), nullable=False, unique=True),
    sa.Column("revoked_at", Moment),
    sa.Column("organisation", sa.Text),
    sa.Column("expires_at", Moment),
)

datasets = _table(
    "datasets",
    sa.Column("name", sa.Text),
    sa.Column("filename", sa.Text),
    sa.Column("sha256", sa.String(64), nullable=False, index=True),
    sa.Column("size", sa.BigInteger, nullable=False),
    sa.Column("row_count", sa.BigInteger, nullable=False),
    sa.Column("columns", Json, nullable=False),
    sa.Column("reading", Json, nullable=False),
    sa.Column("warnings", WarningsJson, nullable=False),
    sa.Column("parquet", sa.LargeBinary, nullable=False),
    sa.Column("original", sa.LargeBinary, nullable=False),
    sa.Column("source", Json),
)

jobs = _table(
    "jobs",
    sa.Column("kind", Word, nullable=False),
    sa.Column("method", Word, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("dataset_id", Id),
    sa.Column("status", Word, nullable=False),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("workflow_id", Id, nullable=False),
    sa.Column("started_at", Moment),
    sa.Column("ended_at", Moment),
    sa.Column("contract_id", Id),
    sa.Column("error", Json),
    sa.Column("warnings", WarningsJson, nullable=False),
    sa.Column("spec", Json, nullable=False),
    sa.Column("result", WarningsJson),
    sa.Column("figures", Json),
    sa.Column("download", sa.LargeBinary),
    sa.Index(None, "status", "id"),
    sa.Index(None, "dataset_id", "id"),
)

job_datasets = sa.Table(
    "job_datasets",
    metadata,
    sa.Column("dataset_id", Id, sa.ForeignKey("datasets.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("job_id", Id, sa.ForeignKey("jobs.id"), primary_key=True),
)

contracts = _table(
    "contracts",
    sa.Column("calibration_id", Id, sa.ForeignKey("jobs.id"), nullable=False, unique=True),
    sa.Column("dataset_id", Id, sa.ForeignKey("datasets.id")),
    sa.Column("method", Word, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("status", Word, nullable=False),
    sa.Column("basis", Word, nullable=False),
    sa.Column("currency", sa.String(3)),
    sa.Column("unit", sa.Double, nullable=False),
    sa.Column("publication", Json),
    sa.Column("price", WarningsJson),
    sa.Column("provenance", Json, nullable=False),
    sa.Column("terms", Json, nullable=False),
    sa.Column("definition", WarningsJson, nullable=False),
    # Counts every publication and withdrawal. A quote from before the last withdrawal is void.
    _version("publication_version"),
    _version("withdrawn_version"),
    # Large records, kept apart from the definition that lists and quotes read.
    sa.Column("bulk", Json),
    sa.Column("archived_at", Moment),
    sa.Index(None, "status", "id"),
    sa.Index(None, "dataset_id", "id"),
)

quotes = _table(
    "quotes",
    sa.Column("contract_id", Id, sa.ForeignKey("contracts.id"), nullable=False),
    # An open quote past `expires_at` is shown as expired.
    sa.Column("status", Word, nullable=False),
    sa.Column("expires_at", Moment, nullable=False),
    sa.Column("decided_at", Moment),
    sa.Column("reference", sa.Text),
    # Copies, in whole units of the currency, that let the portfolio sum without a join.
    sa.Column("method", Word, nullable=False),
    sa.Column("basis", Word, nullable=False),
    sa.Column("currency", sa.String(3)),
    sa.Column("unit", sa.Double, nullable=False),
    sa.Column("month", sa.String(7), nullable=False),
    sa.Column("book_premium", sa.Double, nullable=False),
    sa.Column("book_reinstatement_premium", sa.Double, nullable=False),
    sa.Column("book_expected_payout", sa.Double, nullable=False),
    sa.Column("book_limit", sa.Double),
    sa.Column("terms", Json, nullable=False),
    sa.Column("price", WarningsJson, nullable=False),
    _version("publication_version"),
    sa.Column("broker", sa.Text),
    sa.Column("organisation", sa.Text),
    sa.Column("insured", sa.Text),
    sa.Column("inception", Moment),
    sa.Column("expiry", Moment),
    sa.Column("offered", sa.Boolean, nullable=False, server_default=sa.true()),
    sa.Column("valid_days", sa.Double),
    sa.Column("approved_at", Moment),
    sa.Column("cancelled_at", Moment),
    sa.Column("cancellation_reason", sa.Text),
    sa.Column("metadata", Json),
    sa.Column("referral_reasons", WarningsJson),
    sa.Column("original", Json),
    sa.Column("batch_id", Id),
    sa.Index(None, "batch_id", "id"),
    sa.Index(None, "broker", "id"),
    sa.Index(None, "insured", "id"),
    # So that a bind reads the covers in force, and not all that were ever bound.
    sa.Index(None, "contract_id", "status", "expiry"),
    sa.Index(None, "contract_id", "id"),
    sa.Index(None, "key_id", "id"),
    sa.Index(None, "status", "id"),
    sa.Index(None, "method", "id"),
    sa.Index(None, "currency", "id"),
    sa.Index(None, "reference", "id"),
)

audit_events = _table(
    "audit_events",
    sa.Column("action", Word, nullable=False),
    sa.Column("resource_id", Id, nullable=False, index=True),
    sa.Column("request_id", sa.String(64)),
    sa.Column("details", Json),
)

idempotency_keys = sa.Table(
    "idempotency_keys",
    metadata,
    sa.Column("key_id", Id, primary_key=True),
    sa.Column("sha256", sa.String(64), primary_key=True),
    sa.Column("request_sha256", sa.String(64), nullable=False),
    sa.Column("resource_id", Id, nullable=False),
    sa.Column("created_at", Moment, nullable=False),
    # What a change of state answered, for its retries.
    sa.Column("answer", Json),
)

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("id", Id, primary_key=True),
    sa.Column("host", sa.Text, nullable=False),
    sa.Column("pid", sa.Integer, nullable=False),
    sa.Column("process_started", sa.Double, nullable=False),
    # Seconds since 1970 on the database's clock, which all workers share.
    sa.Column("seen", sa.Double, nullable=False),
)

events = sa.Table(
    "events",
    metadata,
    # The order of commits: see `storage.feed`.
    sa.Column("position", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", Id, nullable=False, unique=True),
    sa.Column("type", Word, nullable=False),
    sa.Column("resource_id", Id, nullable=False),
    sa.Column("audience", sa.Text),
    sa.Column("state", Json),
    sa.Index(None, "audience", "position"),
)

webhooks = _table(
    "webhooks",
    sa.Column("url", sa.Text, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("organisation", sa.Text),
    sa.Column("types", Json),
    sa.Column("secret", sa.Text, nullable=False),
    sa.Column("paused_at", Moment),
    # Each event up to this place in the feed has its delivery.
    sa.Column("position", sa.BigInteger, nullable=False),
    # The one workflow that may send, while there is something to send.
    sa.Column("workflow_id", Id),
)

deliveries = sa.Table(
    "deliveries",
    metadata,
    sa.Column("id", Id, primary_key=True),
    sa.Column("created_at", Moment, nullable=False),
    sa.Column("webhook_id", Id, sa.ForeignKey("webhooks.id", ondelete="CASCADE"), nullable=False),
    sa.Column("event_id", Id, nullable=False),
    sa.Column("type", Word, nullable=False),
    sa.Column("status", Word, nullable=False),
    sa.Column("next_attempt_at", Moment),
    sa.Column("failures", sa.Integer, nullable=False),
    sa.Column("attempts", Json, nullable=False),
    sa.Column("body", sa.LargeBinary),
    sa.Index(None, "webhook_id", "id"),
    sa.Index(None, "webhook_id", "next_attempt_at", "id"),
)

people = sa.Table(
    "people",
    metadata,
    # It stands wherever a key's id does.
    sa.Column("id", Id, primary_key=True),
    sa.Column("issuer", sa.Text, nullable=False),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("email", sa.Text),
    sa.Column("role", Word, nullable=False),
    sa.Column("organisation", sa.Text),
)

"""Every table. A change here needs a migration, and a test compares the two."""

from datetime import UTC, datetime

import sqlalchemy as sa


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


# Large values stand last in each table, because SQLite reads through them to reach what follows.

keys = _table(
    "api_keys",
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("role", Word, nullable=False),
    sa.Column("sha256", sa.String(64), nullable=False, unique=True),
    sa.Column("revoked_at", Moment),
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
    sa.Column("warnings", Json, nullable=False),
    sa.Column("parquet", sa.LargeBinary, nullable=False),
    sa.Column("original", sa.LargeBinary, nullable=False),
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
    sa.Column("warnings", Json, nullable=False),
    sa.Column("spec", Json, nullable=False),
    sa.Column("result", Json),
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
    sa.Column("price", Json),
    sa.Column("provenance", Json, nullable=False),
    sa.Column("terms", Json, nullable=False),
    sa.Column("definition", Json, nullable=False),
    sa.Index(None, "status", "id"),
    sa.Index(None, "dataset_id", "id"),
)

quotes = _table(
    "quotes",
    sa.Column("contract_id", Id, sa.ForeignKey("contracts.id"), nullable=False),
    # `open`, `bound` or `declined`. An open quote past `expires_at` is shown as expired.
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
    sa.Column("price", Json, nullable=False),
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

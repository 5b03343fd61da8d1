"""Quotes from before publications had versions keep their owner, and can or cannot be bound."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa
from alembic import command

from tailquote_app.storage.database import Database
from tailquote_app.storage.schema import alembic_config
from tailquote_app.storage.tables import contracts, quotes

START = datetime(2026, 1, 1, tzinfo=UTC)
HISTORY = ["quote", "published", "quote", "withdrawn", "quote", "published", "quote", "published"]
FILLERS = {str: "x", int: 0, float: 0.0, datetime: START, bytes: b""}


def insert(connection, table, **values):
    """Fills the columns that do not matter here."""
    for column in table.c:
        if not column.nullable and column.name not in values:
            is_json = isinstance(column.type, sa.JSON)
            values[column.name] = {} if is_json else FILLERS[column.type.python_type]
    connection.execute(table.insert().values(values))


def test_versions_and_brokers_are_worked_out_from_what_was_stored(database_url):
    with closing(Database(database_url)) as database, database.write() as connection:
        command.upgrade(alembic_config(connection), "0001")
        old = sa.MetaData()
        old.reflect(connection)
        table = old.tables
        insert(connection, table["api_keys"], id="key_b", role="broker")
        insert(connection, table["jobs"], id="cal")
        insert(connection, table["contracts"], id="con", calibration_id="cal")
        for step, what in enumerate(HISTORY):
            stamp = {"id": str(step), "created_at": START + timedelta(seconds=step)}
            if what == "quote":
                key_id = "key_b" if step == 2 else "key_staff"
                insert(connection, table["quotes"], **stamp, contract_id="con", key_id=key_id)
            else:
                action = f"contract.{what}"
                insert(connection, table["audit_events"], **stamp, action=action, resource_id="con")

        command.upgrade(alembic_config(connection), "head")

        versions = contracts.c["publication_version", "withdrawn_version"]
        assert connection.execute(sa.select(*versions)).all() == [(4, 2)]
        query = sa.select(*quotes.c["publication_version", "broker", "offered"]).order_by("id")
        expected = [(0, None, True), (1, "key_b", True), (2, None, True), (3, None, True)]
        assert connection.execute(query).all() == expected

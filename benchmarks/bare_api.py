"""The baseline for the quote path: a FastAPI route that commits one row, and nothing else."""

import sys

import sqlalchemy as sa
import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel

from tailquote_app.storage.database import Database

rows = sa.Table(
    "bare_rows",
    sa.MetaData(),
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("contract_id", sa.Text),
    sa.Column("amount", sa.Double),
)


class Row(BaseModel):
    contract_id: str
    limit: float


def main(url):
    # The service's own connections and locking, so that only the work of a quote differs.
    database = Database(url)
    with database.write() as connection:
        rows.create(connection, checkfirst=True)
    app, insert = FastAPI(), rows.insert()

    @app.post("/v1/quotes", status_code=201)
    def commit(row: Row) -> Row:
        with database.write() as connection:
            connection.execute(insert, {"contract_id": row.contract_id, "amount": row.limit})
        return row

    uvicorn.run(app, port=0, access_log=False)


if __name__ == "__main__":
    main(sys.argv[1])

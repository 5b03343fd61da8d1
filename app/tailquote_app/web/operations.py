"""The routes that a load balancer and Prometheus call."""

from typing import Literal

import sqlalchemy as sa
from fastapi import APIRouter, Request, Response

from tailquote.records import Record
from tailquote_app.storage.tables import keys, workers
from tailquote_app.web.calls import ReaderCall
from tailquote_app.web.responses import produces

router = APIRouter(tags=["Operations"])


class Health(Record):
    status: Literal["ok"] = "ok"


@router.get("/healthz")
async def check_health() -> Health:
    """Answers while the process lives."""
    return Health()


@router.get("/readyz")
def check_readiness(request: Request) -> Health:
    """Answers 503 while the database is down, frozen or read-only."""
    database = request.app.state.service.database
    with database.read() as connection:
        connection.execute(sa.select(keys.c.id).limit(1)).all()
        # It changes no row, but a read-only server refuses it. SQLite would wait for its one lock.
        if not database.is_sqlite:
            connection.execute(workers.delete().where(sa.false()))
    return Health()


@router.get("/metrics", **produces("text/plain", "Prometheus's text format."))
def get_metrics(call: ReaderCall) -> Response:
    """Needs a key, because the volume of business is not public. A viewer's will do."""
    return Response(call.request.app.state.metrics.render(), media_type="text/plain; version=0.0.4")

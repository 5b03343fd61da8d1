"""The latest analysis of the whole book."""

from datetime import datetime

import sqlalchemy as sa
from fastapi import APIRouter, Response

from tailquote import Notice
from tailquote.portfolio import PortfolioRiskResult
from tailquote.records import Record
from tailquote_app.errors import NotFoundError
from tailquote_app.ids import now
from tailquote_app.jobs import store
from tailquote_app.jobs.book import BookFilters, in_force
from tailquote_app.storage.rows import Json
from tailquote_app.storage.tables import jobs, quotes
from tailquote_app.web.calls import ReaderCall
from tailquote_app.web.responses import answer

router = APIRouter(prefix="/v1/portfolio", tags=["Quotes"])

_LATEST = (
    sa.select(jobs.c.id)
    .where(jobs.c.status == "succeeded", jobs.c.method == "portfolio_risk")
    .where(
        *(
            jobs.c.spec[name].as_string().is_(None)
            for name in ("quote_ids", *BookFilters.model_fields)
        )
    )
    .order_by(jobs.c.id.desc())
    .limit(1)
)


class LatestPortfolioRisk(Record):
    analysis_id: str
    """Its charts, report and table are under /v1/analyses."""
    made_at: datetime
    """When it read the book."""
    book_changed: bool
    """Whether the quotes in force today are other than those that it read."""
    quotes_added: int
    """Bound since, or come into force."""
    quotes_removed: int
    """Cancelled since, or run off."""
    spec: Json
    """Its request."""
    result: PortfolioRiskResult
    warnings: tuple[Notice, ...]


@router.get("/risk", response_model=LatestPortfolioRisk)
def get_portfolio_risk(call: ReaderCall) -> Response:
    """The newest `portfolio_risk` analysis that had no `quote_ids` and no filter."""
    with call.database.read() as connection:
        job_id = connection.execute(_LATEST).scalar()
        if job_id is None:
            raise NotFoundError(
                "no_result",
                "The whole book has not been rolled up yet. An underwriter can run the analysis "
                "`portfolio_risk` with no `quote_ids` and no filter.",
            )
        job = store.read(connection, "analysis", job_id)
        today = set(connection.execute(sa.select(quotes.c.id).where(in_force(now()))).scalars())
    result = job.result or {}
    then = {one["quote_id"] for one in (*result["quotes"], *result["left_out"])}
    then -= set(job.spec["candidate_quote_ids"] or ())
    return answer(
        {
            "analysis_id": job.id,
            "made_at": job.started_at,
            "book_changed": today != then,
            "quotes_added": len(today - then),
            "quotes_removed": len(then - today),
            "spec": job.spec,
            "result": result,
            "warnings": job.warnings,
        }
    )

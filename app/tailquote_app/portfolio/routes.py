"""Totals of quotes, summed in SQL and never across currencies or bases."""

from typing import Annotated, Any, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Query, Response
from pydantic import Field, field_validator

from tailquote.frequency import Basis
from tailquote.records import Record
from tailquote_app.ids import now
from tailquote_app.quotes.store import QuoteFilters
from tailquote_app.roles import ENVIRONMENT, OPERATOR
from tailquote_app.storage.database import unindexed
from tailquote_app.storage.rows import QuoteStatus
from tailquote_app.storage.tables import keys, quotes
from tailquote_app.web.calls import ReaderCall
from tailquote_app.workbooks import documents
from tailquote_app.workbooks.serving import OR_A_WORKBOOK, Format, workbook

router = APIRouter(prefix="/v1/portfolio", tags=["Quotes"])

Dimension = Literal["status", "method", "contract", "key", "broker", "month"]

_COLUMNS = {"contract": "contract_id", "key": "key_id"}
_MOST_GROUPS = 10_000


class PortfolioQuery(QuoteFilters):
    group_by: Annotated[list[Dimension], Field(max_length=6)] = Field(default=["status"])
    """Repeated, or joined by commas. Currency and basis always split the totals."""
    format: Format = "json"

    @field_validator("group_by", mode="before")
    @classmethod
    def _split(cls, given: Any) -> Any:
        return [part for item in given for part in str(item).split(",") if part]


class PortfolioGroup(Record):
    """Amounts are in whole units of the currency. A dimension not grouped by is null."""

    currency: str | None
    basis: Basis
    status: QuoteStatus | None = None
    method: str | None = None
    contract_id: str | None = None
    key_id: str | None = None
    key_name: str | None = None
    broker: str | None = None
    """A broker's organisation, or else the id of its key; null for the quotes of staff."""
    broker_name: str | None = None
    """That organisation, or the key's name."""
    month: str | None = None
    """Of the quote, in UTC, as 2026-01."""
    count: int
    premium: float
    """Up front."""
    expected_reinstatement_premium: float
    """The further premiums that are expected, before expenses."""
    expected_payout: float
    expected_loss_ratio: float | None = None
    """Expected payout ÷ premiums, reinstatement premiums included; null with no premium."""
    limit: float
    """The quoted share of each per-event limit, or else of the sums insured."""
    without_limit: int
    """How many have no limit, and so add nothing to that sum."""


class Portfolio(Record):
    data: list[PortfolioGroup]
    has_more: bool
    """True past 10,000 groups: filter, or group by less."""


@router.get("", response_model=Portfolio, responses=OR_A_WORKBOOK)
def get_portfolio(
    call: ReaderCall, query: Annotated[PortfolioQuery, Query()]
) -> Portfolio | Response:
    """Sums premium, expected payout and limit, each × its contract's `unit`."""
    moment = now()
    lapsed = (quotes.c.status == "open") & (quotes.c.expires_at <= moment)
    names = ["currency", "basis", *(_COLUMNS.get(by, by) for by in dict.fromkeys(query.group_by))]
    status = sa.case((lapsed, "expired"), else_=quotes.c.status).label("status")
    chosen = (
        sa.select(
            *(
                status if name == "status" else unindexed(quotes.c[name]).label(name)
                for name in names
            ),
            quotes.c.book_premium,
            quotes.c.book_reinstatement_premium,
            quotes.c.book_expected_payout,
            quotes.c.book_limit,
        )
        .where(*query.where(call.caller, moment))
        .where(sa.true() if query.status else quotes.c.status != "cancelled")
        .subquery()
    )
    groups = [chosen.c[name] for name in names]
    totals = (
        sa.select(
            *groups,
            sa.func.count().label("count"),
            sa.func.sum(chosen.c.book_premium).label("premium"),
            sa.func.sum(chosen.c.book_reinstatement_premium).label(
                "expected_reinstatement_premium"
            ),
            sa.func.sum(chosen.c.book_expected_payout).label("expected_payout"),
            sa.func.coalesce(sa.func.sum(chosen.c.book_limit), 0.0).label("limit"),
            (sa.func.count() - sa.func.count(chosen.c.book_limit)).label("without_limit"),
        )
        .group_by(*groups)
        .order_by(*(group.nulls_last() for group in groups))
        .limit(_MOST_GROUPS + 1)
    )
    with call.database.read() as connection:
        rows = connection.execute(totals).mappings().all()
        key_names = _key_names(connection) if {"key", "broker"} & set(query.group_by) else {}
    found = Portfolio(
        data=[_group(row, key_names) for row in rows[:_MOST_GROUPS]],
        has_more=len(rows) > _MOST_GROUPS,
    )
    if query.format == "xlsx":
        sheets = documents.of_portfolio(found.data, is_whole=not found.has_more)
        return workbook(call, "portfolio", sheets)
    return found


def _key_names(connection: sa.Connection) -> dict[str, str]:
    rows = connection.execute(sa.select(keys.c.id, keys.c.name))
    return {one.key_id: one.name for one in (ENVIRONMENT, OPERATOR)} | dict(rows.tuples().all())


def _group(row: sa.RowMapping, key_names: dict[str, str]) -> PortfolioGroup:
    income = row["premium"] + row["expected_reinstatement_premium"]
    broker = row.get("broker") and row["broker"].removeprefix("organisation:")
    added = {
        "key_name": key_names.get(row.get("key_id") or ""),
        "broker": broker,
        "broker_name": broker and key_names.get(row["broker"], broker),
        "expected_loss_ratio": row["expected_payout"] / income if income > 0 else None,
    }
    return PortfolioGroup.model_validate(dict(row) | added)

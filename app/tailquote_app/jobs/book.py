"""Which quotes a request for the risk of a book means, gathered for a child with no database."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import Field

from tailquote import InputError, Notice
from tailquote.errors import listing
from tailquote.records import Record, Text
from tailquote.registry import methods
from tailquote_app.errors import NotFoundError
from tailquote_app.ids import now
from tailquote_app.jobs.task import StoredBook, StoredContract, StoredQuote
from tailquote_app.quotes.store import MetadataPair, QuoteFilters, covering
from tailquote_app.roles import OPERATOR
from tailquote_app.selling.instants import DayOrInstant, end_of
from tailquote_app.storage import definitions
from tailquote_app.storage.database import Database, by_id, fetch
from tailquote_app.storage.rows import Json, QuoteStatus
from tailquote_app.storage.tables import contracts, quotes
from tailquote_app.wording import describe_cover

MOST_QUOTES = 50_000
MOST_CANDIDATES = 50

_IDS_AT_ONCE = 500
_QUOTE = (
    *quotes.c["id", "contract_id", "reference", "insured", "inception", "expiry", "terms"],
    quotes.c.status,
    quotes.c.price["premium"].as_float().label("premium"),
    quotes.c.price["expected_payout"].as_float().label("expected_payout"),
)
_CONTRACT = by_id(contracts, *contracts.c["name", "method", "dataset_id"])
_BOUND = quotes.c.status == "bound"


class BookFilters(Record):
    """The quote list's filters. Two are renamed, as `method` and `currency` are the request's."""

    status: QuoteStatus | None = None
    """With no status and no day of cover: bound, and in force today or with no period."""
    contract_id: Annotated[Text | None, Field(json_schema_extra={"x-resource": "contract"})] = None
    """Only the quotes on this contract."""
    quote_method: Text | None = None
    """Only the quotes on contracts of this method."""
    quote_currency: Text | None = None
    """Only the quotes in this currency."""
    key_id: Text | None = None
    organisation: Text | None = None
    reference: Text | None = None
    insured: Text | None = None
    inception: DayOrInstant | None = None
    """Covers that start on this day in UTC, or at this time."""
    expiry: DayOrInstant | None = None
    """Covers that end on this day in UTC, or at this time."""
    in_force_on: DayOrInstant | None = None
    """Bound covers whose period holds any of this day in UTC, or this time."""
    created_after: datetime | None = None
    created_before: datetime | None = None
    metadata: Annotated[list[MetadataPair], Field(max_length=50)] | None = None
    """Each is NAME=VALUE."""


def in_force(moment: datetime) -> sa.ColumnElement[bool]:
    """The default book."""
    return _BOUND & (quotes.c.inception.is_(None) | covering(moment.date()))


def gather_book(database: Database, request: Json) -> StoredBook:
    given = {name: request[name] for name in BookFilters.model_fields if request.get(name)}
    if given and request.get("quote_ids"):
        raise InputError(
            "invalid_request",
            f"`quote_ids` names the book, so `{next(iter(given))}` would do nothing. Give the ids "
            "or the filters.",
            field=next(iter(given)),
        )
    with database.read() as connection:
        if request.get("quote_ids"):
            held = _named(connection, request, "quote_ids")
            warnings = list(_ended(held))
        else:
            held, warnings = _filtered(connection, given)
        candidates = _named(connection, request, "candidate_quote_ids")
        ids = dict.fromkeys(row["contract_id"] for row in (*held, *candidates))
        used = {contract_id: _contract(connection, contract_id) for contract_id in ids}
    return StoredBook(
        quotes=[_quote(row, used) for row in held],
        candidates=[_quote(row, used) for row in candidates],
        contracts=used,
        warnings=[*warnings, *_periods_apart(held)],
    )


def _named(connection: sa.Connection, request: Json, field: str) -> list[sa.RowMapping]:
    ids = list(dict.fromkeys(request.get(field) or ()))
    found: dict[str, sa.RowMapping] = {}
    for start in range(0, len(ids), _IDS_AT_ONCE):
        query = sa.select(*_QUOTE).where(quotes.c.id.in_(ids[start : start + _IDS_AT_ONCE]))
        found |= {row["id"]: row for row in connection.execute(query).mappings()}
    if missing := [quote_id for quote_id in ids if quote_id not in found]:
        raise NotFoundError(
            "not_found", f"There is no quote {listing(missing)}. Check the ids.", field=field
        )
    return [found[quote_id] for quote_id in ids]


def _ended(rows: Sequence[sa.RowMapping]) -> Iterator[Notice]:
    if ids := [row["id"] for row in rows if row["status"] in ("cancelled", "declined")]:
        yield Notice(
            code="ended_quotes_counted",
            message=f"Quotes that were cancelled or declined ({listing(ids)}) are in these "
            "figures, because `quote_ids` names them. Leave them out to see the real book.",
        )


def _filtered(connection: sa.Connection, given: Json) -> tuple[list[sa.RowMapping], list[Notice]]:
    named = {name.removeprefix("quote_"): value for name, value in given.items()}
    filters, moment = QuoteFilters.model_validate({"status": "bound"} | named), now()
    where, missed = filters.where(OPERATOR, moment), None
    if not given.keys() & {"status", "inception", "expiry", "in_force_on"}:
        missed = [*where, quotes.c.inception >= end_of(moment.date())], "start after today"
        where.append(in_force(moment))
    elif filters.in_force_on and filters.status == "bound":
        others = filters.replace(in_force_on=None).where(OPERATOR, moment)
        missed = [*others, quotes.c.inception.is_(None)], "have no period"
    query = sa.select(*_QUOTE).where(*where).order_by(quotes.c.id).limit(MOST_QUOTES + 1)
    rows = list(connection.execute(query).mappings())
    if len(rows) > MOST_QUOTES:
        raise InputError(
            "too_many_quotes",
            f"At most {MOST_QUOTES:,} quotes can be rolled up together. Narrow the filters.",
            field="status",
        )
    return rows, list(_bound_left_out(connection, *missed)) if missed else []


def _bound_left_out(
    connection: sa.Connection, where: Sequence[sa.ColumnElement[bool]], why: str
) -> Iterator[Notice]:
    if ids := connection.execute(sa.select(quotes.c.id).where(*where)).scalars().all():
        yield Notice(
            code="bound_quotes_left_out",
            message=f"Bound quotes that {why} ({listing(sorted(ids))}) are in none of these "
            'figures. Name the quotes in `quote_ids`, or give `status` "bound" for every one.',
        )


def _periods_apart(rows: Sequence[sa.RowMapping]) -> Iterator[Notice]:
    """Seasons that follow each other make one year, but a cover and its renewal make two."""
    dated = [row for row in rows if row["inception"]]
    if not dated:
        return
    first = min(dated, key=lambda row: row["expiry"])
    later = [
        row["id"]
        for row in dated
        if row["inception"] >= first["expiry"] and (row["expiry"] - first["inception"]).days > 366
    ]
    if later:
        yield Notice(
            code="periods_do_not_overlap",
            message=f"{first['id']} ends before {listing(later)} starts, and they do not fit in "
            "one year. They are added up as if they did, so a cover and its renewal count twice. "
            "Filter by `in_force_on` for the book on one day.",
        )


def _contract(connection: sa.Connection, contract_id: str) -> StoredContract:
    row = fetch(connection, _CONTRACT, contract_id, "contract")
    name = row["name"] or methods()[row["method"]].title
    return StoredContract(name, row["dataset_id"], definitions.whole(connection, contract_id))


def _quote(row: Mapping[Any, Any], used: Mapping[str, StoredContract]) -> StoredQuote:
    whose = row["reference"] or row["insured"] or used[row["contract_id"]].name
    return StoredQuote(
        id=row["id"],
        name=f"{whose}: {describe_cover(row['terms'])}",
        contract_id=row["contract_id"],
        terms=row["terms"],
        premium=row["premium"],
        expected_payout=row["expected_payout"],
    )

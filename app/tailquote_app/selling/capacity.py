"""Keeps what is in force on a contract within its publication's capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import sqlalchemy as sa

from tailquote.errors import Notice, amount
from tailquote_app.errors import ConflictError
from tailquote_app.roles import Caller
from tailquote_app.selling.publication import Publication
from tailquote_app.storage.rows import QuoteRow
from tailquote_app.storage.tables import quotes

ALWAYS_BEFORE = datetime.min.replace(tzinfo=UTC)
_ALWAYS_AFTER = datetime.max.replace(tzinfo=UTC)
# So that three lines of 0.1 fit in a capacity of 0.3.
ROUNDING = 1e-12


@dataclass(frozen=True)
class _Line:
    broker: str | None
    inception: datetime
    expiry: datetime
    size: float
    """In whole units of the currency."""


def require_room(
    connection: sa.Connection, caller: Caller, quote: QuoteRow, publication: Publication
) -> None:
    """Refuses a quote, as it would be once bound, that does not fit.

    The caller holds the contract's lock, so no other bind on it can come between this and the
    commit.
    """
    per_broker = publication.capacity_per_broker if quote.broker else None
    if not (publication.capacity or per_broker):
        return
    if quote.book_limit is None:
        raise ConflictError(
            "capacity_exhausted",
            "This contract has a capacity, which a cover with no limit would pass. Ask for a new "
            "quote with a `limit`.",
        )
    lines = _lines(connection, in_force_beside(quote))
    own = [line for line in lines if line.broker == quote.broker]
    for name, capacity, counted in (
        ("capacity", publication.capacity, lines),
        ("capacity_per_broker", per_broker, own),
    ):
        if capacity is None:
            continue
        used = _peak(counted) / quote.unit
        if used + quote.book_limit / quote.unit > capacity * (1 + ROUNDING):
            raise _exhausted(caller, name, capacity - used)


def in_force_beside(quote: QuoteRow) -> list[sa.ColumnElement[bool]]:
    """Picks the contract's bound quotes that are in force at some time when this one is.

    Nobody knows when a cover with no period ends, so it is taken to be in force from now on.
    """
    found = [unexpired(quote.contract_id, quote.inception or quote.decided_at)]
    if quote.expiry:
        found.append(quotes.c.inception.is_(None) | (quotes.c.inception < quote.expiry))
    return found


def unexpired(contract_id: str, moment: datetime | None) -> sa.ColumnElement[bool]:
    """Picks the contract's bound quotes that end after `moment`, or have no end."""
    # Each branch is whole, so that SQLite reads both from the index.
    bound = (quotes.c.contract_id == contract_id) & (quotes.c.status == "bound")
    return (bound & quotes.c.expiry.is_(None)) | (bound & (quotes.c.expiry > moment))


def notices(connection: sa.Connection, contract_id: str, moment: datetime) -> list[Notice]:
    """Warns of bound covers that no capacity can count, because they have no limit."""
    query = sa.select(sa.func.count()).where(
        unexpired(contract_id, moment), quotes.c.book_limit.is_(None)
    )
    if not (count := connection.execute(query).scalar_one()):
        return []
    message = (
        f"The capacity cannot count bound covers that have no limit, and this contract has "
        f"{count:,} of them. Allow for them in its size."
    )
    return [Notice(code="unlimited_cover_in_force", message=message)]


def most_in_force(connection: sa.Connection, contract_id: str, moment: datetime) -> float:
    """The largest total of the contract's limits at any time from `moment` on, in whole units."""
    return _peak(_lines(connection, [unexpired(contract_id, moment)]))


def _lines(connection: sa.Connection, where: list[sa.ColumnElement[bool]]) -> list[_Line]:
    together = quotes.c["broker", "inception", "expiry"]
    query = (
        sa.select(*together, sa.func.sum(quotes.c.book_limit).label("size"))
        .where(*where, quotes.c.book_limit.is_not(None))
        .group_by(*together)
    )
    return [
        _Line(row.broker, row.inception or ALWAYS_BEFORE, row.expiry or _ALWAYS_AFTER, row.size)
        for row in connection.execute(query)
    ]


def _peak(lines: Sequence[_Line]) -> float:
    """The largest total that is in force at one time."""
    # An end sorts before a start at the same instant, so a renewal does not count twice.
    steps = [(line.inception, line.size) for line in lines]
    steps += [(line.expiry, -line.size) for line in lines]
    peak = total = 0.0
    for _, step in sorted(steps):
        total += step
        peak = max(peak, total)
    return peak


def _exhausted(caller: Caller, name: str, room: float) -> ConflictError:
    if caller.is_broker:
        # What is left would tell one broker what the others have bought.
        detail = (
            "There is not enough capacity left for this cover in its period. Ask for a new quote "
            "with a smaller share or limit, or speak to an underwriter."
        )
    else:
        detail = (
            f"The publication's `{name}` has room for {amount(max(room, 0))} more in this period. "
            "Quote a smaller share or limit, or publish again with more capacity."
        )
    return ConflictError("capacity_exhausted", detail)

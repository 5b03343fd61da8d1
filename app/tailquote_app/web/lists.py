"""Cursor lists, newest first."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Annotated, Any, Generic, TypeVar

import sqlalchemy as sa
from pydantic import Field

from tailquote.records import NO_SOURCE, Record
from tailquote_app.ids import ID_PATTERN, first_id_at
from tailquote_app.storage.database import Database

Item = TypeVar("Item")


class Page(Record, Generic[Item]):
    model_config = NO_SOURCE

    data: list[Item]
    has_more: bool


class Filters(Record):
    """A subclass's fields each keep the rows whose column of that name has that value."""

    created_after: datetime | None = None
    """This moment included. A time with no zone is UTC."""
    created_before: datetime | None = None

    def conditions(
        self, table: sa.Table, prefix: str, *, apart: Sequence[str] = ()
    ) -> list[sa.ColumnElement[bool]]:
        """`apart` are fields that the caller turns into conditions itself."""
        found = [
            table.c[name] == value
            for name, value in self
            if value is not None and name in table.c and name not in apart
        ]
        if self.created_after:
            found.append(table.c.id >= first_id_at(prefix, self.created_after))
        if self.created_before:
            found.append(table.c.id < first_id_at(prefix, self.created_before))
        return found


class Listing(Filters):
    limit: Annotated[int, Field(ge=1, le=1000)] = 20
    starting_after: Annotated[str, Field(pattern=ID_PATTERN)] | None = None
    """The last id of the page before."""


def page(
    database: Database,
    table: sa.Table,
    prefix: str,
    listing: Listing,
    *,
    columns: Iterable[sa.ColumnElement[Any]] | None = None,
    where: Iterable[sa.ColumnElement[bool]] = (),
    apart: Sequence[str] = (),
    along: Sequence[sa.ColumnElement[Any]] = (),
    show: Callable[[sa.RowMapping], Any] = dict,
) -> dict[str, Any]:
    """`along` are columns that `where` holds to one value, and whose index is to be read."""
    query = sa.select(*(table.c if columns is None else columns))
    query = query.where(*listing.conditions(table, prefix, apart=apart), *where)
    if listing.starting_after:
        query = query.where(table.c.id < listing.starting_after)
    with database.read() as connection:
        newest_first = [column.desc() for column in (*along, table.c.id)]
        query = query.order_by(*newest_first).limit(listing.limit + 1)
        rows = connection.execute(query).mappings().all()
    return {
        "data": [show(row) for row in rows[: listing.limit]],
        "has_more": len(rows) > listing.limit,
    }

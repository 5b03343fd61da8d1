"""Finds quotes. `selling.life` changes them."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import Field, model_validator

from tailquote.records import Text
from tailquote_app.roles import Caller
from tailquote_app.selling import life
from tailquote_app.selling.drafting import PREFIX
from tailquote_app.selling.instants import DayOrInstant, end_of, start_of
from tailquote_app.storage.database import Database, leading, unindexed
from tailquote_app.storage.json_pairs import HasPair
from tailquote_app.storage.rows import QuoteRow, QuoteStatus
from tailquote_app.storage.search import having_words
from tailquote_app.storage.tables import contracts, quotes
from tailquote_app.web.lists import Filters

# The first filter that is given picks the index.
_NARROWEST_FIRST = (
    "batch_id",
    "reference",
    "insured",
    "contract_id",
    "key_id",
    "broker",
    "status",
    "method",
    "currency",
)
_IN_BRACKETS = re.compile(r"metadata\[(.+)\]")
MetadataPair = Annotated[str, Field(max_length=701, pattern=r"^[^\x00=]+=[^\x00]*$")]


class QuoteFilters(Filters):
    status: QuoteStatus | None = None
    """Without it, referrals that were never approved are left out."""
    contract_id: Text | None = None
    method: Text | None = None
    currency: Text | None = None
    key_id: Text | None = None
    organisation: Text | None = None
    batch_id: Text | None = None
    reference: Text | None = None
    insured: Text | None = None
    inception: DayOrInstant | None = None
    """Covers that start on this day in UTC, or at this time."""
    expiry: DayOrInstant | None = None
    """Covers that end on this day in UTC, or at this time."""
    in_force_on: DayOrInstant | None = None
    """Bound covers whose period holds any of this day in UTC, or this time."""
    metadata: Annotated[list[MetadataPair], Field(max_length=50)] | None = None
    """NAME=VALUE, repeated for more. `metadata[NAME]=VALUE` is the same."""
    search: Text | None = None
    """Words in the id, the insured or the reference; for staff also in the organisation or the
    contract's name."""

    @model_validator(mode="before")
    @classmethod
    def _from_brackets(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        found = {field: match[1] for field in given if (match := _IN_BRACKETS.fullmatch(field))}
        if not found:
            return given
        pairs = [f"{name}={given[field]}" for field, name in found.items()]
        others = {field: value for field, value in given.items() if field not in found}
        return others | {"metadata": [*(given.get("metadata") or ()), *pairs]}

    def where(self, caller: Caller, moment: datetime) -> list[sa.ColumnElement[bool]]:
        """Every filter, as it stands at `moment`. A broker gets its own quotes only."""
        return [*self.conditions(quotes, PREFIX, apart=APART), *self.matching(caller, moment)]

    def matching(self, caller: Caller, moment: datetime) -> list[sa.ColumnElement[bool]]:
        """`where`, less the filters on the time of creation."""
        found = self._equalities(caller)
        if self.status is None:
            found.append(quotes.c.offered)
        if self.status in ("open", "expired"):
            lapsed = quotes.c.expires_at <= moment
            found.append(lapsed if self.status == "expired" else ~lapsed)
        for column, when in ((quotes.c.inception, self.inception), (quotes.c.expiry, self.expiry)):
            if when:
                found += [column >= start_of(when), column < end_of(when)]
        if when := self.in_force_on:
            found += [quotes.c.status == "bound", covering(when)]
        for pair in self.metadata or ():
            name, _, value = pair.partition("=")
            found.append(HasPair(quotes.c.metadata, name, value))
        return found + having_words(self.search, *_searched(caller))

    def indexed(self, caller: Caller) -> list[sa.Column[Any]]:
        """The column whose index `matching` reads, if there is one."""
        return [quotes.c[name] for name in self._wanted(caller)][:1]

    def _wanted(self, caller: Caller) -> dict[str, str]:
        stored_status = "open" if self.status == "expired" else self.status
        given: dict[str, Any] = dict(self) | {"broker": caller.broker, "status": stored_status}
        return {name: given[name] for name in _NARROWEST_FIRST if given[name] is not None}

    def _equalities(self, caller: Caller) -> list[sa.ColumnElement[bool]]:
        found: list[sa.ColumnElement[bool]] = []
        for name, value in self._wanted(caller).items():
            column = quotes.c[name]
            found.append(unindexed(column) == value if found else leading(column, value))
        if self.organisation is not None:
            found.append(quotes.c.organisation == self.organisation)
        return found


def covering(when: date) -> sa.ColumnElement[bool]:
    """Picks the quotes whose period holds any of a day in UTC, or a time."""
    return (quotes.c.inception < end_of(when)) & (quotes.c.expiry > start_of(when))


def _searched(caller: Caller) -> list[sa.ColumnElement[str]]:
    shown: list[sa.ColumnElement[str]] = [quotes.c.id, quotes.c.insured, quotes.c.reference]
    if caller.is_broker:
        return shown
    name = sa.select(contracts.c.name).where(contracts.c.id == quotes.c.contract_id)
    return [*shown, quotes.c.organisation, name.correlate(quotes).scalar_subquery()]


APART = tuple(QuoteFilters.model_fields)
"""The filters that `matching` turns into conditions, so that a list must not do so again."""


def get(database: Database, caller: Caller, quote_id: str) -> QuoteRow:
    with database.read() as connection:
        return life.read(connection, caller, quote_id)


def of_batch(database: Database, batch_id: str) -> list[QuoteRow]:
    """In the order in which they were asked for, which is that of their ids."""
    query = sa.select(quotes).where(quotes.c.batch_id == batch_id).order_by(quotes.c.id)
    with database.read() as connection:
        return [QuoteRow(**row) for row in connection.execute(query).mappings()]

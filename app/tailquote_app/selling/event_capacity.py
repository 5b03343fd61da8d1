"""Keeps what one storm or earthquake would cost within the publication's `event_capacity`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Any, Self

import numpy as np
import sqlalchemy as sa

from tailquote import Contract, Terms
from tailquote.errors import amount
from tailquote.pricing.cover import Cover
from tailquote.records import Bools, Floats, Ints
from tailquote_app.errors import ConflictError
from tailquote_app.ids import now
from tailquote_app.roles import Caller
from tailquote_app.selling import standing
from tailquote_app.selling.capacity import ALWAYS_BEFORE, ROUNDING, in_force_beside, unexpired
from tailquote_app.storage.database import Database
from tailquote_app.storage.rows import Json, QuoteRow
from tailquote_app.storage.tables import quotes

_CONTRACTS_REMEMBERED = 16
_READ_AT_A_TIME = 200
_PERIODS = sa.select(*quotes.c["id", "inception", "expiry"])


@dataclass(frozen=True)
class _Costs:
    """What one quote pays on each event that it pays on, in the data's unit."""

    events: Ints
    amounts: Floats
    are_real: Bools
    centres: Floats
    reach: float
    """These three are as in `WorstCases`."""

    @classmethod
    def of(cls, contract: Contract, stored: Json) -> Self:
        terms = Terms.model_validate(stored)
        placed = contract.covering(terms.exposure)
        cover, worst = Cover.of(placed, terms), placed.worst_cases
        # Earlier events may have used up an aggregate deductible, so it earns no credit.
        amounts = terms.share * np.minimum(cover.layer.recover(worst.payouts), cover.cap)
        pays = amounts > 0
        return cls(
            worst.events[pays], amounts[pays], worst.are_real[pays], worst.centres, worst.reach
        )

    def on(self, events: Ints) -> Floats:
        if not len(self.events):
            return np.zeros(len(events))
        at = self.events.searchsorted(events).clip(max=len(self.events) - 1)
        return np.where(self.events[at] == events, self.amounts[at], 0.0)

    def beside(self, new: Self) -> Floats:
        """What counts against the `new` quote on each of its events.

        Some copy crosses almost any two places on a coast, so if all counted, one full city
        would close the whole ocean. Between distant covers only the real events do.
        """
        amounts = self.on(new.events)
        if not (len(self.centres) and amounts.any()):
            return amounts
        are_near = (self.centres @ new.centres.T).max() >= np.cos(self.reach + new.reach)
        return amounts if are_near else amounts * new.are_real


@lru_cache(_CONTRACTS_REMEMBERED)
def _remembered(contract_id: str) -> dict[str, _Costs]:
    """By quote. Terms never change, so these cannot go stale; the database says which count."""
    return {}


def prepare(database: Database, quote: QuoteRow, contract: Contract) -> None:
    """Does the slow part of `require_room` before the bind takes its lock."""
    if not contract.has_hazard:
        return
    with database.read() as connection:
        offer = standing.read(connection, quote.contract_id).publication
        if not (offer and offer.event_capacity):
            return
        from_now_on = replace(quote, decided_at=now(), inception=None, expiry=None)
        ids = connection.scalars(sa.select(quotes.c.id).where(*in_force_beside(from_now_on)))
        needed = _costs(connection, quote.contract_id, contract, [quote.id, *ids])
    remembered = _remembered(quote.contract_id)
    for ended in remembered.copy().keys() - needed.keys():
        remembered.pop(ended, None)


def require_room(
    connection: sa.Connection, caller: Caller, quote: QuoteRow, contract: Contract, capacity: float
) -> None:
    """Refuses a quote, as it would be once bound, if an event that pays it would cost too much.

    The caller holds the contract's lock. Events that do not pay this quote are not looked at, so
    a place that is over its capacity closes no other.
    """
    lines = connection.execute(_PERIODS.where(*in_force_beside(quote))).all()
    costs = _costs(connection, quote.contract_id, contract, [quote.id, *(one.id for one in lines)])
    own = costs[quote.id]
    total, peak = np.zeros((2, len(own.events)))
    for sign, quote_id in _starts_and_ends(lines):
        total += sign * costs[quote_id].beside(own)
        np.maximum(peak, total, out=peak)
    worst = float((peak + own.amounts).max(initial=0))
    if worst > capacity * (1 + ROUNDING):
        fitting = float(((capacity - peak) / own.amounts).min())
        raise _exhausted(caller, capacity, worst, fitting)


def dearest_event(
    connection: sa.Connection, contract_id: str, contract: Contract, moment: datetime
) -> float:
    """The most that one event, real or a copy, would cost at any time from `moment` on."""
    lines = connection.execute(_PERIODS.where(unexpired(contract_id, moment))).all()
    costs = _costs(connection, contract_id, contract, [line.id for line in lines])
    total = np.zeros(max((one.events.max(initial=0) for one in costs.values()), default=0) + 1)
    dearest = 0.0
    for sign, quote_id in _starts_and_ends(lines):
        own = costs[quote_id]
        total[own.events] += sign * own.amounts
        dearest = float(total[own.events].max(initial=dearest))
    return dearest


def _starts_and_ends(lines: Sequence[sa.Row[Any]]) -> list[tuple[int, str]]:
    """In order of time: 1 and a quote's id where it starts, and −1 where it ends."""
    # An end sorts before a start at the same instant, so a renewal does not count twice.
    steps: list[tuple[datetime, int, str]] = [
        *((line.inception or ALWAYS_BEFORE, 1, line.id) for line in lines),
        *((line.expiry, -1, line.id) for line in lines if line.expiry),
    ]
    return [(sign, quote_id) for _, sign, quote_id in sorted(steps)]


def _costs(
    connection: sa.Connection, contract_id: str, contract: Contract, ids: list[str]
) -> dict[str, _Costs]:
    remembered = _remembered(contract_id)
    found = {one: costs for one in ids if (costs := remembered.get(one))}
    missing = [one for one in ids if one not in found]
    for start in range(0, len(missing), _READ_AT_A_TIME):
        wanted = quotes.c.id.in_(missing[start : start + _READ_AT_A_TIME])
        for row in connection.execute(sa.select(*quotes.c["id", "terms"]).where(wanted)).all():
            found[row.id] = remembered[row.id] = _Costs.of(contract, row.terms)
    return found


def _exhausted(caller: Caller, capacity: float, worst: float, fitting: float) -> ConflictError:
    if caller.is_broker:
        # The figures would tell one broker what the others have bought.
        detail = (
            "There is not enough capacity left near these places in this period. Ask for a new "
            "quote with smaller sums or a smaller share, or speak to an underwriter."
        )
    else:
        detail = (
            f"With this cover, one event could cost {amount(worst)}, and the publication's "
            f"`event_capacity` is {amount(capacity)}. There is room for "
            f"{max(int(100 * fitting), 0)}% of it. Quote less, or publish again with more capacity."
        )
    return ConflictError("capacity_exhausted", detail)

"""From an order to a priced quote, on the published terms where a broker asks."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from anyio import to_thread
from pydantic_core import to_json

from tailquote import Contract, Terms
from tailquote_app.errors import NotFoundError
from tailquote_app.ids import new_id, now
from tailquote_app.roles import Caller
from tailquote_app.selling import limits, periods, referral, standing
from tailquote_app.selling.order import Order
from tailquote_app.selling.standing import Standing
from tailquote_app.storage.contract_cache import ContractCache
from tailquote_app.storage.database import Database
from tailquote_app.storage.rows import QuoteRow

PREFIX = "quo"

_TERMS = set(Terms.model_fields)
# Every quote passes over its contract's record, for the burn cost.
_FEW_EVENTS = 20_000


@dataclass(frozen=True)
class Desk:
    """One caller's view of one contract, on which any number of orders can be drafted."""

    caller: Caller
    contract: Contract
    standing: Standing
    """Read before the pricing, so that a withdrawal during it voids the quote."""
    prices: ContractCache

    def draft(self, order: Order, *, may_refer: bool) -> QuoteRow:
        """The quote, not yet stored. It is `referred` only if it `may_refer`, and else refused."""
        contract, publication = self.contract, self.standing.publication
        period = periods.asked_for(contract, publication, order.inception)
        # Staff set their own charges, and are shown the warnings in place of being referred.
        rules = publication if self.caller.is_broker else None
        terms: Terms = order
        valid_days = order.valid_days
        if rules:
            limits.require_open_fields(order)
            terms, valid_days = limits.published_terms(order, contract, rules), rules.valid_days
            if order.inception and not rules.period:
                periods.require_within_a_year(order.inception, now() + timedelta(days=valid_days))
        stated = terms.model_dump(mode="json", include=_TERMS)
        price = self.prices.price(order.contract_id, to_json(stated).decode())
        reasons = referral.reasons(contract, rules, terms, price) if rules else []
        if reasons and not may_refer:
            raise referral.refusal(reasons)

        quote_id, created_at = new_id(PREFIX)
        if not rules and (told := periods.staff_notices(contract, publication, period, created_at)):
            price = price | {"warnings": [*price["warnings"], *(one.model_dump() for one in told)]}
        unit, line = contract.unit, limits.line(contract, terms)
        return QuoteRow(
            id=quote_id,
            created_at=created_at,
            key_id=self.caller.key_id,
            broker=self.caller.broker,
            organisation=self.caller.organisation,
            contract_id=order.contract_id,
            publication_version=self.standing.version,
            status="referred" if reasons else "open",
            offered=not reasons,
            referral_reasons=[reason.model_dump() for reason in reasons] or None,
            valid_days=valid_days,
            expires_at=created_at + timedelta(days=valid_days),
            reference=order.reference,
            insured=order.insured,
            metadata=order.metadata or None,
            inception=period.inception if period else None,
            expiry=period.expiry if period else None,
            method=contract.method,
            basis=price["basis"],
            currency=contract.currency,
            unit=unit,
            month=f"{created_at:%Y-%m}",
            book_premium=price["premium"] * unit,
            book_reinstatement_premium=price["expected_reinstatement_premium"] * unit,
            book_expected_payout=price["expected_payout"] * unit,
            book_limit=line and line * unit,
            # The contract's own sums are the carrier's book, so they stay out of the stored terms.
            terms=stated | {"attachment": price["attachment"]},
            price=price,
        )

    def is_quick(self, order: Order) -> bool:
        """Whether pricing takes about a millisecond, so that a thread would cost more."""
        publication = self.standing.publication
        charges = publication if publication and self.caller.is_broker else order
        simple = charges.principle.kind in ("contract", "expected_value")
        has_one_law = self.contract.sums_insured is None and not self.contract.has_hazard
        record = self.contract.record
        is_short = record is None or len(record.payouts) <= _FEW_EVENTS
        return simple and has_one_law and is_short and not order.annual_terms


def open_desk(
    database: Database, contracts: ContractCache, caller: Caller, contract_id: str
) -> Desk:
    found = _standing_for(database, caller, contract_id)
    return Desk(caller, contracts.load(contract_id), found, contracts)


async def draft(
    database: Database, contracts: ContractCache, caller: Caller, order: Order, *, may_refer: bool
) -> QuoteRow:
    """One order, priced on the event loop where that is quick."""
    contract_id = order.contract_id
    found = await database.look_up(
        partial(_standing_for, database, caller, contract_id),
        question=("standing", contract_id, caller.is_broker),
    )
    contract = contracts.parsed.get(contract_id) or await to_thread.run_sync(
        contracts.load, contract_id
    )
    desk = Desk(caller, contract, found, contracts)
    work = partial(desk.draft, order, may_refer=may_refer)
    return work() if desk.is_quick(order) else await to_thread.run_sync(work)


def _standing_for(database: Database, caller: Caller, contract_id: str) -> Standing:
    """To a broker, a contract that is not published does not exist."""
    with database.read() as connection:
        found = standing.read(connection, contract_id)
    if caller.is_broker and found.publication is None:
        raise NotFoundError.of("contract", field="contract_id")
    return found

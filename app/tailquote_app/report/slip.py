"""The page that a broker sends to a client. It is made from what a broker may see, for everyone."""

import math
from dataclasses import dataclass
from decimal import Decimal

from tailquote import Contract, Terms
from tailquote.contract import TermSheet, TermTable
from tailquote.pricing.charges import payable
from tailquote.pricing.cover import Cover
from tailquote_app.quotes.schemas import show_to_broker
from tailquote_app.report import text
from tailquote_app.selling import standing
from tailquote_app.selling.publication import Publication
from tailquote_app.service import Service
from tailquote_app.storage.database import by_id, fetch
from tailquote_app.storage.rows import Json, QuoteRow
from tailquote_app.storage.tables import contracts
from tailquote_app.wording import money_unit

_STANDINGS = {
    "referred": "This request is with an underwriter. It has no price yet, and is not an offer.",
    "open": "This is an offer, and not yet a cover. It can be bound until {until}.",
    "bound": "This cover was bound on {decided}.",
    "declined": "This quote was declined. It is not an offer, and gives no cover.",
    "expired": "This offer expired on {until}. It gives no cover.",
    "cancelled": "This cover was cancelled.",
    "withdrawn": "This offer was withdrawn. It cannot be bound, and gives no cover.",
}
_SPANS = {"per_year": "a year", "per_period": "the period", "per_event": "one event"}
_EACH = {"per_year": "for each event", "per_period": "in the period", "per_event": "for that event"}
_LARGE = 10_000
_OWN_SUMS = "Those that the carrier holds for this contract, at all its places"
_PARTS_OF_THE_LAYER = {0: " or less", 0.25: "", 0.5: "", 0.75: "", 1: " or more"}


@dataclass(frozen=True)
class Slip:
    id: str
    status: str
    standing: str
    title: str | None
    parties: dict[str, str]
    premium: dict[str, str]
    cover: dict[str, str]
    term_sheet: TermSheet
    money_unit: str | None
    insured_things: list[TermTable]
    payments: TermTable | None
    """What the quote's terms make of one event's amount."""
    warnings: list[str]


@dataclass(frozen=True)
class _Money:
    currency: str | None
    unit: float

    def __call__(self, amount: float) -> str:
        """In whole units of the currency, as a client counts money."""
        if (exact := payable(amount, self.currency, self.unit)) is None:
            # With no currency there is no minor unit to round to.
            size = amount * self.unit
            return f"{size:,.6g}" if abs(size) < _LARGE else f"{round(size, 2):,.15g}"
        whole = Decimal(exact)
        return f"{self.currency} {whole:,.0f}" if whole == int(whole) else self.exactly(exact)

    def exactly(self, amount: str) -> str:
        return f"{self.currency} {Decimal(amount):,f}"


def gather(service: Service, row: QuoteRow) -> Slip:
    with service.database.read() as connection:
        offer = standing.read(connection, row.contract_id)
        name = fetch(connection, by_id(contracts, contracts.c.name), row.contract_id, "contract")
    quote, publication = show_to_broker(row), offer.publication
    terms = Terms.model_validate(quote["terms"])
    contract = service.contracts.load(row.contract_id).covering(terms.exposure)
    cover, money = Cover.of(contract, terms), _Money(row.currency, row.unit)
    status, until = quote["status"], quote["expires_at"]
    if status in ("open", "referred") and offer.has_voided(row):
        status = "withdrawn"
    if publication and publication.sales_close:
        until = min(until, publication.sales_close)
    decided = quote["decided_at"] and text.moment(quote["decided_at"])
    parties = {
        "Insured": quote["insured"] or "Not named",
        "Period of cover": _period(quote, publication),
        "Reference": quote["reference"],
        "Quoted on": text.moment(quote["created_at"]),
        "Valid until": status == "open" and text.moment(until),
    }
    return Slip(
        id=row.id,
        status=status,
        standing=_STANDINGS[status].format(until=text.moment(until), decided=decided),
        # The name of a contract that is not on offer is the carrier's own affair.
        title=(publication.title or name["name"]) if publication else None,
        parties={name: value for name, value in parties.items() if value},
        premium=_premium(quote, money),
        cover=_cover(contract, row.basis, terms, cover, money),
        term_sheet=_for_zones(contract.term_sheet(), terms),
        money_unit=row.currency and money_unit(row.currency, row.unit),
        insured_things=_insured_things(terms, money),
        payments=_payments(contract, terms, cover, money),
        warnings=[one["message"] for one in quote["warnings"] if one["code"] == "zone_never_pays"],
    )


def _period(quote: Json, publication: Publication | None) -> str:
    if quote["inception"] and quote["expiry"]:
        return f"{text.moment(quote['inception'])} to {text.moment(quote['expiry'])}"
    if quote["decided_at"] or quote["basis"] != "per_year":
        return "Not stated"
    days = publication.waiting_days if publication else 0
    start = f"{days:g} days after it is bound" if days else "when it is bound"
    return f"One year, from {start} or from a later date that is agreed then"


def _premium(quote: Json, money: _Money) -> dict[str, str]:
    if quote["premium"] is None:
        return {}
    due = money.exactly(quote["payable"]) if quote["payable"] else money(quote["premium"])
    figures = {f"Premium for {_SPANS[quote['basis']]}": due}
    if quote["rate_on_line"] is not None:
        figures["Rate on line"] = text.percent(quote["rate_on_line"])
    return figures


def _cover(
    contract: Contract, basis: str, terms: Terms, cover: Cover, money: _Money
) -> dict[str, str]:
    each = _EACH[basis]
    rates, states_sums = terms.reinstatements, terms.sums_insured or terms.sites
    lines = {
        "Events covered": basis == "per_event" and "One only: the first in the period of cover",
        "Limit": f"{money(terms.limit)} {each}" if terms.limit else "None beyond the terms below",
        "In excess of": cover.layer.attachment and f"{money(cover.layer.attachment)} {each}",
        "Aggregate deductible": cover.deductible and money(cover.deductible),
        "Aggregate limit": terms.aggregate_limit and money(terms.aggregate_limit),
        "Reinstatements": terms.limit and basis == "per_year" and _reinstatements(rates),
        "Sums insured": contract.sums_insured and not states_sums and _OWN_SUMS,
        "Share": f"{100 * terms.share:g}% of the amounts above",
    }
    return {name: value for name, value in lines.items() if value}


def _reinstatements(rates: tuple[float, ...] | None) -> str:
    if not rates:
        return "Unlimited and free" if rates is None else "None"
    shown = ", then ".join(
        f"{100 * rate:g}%" for rate in (rates if len(set(rates)) > 1 else rates[:1])
    )
    return f"{len(rates)}, at {shown} of the premium, pro rata to the amount"


def _payments(contract: Contract, terms: Terms, cover: Cover, money: _Money) -> TermTable | None:
    if terms.limit is None:
        return None
    insured = sum(site.sum_insured for site in terms.sites or ())
    insured += sum((terms.sums_insured or {}).values())
    # A limit above the sums insured or the rule's most must not look as if it could be reached.
    # The contract's own sums are the carrier's book, and stay off the slip.
    most = insured or (contract.most_payable if contract.sums_insured is None else math.inf)
    width = min(cover.layer.limit, most - cover.layer.attachment)
    if width <= 0:
        return None
    rows = []
    for part, bound in _PARTS_OF_THE_LAYER.items():
        recovered = part * width
        amount = money(cover.layer.attachment + recovered)
        paid = terms.share * max(recovered - cover.deductible, 0)
        rows.append((amount + bound, money(paid)))
    return TermTable(header=("Amount under the terms above", "This cover pays"), rows=tuple(rows))


def _for_zones(sheet: TermSheet, terms: Terms) -> TermSheet:
    """A schedule of many zones is cut down to those that are insured."""
    schedule = sheet.schedule
    if not (terms.sums_insured and schedule):
        return sheet
    insured = {zone.casefold() for zone in terms.sums_insured}
    rows = tuple(row for row in schedule.rows if str(row[0]).casefold() in insured)
    if len(rows) < len(insured):
        return sheet
    return sheet.replace(schedule=schedule.replace(rows=rows))


def _insured_things(terms: Terms, money: _Money) -> list[TermTable]:
    zones = tuple((zone, money(size)) for zone, size in (terms.sums_insured or {}).items())
    sites = tuple(
        (site.name or f"Site {place}", site.latitude, site.longitude, money(site.sum_insured))
        for place, site in enumerate(terms.sites or (), 1)
    )
    tables = (
        TermTable(header=("Zone", "Sum insured"), rows=zones),
        TermTable(header=("Site", "Latitude", "Longitude", "Sum insured"), rows=sites),
    )
    return [table for table in tables if table.rows]

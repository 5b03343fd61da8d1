"""What a report says about a contract, or about a quote on it."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from tailquote import Contract, Notice, Price, TailquoteError, Terms, by_year
from tailquote.contract import TermSheet
from tailquote.errors import amount
from tailquote.registry import methods
from tailquote_app.charts import sources
from tailquote_app.report import places, text, verdict
from tailquote_app.report.parts import ResultSummary, SummaryFigure, SummaryTable
from tailquote_app.report.summary import summarise
from tailquote_app.selling.publication import Publication
from tailquote_app.service import Service
from tailquote_app.storage.database import by_id, fetch
from tailquote_app.storage.tables import contracts, datasets, jobs
from tailquote_app.wording import BASES, describe_cover, money_unit

Row = Mapping[Any, Any]

_NOT_SETTINGS = ("method", "name", "dataset_id", "index_dataset_id")
_WORST_YEARS = 10


@dataclass(frozen=True)
class Report:
    kind: str
    """Contract or Quote."""
    id: str
    title: str
    status: str
    method: str
    basis: str
    cover: str
    term_sheet: TermSheet
    terms: dict[str, str]
    sites: SummaryTable | None
    price_figures: list[SummaryFigure]
    """None where the cover has no finite price."""
    price_tables: list[SummaryTable]
    warnings: list[Notice]
    summary: ResultSummary
    charts: list[dict[str, Any]]
    provenance: dict[str, str]


def gather(service: Service, contract_id: str, quote: Row | None = None) -> Report:
    """`quote` is as a reader sees it."""
    with service.database.read() as connection:
        listed = (column for column in contracts.c if column.name not in ("definition", "bulk"))
        contract = fetch(connection, by_id(contracts, *listed), contract_id, "contract")
        query = by_id(jobs, jobs.c.result, jobs.c.warnings)
        job = fetch(connection, query, contract["calibration_id"], "calibration")
        query = by_id(datasets, datasets.c.name, datasets.c.row_count, datasets.c.warnings)
        data = contract["dataset_id"] and fetch(
            connection, query, contract["dataset_id"], "dataset"
        )
    stored = contract["price"]
    if quote:
        # A quote that an earlier release stored lacks the figures that were added since.
        stored = {name: quote[name] for name in Price.model_fields if name in quote}
    price = stored and Price.model_validate(stored)
    terms = quote["terms"] if quote else {"attachment": price and price.attachment}
    notices = [*(stored["warnings"] if stored else ()), *job["warnings"]]
    method = methods()[contract["method"]].title
    money = money_unit(contract["currency"], contract["unit"])
    charts = sources.of_contract(service, contract_id, Terms.model_validate(terms))
    years = _paying_years(service.contracts.load(contract_id), Terms.model_validate(terms))
    sheet = TermSheet.model_validate(contract["terms"])
    if terms.get("rings"):
        exposure = Terms.model_validate(terms).exposure
        sheet = service.contracts.load(contract_id).covering(exposure).term_sheet()
    return Report(
        kind="Quote" if quote else "Contract",
        id=(quote or contract)["id"],
        title=contract["name"] or method,
        status=(quote or contract)["status"],
        method=method,
        basis=BASES[(quote or contract)["basis"]],
        cover=describe_cover(terms),
        term_sheet=sheet,
        terms=_quote_terms(quote) if quote else _published_terms(contract["publication"]),
        sites=places.site_table(terms),
        price_figures=list(_price_figures(price, contract["currency"])) if price else [],
        price_tables=[*_price_tables(price), *_workings(price), *years] if price else [],
        warnings=verdict.by_severity(notices),
        summary=summarise(contract["method"], job["result"], money),
        charts=charts,
        provenance=_provenance(contract, data or None, quote),
    )


def _period(start: datetime | None, end: datetime | None) -> str | None:
    return f"{text.moment(start)} to {text.moment(end)}" if start and end else None


def _charges(terms: Row) -> dict[str, Any]:
    principle = dict(terms["principle"])
    kind = principle.pop("kind")
    settings = (f"{text.label(name).lower()} {amount(value)}" for name, value in principle.items())
    named = "The method's own loading" if kind == "contract" else text.label(kind)
    return {
        "Premium principle": ", ".join([named, *settings]),
        "Expenses": terms["expense_ratio"] and f"{amount(100 * terms['expense_ratio'])}%",
        "Brokerage": terms["brokerage"] and f"{amount(100 * terms['brokerage'])}%",
        "Minimum premium": terms["minimum_premium"] and amount(terms["minimum_premium"]),
    }


def _given(lines: Mapping[str, Any]) -> dict[str, str]:
    return {name: value for name, value in lines.items() if value}


def _quote_terms(quote: Row) -> dict[str, str]:
    terms, sums = quote["terms"], quote["terms"]["sums_insured"] or {}
    status, decided = quote["status"], quote["decided_at"]
    approved, cancelled = quote["approved_at"], quote["cancelled_at"]
    return _given(
        {
            "Reference": quote["reference"],
            "Insured": quote["insured"],
            "Period of cover": _period(quote["inception"], quote["expiry"]),
            "Sums insured": "; ".join(f"{zone} {amount(value)}" for zone, value in sums.items()),
            "Events a year": terms["events_per_year"] and amount(terms["events_per_year"]),
            **_charges(terms),
            "Referred because": " ".join(one["message"] for one in quote["referral_reasons"]),
            "Approved": approved
            and f"{text.moment(approved)}; the model's premium is {amount(quote['model_premium'])}",
            "Declined" if status == "declined" else "Bound": decided and text.moment(decided),
            "Cancelled": cancelled and f"{text.moment(cancelled)}: {quote['cancellation_reason']}",
            "Valid until": status in ("open", "expired") and text.moment(quote["expires_at"]),
        }
    )


def _published_terms(stored: Row | None) -> dict[str, str]:
    if stored is None:
        return {}
    offer = Publication.stored(dict(stored))
    floor = offer.minimum_rate_on_line
    lines = _charges(stored) | {
        "Title": offer.title,
        "Minimum rate on line": floor and text.percent(floor),
        "Largest limit": offer.max_limit and amount(offer.max_limit),
        "Largest sum insured": offer.max_sum_insured and amount(offer.max_sum_insured),
        "Capacity": offer.capacity and amount(offer.capacity),
        "Capacity for each": offer.capacity_per_broker and amount(offer.capacity_per_broker),
        "Capacity for one event": offer.event_capacity and amount(offer.event_capacity),
        "Own rings": offer.min_radius_km
        and f"{offer.min_radius_km:g} to {offer.max_radius_km:g} km",
        "Days of validity": amount(offer.valid_days),
        "Days of waiting": offer.waiting_days and amount(offer.waiting_days),
        "Period of cover": _period(offer.period_start, offer.period_end),
        "Sales close": offer.sales_close and text.moment(offer.sales_close),
        "Accepted warnings": ", ".join(offer.accepted_warnings),
    }
    return {f"For brokers: {name.lower()}": value for name, value in _given(lines).items()}


def _price_figures(price: Price, currency: str | None) -> Iterator[SummaryFigure]:
    payable = price.payable and f"Payable: {currency} {Decimal(price.payable):,f}"
    yield SummaryFigure(label="Premium", value=text.number(price.premium), meaning=payable)
    interval = price.interval.model_dump() if price.interval else None
    yield SummaryFigure(
        label="Technical premium",
        value=text.number(price.technical_premium),
        interval=text.interval_phrase("premium", interval),
        meaning=None if interval else "No interval: the model is taken as stated.",
    )
    further = price.expected_reinstatement_premium
    yield SummaryFigure(
        label="Expected payout",
        value=text.number(price.expected_payout),
        meaning=f"Expected reinstatement premium: {text.number(further)}" if further else None,
    )
    if price.burn_cost is not None:
        meaning = "As the history would have paid."
        yield SummaryFigure(label="Burn cost", value=text.number(price.burn_cost), meaning=meaning)


def _price_tables(price: Price) -> list[SummaryTable]:
    lines = [(text.label(line.name), line.amount) for line in price.breakdown if line.amount]
    shares = {
        "Rate on line": price.rate_on_line,
        "Rate on exposure": price.rate_on_exposure,
        "Chance of a payout": price.attachment_probability,
        "Chance of exhaustion": price.exhaustion_probability,
    }
    risk = [(name, text.percent(share)) for name, share in shares.items() if share is not None]
    if price.maximum_payout is not None:
        risk.append(("Maximum payout", amount(price.maximum_payout)))
    span = price.basis.removeprefix("per_")
    largest = [text.number(one.payout) for one in price.occurrence_return_periods]
    tables: dict[tuple[str, ...], list[tuple[str, ...]]] = {
        ("Premium", "Amount"): [
            (name, text.number(value)) for name, value in [*lines, ("Total", price.premium)]
        ],
        ("Risk", "Value"): [*risk],
        ("Return period", "Payout", *(("Largest event",) if largest else ())): [
            (f"1 in {one.return_period:,g} {span}s", text.number(one.payout), *largest[at : at + 1])
            for at, one in enumerate(price.return_periods)
        ],
    }
    return [
        SummaryTable(title=header[0], header=header, rows=tuple(rows))
        for header, rows in tables.items()
        if rows
    ]


def _workings(price: Price) -> list[SummaryTable]:
    """What each family of tail would charge alone, where the price is their average."""
    if (work := price.workings) is None:
        return []
    rows = (
        *(
            (text.label(one.family), text.percent(one.weight), text.number(one.expected_payout))
            for one in work.families
        ),
        ("Posterior mean", "", text.number(work.mean)),
        ("Posterior median", "", text.number(work.median)),
    )
    header = ("Tail", "Weight", "Payout before annual terms")
    return [SummaryTable(title=header[0], header=header, rows=rows)]


def _paying_years(contract: Contract, terms: Terms) -> list[SummaryTable]:
    """The worst real years. The chart shows them all."""
    try:
        years = by_year(contract, terms)
    except TailquoteError:
        return []
    paying = sorted((year for year in years if year.payout), key=lambda year: -year.payout)
    rows = tuple(
        (
            (f"{year.year}, sample {year.sample}" if year.sample else str(year.year))
            + ("" if year.complete else ", incomplete"),
            f"{year.events:,}",
            text.number(year.payout),
        )
        for year in paying[:_WORST_YEARS]
    )
    header = (f"Worst of {len(years):,} years", "Events", "Payout")
    return [SummaryTable(title=header[0], header=header, rows=rows)] if rows else []


def _stamp(row: Row) -> str:
    return f"{row['id']}, {text.moment(row['created_at'])}, by {row['key_id']}"


def _set_fields(spec: Row) -> dict[str, Any]:
    inner = {name: _set_fields(v) if isinstance(v, dict) else v for name, v in spec.items()}
    return {name: value for name, value in inner.items() if value not in (None, [], {})}


def _provenance(contract: Row, data: Row | None, quote: Row | None) -> dict[str, str]:
    origin = contract["provenance"]
    settings = (
        f"{name} = {json.dumps(value, ensure_ascii=False)}"
        for name, value in _set_fields(origin["spec"]).items()
        if name not in _NOT_SETTINGS
    )
    return _given(
        {
            "Quote": quote and _stamp(quote),
            "Contract": _stamp(contract),
            "Calibration": f"{contract['calibration_id']}, method {contract['method']}",
            "Data": data
            and f"{data['name'] or contract['dataset_id']}, {data['row_count']:,} rows",
            "How it was read": data and " ".join(notice["message"] for notice in data["warnings"]),
            "SHA-256 of the data": origin["dataset_sha256"],
            "SHA-256 of the index data": origin["index_dataset_sha256"],
            "Settings": "; ".join(settings),
            "Software": f"Tailquote {origin['version']}",
        }
    )

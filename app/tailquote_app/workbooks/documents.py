"""The sheets of each workbook. They are made from answers, so they hold no more than those do."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from tailquote.registry import methods
from tailquote_app.storage.rows import JobRow, Json
from tailquote_app.wording import describe_cover, label, money_unit
from tailquote_app.workbooks.records import sheets_of, tables_of
from tailquote_app.workbooks.sheets import Cell, Share, Sheet

_IN_UTC = "In UTC."
_QUOTE_MEANINGS = {
    "amounts_are_in": "All but the payable premium.",
    "payable": "The premium in whole units of the currency.",
    "created_at": _IN_UTC,
    "expires_at": "The end of the offer, in UTC.",
    "inception": "The start of the cover, in UTC.",
    "expiry": "The end of the cover, in UTC.",
    "terms": "The terms are stated at 100%.",
}
_FIRST = ("id", "status", "insured", "reference", "cover", "amounts_are_in", "premium", "payable")

_LISTED = (
    *("id", "status", "created_at", "insured", "reference", "inception", "expiry", "cover"),
    *("currency", "unit", "basis", "attachment", "limit", "aggregate_deductible"),
    *("aggregate_limit", "share", "premium", "payable", "rate_on_line", "expires_at"),
    *("contract_id", "method", "batch_id", "key_id"),
)
_LISTED_FOR_STAFF = (
    *("organisation", "model_premium", "technical_premium", "expected_payout"),
    *("expected_reinstatement_premium", "burn_cost"),
)


def of_result(job: JobRow, money: str | None) -> list[Sheet]:
    method = methods().get(job.method)
    about = {
        "id": job.id,
        "name": job.name,
        "method": method.title if method else job.method,
        "created_at": job.created_at,
        "contract_id": job.contract_id,
        "amounts_are_in": money,
    }
    meanings = _meanings(method.result) if method else {}
    result, *tables = sheets_of("Result", about | (job.result or {}), meanings)
    settings = sheets_of("Settings", job.spec, _meanings(method.spec) if method else {})
    return [result, *_notices("Warnings", job.warnings), *tables, *settings]


def of_quote(shown: Json, burn: Sequence[Sheet] = ()) -> list[Sheet]:
    """`shown` is the quote as its reader may see it."""
    fields = _readable(shown)
    terms = fields["terms"] = dict(fields["terms"])
    # Their names are a user's own, and must not be tidied as the names of fields are.
    named = [
        *_pairs("Sums insured", ("Zone", "Sum insured"), terms.pop("sums_insured", None)),
        *_pairs("Metadata", ("Name", "Value"), fields.pop("metadata")),
    ]
    if rates := terms.pop("reinstatements", None):
        rows = [(place, Share(rate)) for place, rate in enumerate(rates, 1)]
        named.append(Sheet("Reinstatements", ("Reinstatement", "Rate"), rows))
    notices = [
        *_notices("Warnings", fields.pop("warnings")),
        *_notices("Referral reasons", fields.pop("referral_reasons", ())),
    ]
    ordered = {name: fields[name] for name in _FIRST} | fields
    quote, *tables = sheets_of("Quote", ordered, _QUOTE_MEANINGS)
    return [quote, *notices, *burn, *tables, *named]


def of_quotes(quotes: Iterable[Json], *, for_staff: bool) -> list[Sheet]:
    names = (*_LISTED, *(_LISTED_FOR_STAFF if for_staff else ()))
    rows: list[Sequence[Cell]] = []
    metadata: list[Sequence[Cell]] = []
    for shown in quotes:
        fields = shown["terms"] | _readable(shown)
        for name in ("share", "rate_on_line"):
            fields[name] = None if fields[name] is None else Share(fields[name])
        codes = ", ".join(notice["code"] for notice in shown["warnings"])
        rows.append([*(fields.get(name) for name in names), codes or None])
        metadata += [(shown["id"], *pair) for pair in shown["metadata"].items()]
    notes = (
        "Each quote's amounts are in its own unit: × Unit gives whole units of its currency.",
        "Payable is the premium in whole units of the currency, so that is the column to add up.",
        "Attachments and limits are at 100%. Times are in UTC.",
    )
    return [
        Sheet("Quotes", [*map(label, names), "Warnings"], rows),
        *([Sheet("Metadata", ("Quote", "Name", "Value"), metadata)] if metadata else []),
        _notes(notes),
    ]


def of_portfolio(groups: Sequence[BaseModel], *, is_whole: bool) -> list[Sheet]:
    notes = ["Amounts are in whole units of the currency. Never add across currencies or bases."]
    if not groups:
        return [_notes(["No quote matches these filters."])]
    totals = tables_of("Portfolio", [group.model_dump() for group in groups])
    if is_whole:
        return [*totals, _notes(notes)]
    cut = f"Only the first {len(groups):,} groups are here. Filter, or group by less."
    return [_notes([cut, *notes]), *totals]


def _readable(shown: Json) -> Json:
    return shown | {
        "cover": describe_cover(shown["terms"]),
        "amounts_are_in": money_unit(shown["currency"], shown["unit"]),
        "payable": None if shown["payable"] is None else float(shown["payable"]),
    }


def _meanings(model: type[BaseModel]) -> dict[str, str]:
    described = {name: field.description for name, field in model.model_fields.items()}
    return {name: " ".join(text.split()) for name, text in described.items() if text}


def _pairs(name: str, header: Sequence[str], pairs: Mapping[str, Any] | None) -> list[Sheet]:
    return [Sheet(name, header, list(pairs.items()))] if pairs else []


def _notices(name: str, notices: Sequence[Json]) -> list[Sheet]:
    rows = [(notice["severity"], notice["code"], notice["message"]) for notice in notices]
    return [Sheet(name, ("Severity", "Code", "Message"), rows, is_list=False)] if rows else []


def _notes(notes: Sequence[str]) -> Sheet:
    return Sheet("Notes", ("Note",), [(note,) for note in notes], is_list=False)

"""The quotes of a book, checked and put into one money."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tailquote.contract import Contract
from tailquote.errors import InputError, Notice, listing
from tailquote.event_record import EventRecord
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.portfolio.money import Money
from tailquote.portfolio.result import LeftOutQuote
from tailquote.portfolio.spec import PortfolioRiskSpec
from tailquote.pricing import Terms, quote
from tailquote.pricing.cover import Cover, quoted_frequency


@dataclass(frozen=True)
class BookQuote:
    """Terms on a contract, as a book holds them. Amounts are in the contract's own unit."""

    quote_id: str
    contract: Contract
    terms: Terms = field(default_factory=Terms)
    premium: float | None = field(default=None, kw_only=True)
    """What was charged up front; by default today's price."""
    expected_payout: float | None = field(default=None, kw_only=True)
    """As it was priced; by default it is worked out."""
    name: str | None = field(default=None, kw_only=True)
    contract_name: str | None = field(default=None, kw_only=True)
    dataset: str | None = field(default=None, kw_only=True)
    """Any label of the table that the contract was calibrated on. It is the default catalogue."""

    @property
    def has_year(self) -> bool:
        return self.contract.frequency.basis != "per_event" or bool(self.terms.events_per_year)


@dataclass(frozen=True, eq=False)
class Risk:
    """A contract, and what it may have in common with others."""

    number: int
    name: str
    contract: Contract
    dataset: str | None

    @property
    def catalogue(self) -> str:
        return self.contract.catalogue or self.dataset or f"contract {self.number}"

    @cached_property
    def rows(self) -> tuple[object, ...]:
        """Equal for contracts that were calibrated on the same rows of one table."""
        if self.dataset is None:
            return (self.number,)
        source = self.contract.source
        return self.catalogue, self.dataset, frozenset(source.where if source else ())


@dataclass(frozen=True, eq=False)
class Stream:
    """A contract on one exposure and frequency. Its quotes see the same payout on each event."""

    risk: Risk
    priced: Contract
    frequency: Frequency
    worth: float
    """Of 1 in the contract's unit, in the book's money."""
    has_own_frequency: bool

    @property
    def is_yearly(self) -> bool:
        return self.frequency.basis == "per_year"

    @cached_property
    def table(self) -> EventRecord | None:
        """Its record, where those years are its law and nothing was fitted to them."""
        priced, record = self.priced, self.priced.record
        if record is None or record.span is None or not self.has_own_frequency:
            return None
        if self.is_yearly:
            return record if priced.own_years else None
        one_a_year = np.array_equal(record.year_places, np.arange(record.year_count))
        is_certain = priced.uncertainty is None and isinstance(priced.law, DiscreteLaw)
        return record if one_a_year and is_certain else None

    def floor(self, lines: Iterable["Line"]) -> float:
        """No payout at or below this matters to these quotes. A swap's may be negative."""
        if not self.priced.takes_layers:
            return -np.inf
        return min(line.cover.layer.attachment for line in lines)


@dataclass(frozen=True, eq=False)
class Line:
    """One quote. Its cover is in the contract's unit, and all else in the book's money."""

    quote_id: str
    name: str
    stream: Stream
    cover: Cover
    scale: float
    """Turns a recovery at 100% into the book's money."""
    premium: float
    kept: float
    """The share of a premium that is left after expenses and brokerage."""
    expected_payout: float | None
    """None where the table's own years are left to give it."""
    is_candidate: bool


@dataclass(frozen=True)
class Book:
    lines: tuple[Line, ...]
    candidates: tuple[Line, ...]
    left_out: tuple[LeftOutQuote, ...]
    currency: str | None
    warnings: tuple[Notice, ...]


def check_book(
    book: Sequence[BookQuote], spec: PortfolioRiskSpec, candidates: Sequence[BookQuote] = ()
) -> Money:
    """Raises `InputError` for all that can be known without rolling up."""
    held = {one.quote_id for one in book}
    if again := [one.quote_id for one in candidates if one.quote_id in held]:
        raise InputError(
            "candidate_in_book",
            f"{listing(again)} would count twice, as a candidate and in the book. Take it out of "
            "one of them. What a quote in the book adds is its `cvar_contribution`.",
            field="candidate_quote_ids",
        )
    if len(held) < len(book):
        raise InputError(
            "quote_repeated", "Two quotes have one id. Give each its own.", field="quote_ids"
        )
    if not any(one.has_year for one in book):
        ids = listing([one.quote_id for one in book])
        raise InputError(
            "empty_book",
            f"Every quote ({ids}) is priced per event, and so has no year to roll up. Quote with "
            "`events_per_year`, or calibrate with `years`."
            if book
            else "There is no quote to roll up. By default the book is the bound quotes that are "
            "in force today or have no period: bind one, name some in `quote_ids`, or filter by "
            "`status`.",
            field="quote_ids",
        )
    own, added = (
        {one.quote_id: one.contract.currency for one in part if one.has_year}
        for part in (book, candidates)
    )
    return Money.of(spec, own, added)


def read_book(
    book: Sequence[BookQuote], spec: PortfolioRiskSpec, candidates: Sequence[BookQuote] = ()
) -> Book:
    money = check_book(book, spec, candidates)
    reader = _Reader(money)
    # Contracts are numbered in order of their quotes' ids, so the order given changes no draw.
    for part in (book, candidates):
        for one in sorted(part, key=lambda one: one.quote_id):
            reader.risk(one)
    left_out = tuple(
        LeftOutQuote(
            quote_id=one.quote_id,
            name=one.name or one.quote_id,
            reason="It is priced per event, and so has no year.",
        )
        for one in (*book, *candidates)
        if not one.has_year
    )
    return Book(
        lines=tuple(reader.line(one, is_candidate=False) for one in book if one.has_year),
        candidates=tuple(reader.line(one, is_candidate=True) for one in candidates if one.has_year),
        left_out=left_out,
        currency=money.currency,
        warnings=money.warnings,
    )


def by_stream(lines: Iterable[Line]) -> dict[Stream, list[Line]]:
    streams: dict[Stream, list[Line]] = {}
    for line in lines:
        streams.setdefault(line.stream, []).append(line)
    return streams


class _Reader:
    """Quotes are on one contract where they hold the same `Contract` object."""

    def __init__(self, money: Money) -> None:
        self._money = money
        self._risks: dict[int, Risk] = {}
        self._streams: dict[tuple[object, ...], Stream] = {}

    def risk(self, one: BookQuote) -> Risk:
        if id(one.contract) not in self._risks:
            number = len(self._risks) + 1
            name = one.contract_name or f"{one.contract.method} {number}"
            self._risks[id(one.contract)] = Risk(number, name, one.contract, one.dataset)
        return self._risks[id(one.contract)]

    def _stream(self, one: BookQuote) -> Stream:
        risk, terms = self.risk(one), one.terms
        sums = terms.sums_insured and frozenset(terms.sums_insured.items())
        key = (risk, sums, terms.sites, terms.rings, terms.events_per_year)
        if key not in self._streams:
            priced = one.contract.covering(terms.exposure)
            self._streams[key] = Stream(
                risk=risk,
                priced=priced,
                frequency=quoted_frequency(priced, terms),
                worth=priced.unit * self._money.rates[priced.currency],
                has_own_frequency=terms.events_per_year is None,
            )
        return self._streams[key]

    def line(self, one: BookQuote, *, is_candidate: bool) -> Line:
        stream, terms = self._stream(one), one.terms
        premium, expected = one.premium, one.expected_payout
        is_exact = stream.table is not None and stream.table.deviations is None
        if premium is None or (expected is None and not is_exact):
            price = quote(one.contract, terms)
            premium = price.premium if premium is None else premium
            expected = price.expected_payout if expected is None else expected
        return Line(
            quote_id=one.quote_id,
            name=one.name or one.quote_id,
            stream=stream,
            cover=Cover.of(stream.priced, terms),
            scale=terms.share * stream.worth,
            premium=premium * stream.worth,
            kept=1 - terms.expense_ratio - terms.brokerage,
            expected_payout=None if expected is None else expected * stream.worth,
            is_candidate=is_candidate,
        )

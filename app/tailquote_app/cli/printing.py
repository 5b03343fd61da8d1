"""Answers for a terminal. Users' text is printed as text: no markup, no control characters."""

import re
from collections.abc import Iterable

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from tailquote.errors import amount
from tailquote.period import CoverPeriod
from tailquote_app.client import Dataset, Quote
from tailquote_app.client.models import Notice
from tailquote_app.wording import BASES, describe_cover, money_unit

console = Console(highlight=False)


def plain(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def heading(text: str) -> None:
    console.print()
    console.print(Text(plain(text), style="bold"))


def say(text: str, style: str = "") -> None:
    console.print(Padding(Text(plain(text), style=style), (0, 0, 0, 2), expand=False))


def show_warnings(warnings: Iterable[Notice]) -> None:
    for notice in warnings:
        if notice.severity == "note":
            say(f"Note: {notice.message}")
        else:
            say(f"Warning: {notice.message}", "yellow")


def show_dataset(dataset: Dataset) -> None:
    columns = ", ".join(f"{column.name} ({column.type})" for column in dataset.columns)
    say(f"{dataset.row_count:,} rows: {columns}")
    show_warnings(dataset.warnings)


def show_quote(quote: Quote) -> None:
    unit = money_unit(quote.currency, quote.unit)
    say(f"{describe_cover(quote.terms)}. Amounts are {BASES[quote.basis]}, in {unit}.")
    if quote.insured:
        say(f"Insured: {quote.insured}")
    if quote.inception and quote.expiry:
        say(f"The cover runs {CoverPeriod(quote.inception, quote.expiry)}.")
    if quote.status == "referred":
        say("It is referred to an underwriter, and cannot be bound until it is approved.", "bold")
    table = Table.grid(padding=(0, 2))
    table.add_column()
    table.add_column(justify="right")

    def line(label: str, value: float | None, note: str = "", style: str = "") -> None:
        if value is not None:
            table.add_row(label, amount(value), note, style=style)

    spread = ""
    if interval := quote.interval:
        ends = (
            "no bound" if end is None else amount(end) for end in (interval.lower, interval.upper)
        )
        spread = f"{interval.confidence:.0%} interval: {' to '.join(ends)}"
    line("Burn cost", quote.burn_cost)
    line("Expected payout", quote.expected_payout)
    line("Technical premium", quote.technical_premium, spread)
    payable = f"payable: {quote.currency} {quote.payable}" if quote.payable else ""
    line("Premium", quote.premium, payable, "bold")
    console.print(Padding(table, (0, 0, 0, 4), expand=False))
    show_warnings(quote.warnings)

"""The one currency that a book is added up in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from tailquote.errors import InputError, Notice, listing
from tailquote.portfolio.spec import PortfolioRiskSpec

NO_CURRENCY = "XXX"
"""ISO 4217's code for none."""


@dataclass(frozen=True)
class Money:
    currency: str | None
    rates: dict[str | None, float]
    """A contract's currency → what 1 of it is worth."""
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of(
        cls,
        spec: PortfolioRiskSpec,
        book: Mapping[str, str | None],
        candidates: Mapping[str, str | None],
    ) -> Self:
        """From each quote's id and currency. Refuses those that cannot be put into one."""
        currency, given = spec.currency or _only_currency(book), spec.exchange_rates or {}
        if currency and given.get(currency, 1) != 1:
            raise InputError(
                "invalid_exchange_rate",
                f"1 {currency} is worth 1 {currency}. Each rate is what 1 of another currency is "
                f"worth in {currency}: check that they are not the other way round.",
                field="exchange_rates",
            )
        users: dict[str | None, list[str]] = {}
        for quote_id, code in {**book, **candidates}.items():
            users.setdefault(code, []).append(quote_id)
        if currency and set(users) == {None} and NO_CURRENCY not in given:
            message = f"No contract has a currency, so their amounts are taken to be {currency}."
            return cls(currency, {None: 1.0}, (Notice(code="currency_assumed", message=message),))
        rates = {
            code: given[code or NO_CURRENCY] for code in users if (code or NO_CURRENCY) in given
        }
        rates[currency] = 1.0
        if missing := [code for code in users if code not in rates]:
            names = " or ".join(code or f"{NO_CURRENCY} (no currency)" for code in missing)
            ids = [quote_id for code in missing for quote_id in users[code]]
            raise InputError(
                "exchange_rate_missing",
                f"`exchange_rates` has no rate for {names}, the money of {listing(ids)}. Give "
                f"what 1 of it is worth in {currency or '`currency`'}, or leave those quotes out.",
                field="exchange_rates",
            )
        return cls(currency, rates)


def _only_currency(book: Mapping[str, str | None]) -> str | None:
    found = set(book.values())
    if len(found) == 1:
        return found.pop()
    names = listing(sorted(code or f"{NO_CURRENCY} (no currency)" for code in found), most=20)
    raise InputError(
        "currency_needed",
        f"The quotes are in {names}. Give the `currency` of the results, and in `exchange_rates` "
        "what 1 of each other currency is worth in it.",
        field="currency",
    )

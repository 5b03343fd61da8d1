"""A quote's figures at a premium that an underwriter has chosen."""

from dataclasses import replace

from tailquote import InputError, Notice
from tailquote.errors import amount
from tailquote.pricing.charges import payable
from tailquote.pricing.notices import premium_above_cover
from tailquote_app.selling.referral import is_payable
from tailquote_app.storage.rows import Json, QuoteRow


def charging(quote: QuoteRow, premium: float | None) -> QuoteRow:
    """The quote at `premium`, or as it is with none. The model's own figures do not change."""
    price = quote.price if premium is None else _price_at(quote, premium)
    # Below zero is a swap that pays its buyer, which an underwriter may mean to approve.
    if not is_payable(price) and price["premium"] >= 0:
        raise InputError(
            "premium_required",
            "At this premium the buyer would pay nothing. Approve it with a larger `premium`, or "
            "decline it.",
            field="premium",
        )
    return replace(
        quote,
        price=price,
        book_premium=price["premium"] * quote.unit,
        book_reinstatement_premium=price["expected_reinstatement_premium"] * quote.unit,
    )


def _price_at(quote: QuoteRow, premium: float) -> Json:
    price, terms = quote.price, quote.terms
    technical = price["technical_premium"]
    expenses, brokerage = terms["expense_ratio"] * premium, terms["brokerage"] * premium
    net = premium - expenses - brokerage
    lines = {line["name"]: line["amount"] for line in price["breakdown"]} | {
        "expenses": expenses,
        "brokerage": brokerage,
        "minimum_premium_uplift": 0.0,
        "underwriter_adjustment": net - technical,
    }
    # Reinstatement premiums are shares of the up-front one, so they move in step with it.
    further = price["expected_reinstatement_premium"] * net / technical if technical > 0 else 0.0
    warnings = [one for one in price["warnings"] if one["code"] != "premium_above_cover"]
    if (most := price["maximum_payout"]) and premium > most:
        warnings.append(premium_above_cover(premium, most).model_dump())
    if net + further < price["expected_payout"] and net < technical:
        warnings.append(_below_cost(premium, price).model_dump())
    return price | {
        "premium": premium,
        "payable": payable(premium, quote.currency, quote.unit),
        "rate_on_line": premium / terms["share"] / terms["limit"] if terms["limit"] else None,
        "breakdown": [{"name": name, "amount": amount} for name, amount in lines.items()],
        "expected_reinstatement_premium": further,
        "warnings": warnings,
    }


def _below_cost(premium: float, price: Json) -> Notice:
    return Notice(
        code="premium_below_cost",
        message=f"The approved premium of {amount(premium)} does not meet the expected payout and "
        f"the costs. The model's was {amount(price['premium'])}. If the unit was mistaken, decline "
        "this quote before it is bound.",
    )

"""Terms and units in an underwriter's words, for the terminal, charts and reports."""

from collections.abc import Mapping
from typing import Any

from tailquote.errors import amount

BASES = {"per_year": "per year", "per_event": "per event", "per_period": "per period"}

_UNITS = {1e3: "thousands", 1e6: "millions", 1e9: "billions"}


def money_unit(currency: str | None, unit: float) -> str:
    """What an amount is counted in.

    >>> money_unit("DKK", 1e6), money_unit("USD", 1), money_unit(None, 1)
    ('DKK millions', 'USD', "the data's unit")
    """
    if unit == 1:
        return currency or "the data's unit"
    return f"{currency or ''} {_UNITS.get(unit, f'× {amount(unit)}')}".strip()


def describe_cover(terms: Mapping[str, Any]) -> str:
    """A quote's terms in one phrase.

    >>> describe_cover({"attachment": 20, "limit": 30, "reinstatements": [1, 0.5]})
    '30 xs 20, 2 reinstatements at 100%, 50%'
    """
    attachment, limit = terms.get("attachment") or 0, terms.get("limit")
    if limit or attachment:
        parts = [f"{amount(limit) if limit else 'Unlimited'} xs {amount(attachment)}"]
    else:
        parts = ["The whole payout"]
    if deductible := terms.get("aggregate_deductible"):
        parts.append(f"aggregate deductible {amount(deductible)}")
    if aggregate := terms.get("aggregate_limit"):
        parts.append(f"aggregate limit {amount(aggregate)}")
    if rates := terms.get("reinstatements"):
        shown = ", ".join(
            f"{100 * rate:g}%" for rate in (rates if len(set(rates)) > 1 else rates[:1])
        )
        parts.append(f"{len(rates)} reinstatement{'s' * (len(rates) > 1)} at {shown}")
    elif rates is not None:
        parts.append("no reinstatement")
    if terms.get("share", 1) != 1:
        parts.append(f"a share of {100 * terms['share']:g}%")
    return ", ".join(parts)

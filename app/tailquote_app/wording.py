"""Terms and units in an underwriter's words, for the terminal, charts and reports."""

import re
from collections.abc import Mapping
from typing import Any

from tailquote.errors import amount

BASES = {"per_year": "per year", "per_event": "per event", "per_period": "per period"}

_UNITS = {1e3: "thousands", 1e6: "millions", 1e9: "billions"}
_SPELLINGS = {"cvar": "CVaR", "gpd": "GPD", "id": "ID", "lundberg": "Lundberg", "hall": "Hall"}
_SHARE = re.compile(
    r"(^|_)(share|probability|coverage|confidence|loading|reduction|wins)$|share_of_"
    r"|(compensation|covered|loss|expense)_ratio$|(premium|payout)_rate$|^brokerage$"
    r"|^lundberg_bound$"
)


def label(name: str) -> str:
    """A field's name as a heading.

    >>> label("worst_cvar"), label("cvar")
    ('Worst CVaR', 'CVaR')
    """
    words = " ".join(_SPELLINGS.get(word, word) for word in name.split("_"))
    words = re.sub(r"\b(cross|break) (validated|even)\b", r"\1-\2", words)
    return words[:1].upper() + words[1:]


def is_share(name: str) -> bool:
    """Whether a field is shown in per cent."""
    return _SHARE.search(name) is not None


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
    if sites := terms.get("sites"):
        total = amount(sum(site["sum_insured"] for site in sites))
        parts[0] += f" on {len(sites):,} site{'s' * (len(sites) > 1)} insured for {total}"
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

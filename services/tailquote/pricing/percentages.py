"""Rates that were probably typed in per cent: a loading of 20 is 2,000%."""

from collections.abc import Iterator, Mapping
from typing import Any

from tailquote.errors import Notice
from tailquote.pricing.terms import Charges

LARGEST_USUAL_RATE = 5
# Actuaries name a CVaR by its level, such as 0.99.
_USUAL_LEVEL = 0.75


def of_loadings(fields: Mapping[str, Any]) -> list[Notice]:
    """A warning for each doubtful loading or tail share in a request, at any depth.

    >>> [notice.code for notice in of_loadings({"index_loading": 20, "indemnity_loading": 0.4})]
    ['loading_may_be_percentage']
    """
    found = []
    for name, rate in _rates(fields):
        if name.endswith("tail_share") and _USUAL_LEVEL <= rate < 1:
            message = (
                f"A `{name}` of {rate:.1%} averages nearly all outcomes, and not the worst. It is "
                f"the share in the tail, so a level of {rate:.1%} is a share of {1 - rate:.1%}."
            )
            found.append(Notice(code="tail_share_may_be_level", message=message))
        elif rate > LARGEST_USUAL_RATE:
            found.append(Notice(code="loading_may_be_percentage", message=_message(name, rate)))
    return found


def of_principle(charges: Charges) -> list[Notice]:
    return of_loadings(vars(charges.principle))


def of_reinstatements(name: str, highest: float) -> list[Notice]:
    """`name` is the field, and `highest` the highest rate in it."""
    if highest <= LARGEST_USUAL_RATE:
        return []
    return [Notice(code="reinstatement_may_be_percentage", message=_message(name, highest))]


def _rates(fields: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for name, value in fields.items():
        if isinstance(value, Mapping):
            yield from _rates(value)
        elif value and name.endswith(("loading", "loadings", "tail_share")):
            yield name, max(value) if isinstance(value, list | tuple) else value


def _message(name: str, rate: float) -> str:
    return (
        f"A rate of {rate:g} in `{name}` means {rate:,.0%}. If {rate:g}% was meant, write "
        f"{rate / 100:g}."
    )

"""Names and values of a stored result, as a person reads them."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from tailquote.errors import listing
from tailquote_app.wording import is_share
from tailquote_app.wording import label as label

NOTHING = "–"
LONGEST_LIST = 13

_UNGROUPED = re.compile(r"(^|_)(year|row|seed)$")
_CHOICE = re.compile(r"[a-z]+(_[a-z]+)*")


def moment(when: datetime) -> str:
    return f"{when.day} {when:%B %Y, %H:%M} UTC"


def number(value: float) -> str:
    """Four significant digits, and every digit of a larger number.

    >>> number(1234567.8), number(81.349368), number(0.000123456), number(20.0)
    ('1,234,568', '81.35', '0.0001235', '20')
    """
    return f"{value:,.0f}" if 999.95 <= abs(value) < 1e15 else f"{value + 0.0:.4g}"


def percent(share: float) -> str:
    """A share that is not quite all never reads as all.

    >>> percent(0.12345), percent(0.99996), percent(1), percent(1.7e-9)
    ('12.3%', '>99.9%', '100%', '<0.0001%')
    """
    if 0 < abs(share) < 1e-6:
        return "<0.0001%" if share > 0 else "0%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{number(float(f'{100 * share:.3g}'))}%"


def is_interval(value: Any) -> bool:
    return isinstance(value, Mapping) and {"lower", "upper"} <= value.keys() <= {
        "lower",
        "upper",
        "confidence",
        "method",
    }


def show(name: str, value: Any, *, is_choice: bool = False) -> str:
    """One value of the field `name`. `is_choice`: text is one of a method's own words.

    >>> show("tail_share", 0.05), show("year", 1992), show("x", {"lower": 1, "upper": None})
    ('5%', '1992', '1 to no bound')
    """
    if value is None:
        return NOTHING
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, str):
        return label(value) if is_choice and _CHOICE.fullmatch(value) else value
    if is_interval(value):
        name = name.removesuffix("_interval")
        ends = (value["lower"], value["upper"])
        return " to ".join("no bound" if end is None else show(name, end) for end in ends)
    if isinstance(value, list):
        items = [f"({show(name, v)})" if isinstance(v, list) else show(name, v) for v in value]
        return listing(items, LONGEST_LIST).replace(", ", "; ") or "None"
    if is_share(name):
        return percent(value)
    return str(value) if _UNGROUPED.search(name) and isinstance(value, int) else number(value)


def interval_phrase(name: str, interval: Mapping[str, Any] | None) -> str | None:
    """The interval with its level.

    >>> interval_phrase("premium", {"lower": 8, "upper": 12.5, "confidence": 0.9})
    '90% interval: 8 to 12.5'
    """
    if interval is None:
        return None
    return f"{100 * interval['confidence']:g}% interval: {show(name, interval)}"

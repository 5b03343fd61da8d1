"""An axis's title, scale and ticks, chosen from the numbers that it carries."""

import math
from collections.abc import Sequence
from typing import Any

from tailquote.figures import Axis

_MOST_LOG_TICKS = 8
_PLAIN = "format(datum.value, '.6~g')"
_SHORT = f"abs(datum.value) < 1e3 ? {_PLAIN} : replace(format(datum.value, '.4~s'), 'G', 'bn')"
_TINY = "datum.value != 0 && abs(datum.value) < {} ? format(datum.value, '.3~e') : {}"


def title(axis: Axis, money: str) -> str:
    """The title with its unit.

    >>> title(Axis(title="Loss", unit="money"), "DKK millions")
    'Loss (DKK millions)'
    """
    unit = {"money": money, "share": "%"}.get(axis.unit or "", axis.unit)
    said = unit is None or axis.title.lower().startswith(unit)
    return axis.title if said else f"{axis.title} ({unit})"


def scale(axis: Axis, *, from_zero: bool) -> dict[str, Any]:
    if axis.log:
        return {"type": "log", "nice": False, "padding": 8}
    return {"zero": True} if from_zero else {"zero": False, "nice": False, "padding": 8}


def ticks(axis: Axis, values: Sequence[float]) -> dict[str, Any]:
    low, high = min(values, default=1.0), max(values, default=1.0)
    largest = max(-low, high)
    if axis.unit == "share":
        labels = _TINY.format(1e-6, "format(datum.value, '.4~p')")
    elif 1e4 <= largest < 1e15:
        labels = _SHORT
    else:
        labels = _TINY.format(1e-4, _PLAIN)
    chosen: dict[str, Any] = {"labelExpr": labels, "tickCount": 6}
    if axis.log and len(marks := _log_ticks(low, high)) >= 3:
        chosen |= {"values": marks, "tickCount": len(marks)}
    elif axis.unit != "share" and 1 < high - low <= 6 and not any(value % 1 for value in values):
        chosen["values"] = list(range(int(low), int(high) + 1))
    return chosen


def _log_ticks(low: float, high: float) -> list[float]:
    """Round values, few enough to read.

    >>> _log_ticks(1.5, 60), _log_ticks(1, 5000)
    ([2.0, 5.0, 10.0, 20.0, 50.0], [1.0, 10.0, 100.0, 1000.0])
    """
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1,)):
        marks = [float(f"{digit}e{power}") for power in powers for digit in digits]
        marks = [mark for mark in marks if low / 1.02 <= mark <= high * 1.02]
        if len(marks) <= _MOST_LOG_TICKS:
            return marks
    return marks[:: math.ceil(len(marks) / _MOST_LOG_TICKS)]

"""How results, prices and contracts show themselves in a terminal or a notebook.

The library says what there is to show. As with pandas' plotting backends, the tables and charts
are made by the module named in the entry point `tailquote.display`, so that pricing needs neither
pandas nor Altair.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from textwrap import shorten
from typing import Any

from tailquote.errors import amount
from tailquote.records import Record

_MOST_FIGURES = 7
_LONGEST_TEXT = 60
_TELLING = re.compile("recommended|premium|expected|cvar")

PRICE_FIGURES = (
    "premium",
    "basis",
    "interval",
    "technical_premium",
    "expected_payout",
    "burn_cost",
    "payable",
    "rate_on_line",
    "attachment_probability",
    "exhaustion_probability",
    "maximum_payout",
)
"""What a person looks for first in a price."""


@dataclass(frozen=True)
class View:
    """What there is to show of one object, as plain JSON."""

    title: str
    fields: Mapping[str, Any]
    warnings: Sequence[Mapping[str, Any]] = ()
    leading: Sequence[str] = ()
    """The fields that a short form shows; by default, those that are single values."""
    result: type[Record] | None = None
    """Set where `fields` are a method's result: its class says what they mean."""
    money: Mapping[str, Any] = field(default_factory=dict)
    """The `currency` and `unit` of its amounts, where they are known."""

    def headlines(self) -> dict[str, Any]:
        if self.leading:
            named = {name: self.fields.get(name) for name in self.leading}
            return {name: value for name, value in named.items() if value is not None}
        single = [item for item in self.fields.items() if isinstance(item[1], str | int | float)]
        return dict(sorted(single, key=lambda item: not _TELLING.search(item[0])))

    def __str__(self) -> str:
        """A line or two, which never leaves out a caution."""
        figures = list(self.headlines().items())[:_MOST_FIGURES]
        parts = [f"{name}={_brief(value)}" for name, value in figures]
        cautions = [one["code"] for one in self.warnings if one["severity"] == "caution"]
        if cautions:
            parts.append(f"cautions=[{', '.join(dict.fromkeys(cautions))}]")
        return f"<{self.title} {' '.join(parts)}>"


class Shown:
    """Gives a class a short `repr`, an HTML form, `to_frame` and `plot`."""

    __slots__ = ()

    def _view(self) -> View:
        raise NotImplementedError

    def _charts(self) -> Sequence[Any]:
        """Figures, or Vega-Lite specs that are already drawn."""
        return ()

    def _rows(self) -> Mapping[str, Any] | None:
        """The columns of its figures for each row, where it has some."""
        return None

    def __repr__(self) -> str:
        return str(self._view())

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        return str(backend().html(self._view()))

    def to_frame(self, name: str | None = None) -> Any:
        """A pandas frame: one row of its figures, or the list that has this `name`.

        The name "table" gives a calibration's or an analysis's figures for each row.
        """
        rows = self._rows() if name == "table" else None
        return backend().frame(self._view(), name, rows)

    def plot(self, name: str | None = None) -> Any:
        """An Altair chart: all of its charts one below another, or the one of this `name`."""
        return backend().chart(self._view(), self._charts(), name)


@cache
def backend() -> Any:
    return entry_points(group="tailquote.display")["default"].load()


def _brief(value: Any) -> str:
    if isinstance(value, Mapping):
        ends = (value["lower"], value["upper"])
        return f"({', '.join(map(_brief, ends))})"
    if isinstance(value, float):
        return amount(float(f"{value:.5g}")).replace(",", "_")
    return repr(shorten(value, _LONGEST_TEXT, placeholder="…") if isinstance(value, str) else value)

"""What the library raises, and what it warns of."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from pydantic import model_validator

from tailquote.records import Record
from tailquote.warning_codes import Severity, severity

ROWS_NAMED = 5


class TailquoteError(Exception):
    """A refusal with a stable `code`, and a `detail` that names the cause and the remedy.

    `rows` are the first offending rows, counted from 1 below the header.
    """

    def __init__(
        self,
        code: str,
        detail: str,
        *,
        field: str | None = None,
        column: str | None = None,
        rows: Iterable[int] = (),
    ) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail
        self.field = field
        self.column = column
        self.rows = tuple(int(row) for row in islice(rows, ROWS_NAMED))

    def __str__(self) -> str:
        return self.detail


class InputError(TailquoteError):
    """The data, spec or terms cannot be used as they are."""


class FitError(TailquoteError):
    """The input is well formed, but the data cannot support the figure asked for."""


class Notice(Record):
    """A warning: the answer stands, with a caveat that its reader must know."""

    code: str
    message: str
    severity: Severity = "caution"
    """A `note` says how something was read or chosen, a `caution` that a figure may be wrong."""

    @model_validator(mode="before")
    @classmethod
    def _from_the_catalogue(cls, fields: Any) -> Any:
        # Whatever was stored or given, so that nothing can declare itself harmless.
        if isinstance(fields, dict) and isinstance(fields.get("code"), str):
            return fields | {"severity": severity(fields["code"])}
        return fields


def listing(items: Sequence[object], most: int = ROWS_NAMED) -> str:
    """The first few items for a message.

    >>> listing(range(1, 9), most=3)
    '1, 2, 3 and 5 more'
    """
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def amount(value: float) -> str:
    """A sum of money for a message, readable whatever the unit.

    >>> amount(1234567.8), amount(10.5), amount(0.000123456)
    ('1,234,568', '10.5', '0.000123456')
    """
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e18 else f"{value:,.6g}"

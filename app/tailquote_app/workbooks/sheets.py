"""Writes tables as a workbook. Only a `Formula` is ever a formula: text always stays text."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cache
from typing import Any

from tailquote.method import Progress, no_progress

_LONGEST_NAME = 31
_NARROWEST, _WIDEST = 11, 70
_ROWS_MEASURED = 200
# Excel counts 29 February 1900, which never was, and knows no day before that year.
_FIRST_SAFE_YEAR = 1901
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#0F2740", "valign": "top"}


@dataclass(frozen=True)
class Share:
    """A number that is shown in per cent."""

    value: float


@dataclass(frozen=True)
class Formula:
    text: str
    value: float | str
    """Its result, for a reader that does not calculate."""


Cell = str | float | bool | date | Share | Formula | None


@dataclass(frozen=True)
class Sheet:
    """One table, with its header in the first row."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    names: Mapping[str, str] = field(default_factory=dict)
    """What formulas call some of its cells, such as {"share": "$B$2"}."""
    is_list: bool = True
    """False where each row is another kind of thing, so that filtering makes no sense."""


def write(sheets: Sequence[Sheet], progress: Progress = no_progress) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        writer = _Writer(book)
        for sheet, name in zip(sheets, _tab_names(sheets), strict=True):
            writer.add(sheet, name)
    return file.getvalue()


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._header = book.add_format(_HEADER | {"text_wrap": True})
        self._text = book.add_format({"valign": "top"})
        self._prose = book.add_format({"valign": "top", "text_wrap": True})
        self._style = cache(self._number_style)

    def _number_style(self, pattern: str, is_list: bool) -> Any:
        align = "right" if is_list else "left"
        return self._book.add_format({"num_format": pattern, "valign": "top", "align": align})

    def add(self, sheet: Sheet, name: str) -> None:
        tab = self._book.add_worksheet(name)
        for column, title in enumerate(sheet.header):
            _write_text(tab, 0, column, title, self._header)
            cells = [row[column] for row in sheet.rows[:_ROWS_MEASURED]]
            tab.set_column(column, column, _width(title, cells))
        for row, values in enumerate(sheet.rows, 1):
            for column, cell in enumerate(values):
                self._put(tab, row, column, cell, sheet.is_list)
        tab.freeze_panes(1, 0)
        tab.set_landscape()
        tab.fit_to_pages(1, 0)
        if sheet.is_list and sheet.rows:
            tab.autofilter(0, 0, len(sheet.rows), len(sheet.header) - 1)
        for cell_name, place in sheet.names.items():
            self._book.define_name(cell_name, f"='{name}'!{place}")

    def _put(self, tab: Any, row: int, column: int, cell: Cell, is_list: bool) -> None:
        match cell:
            case None:
                pass
            case str():
                style = self._prose if len(cell) > _WIDEST else self._text
                _write_text(tab, row, column, cell, style)
            case bool():
                tab.write_boolean(row, column, cell, self._style("General", is_list))
            case date() if cell.year < _FIRST_SAFE_YEAR:
                _write_text(tab, row, column, cell.isoformat(), self._text)
            case datetime():
                moment = cell.astimezone(UTC).replace(tzinfo=None) if cell.tzinfo else cell
                tab.write_datetime(row, column, moment, self._style("yyyy-mm-dd hh:mm", is_list))
            case date():
                tab.write_datetime(row, column, cell, self._style("yyyy-mm-dd", is_list))
            case Share(value):
                pattern = "0.00%" if value == 0 or abs(value) >= 1e-3 else "0.00000%"
                tab.write_number(row, column, value, self._style(pattern, is_list))
            case Formula(text, value):
                tab.write_formula(row, column, text, self._style(_pattern(value), is_list), value)
            case _:
                tab.write_number(row, column, cell, self._style(_pattern(cell), is_list))


def _write_text(tab: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take it for its own markup, and copy it into the file unescaped.
        tab.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        tab.write_string(row, column, text, style)


def _pattern(value: float | str) -> str:
    """Whole numbers are years and counts. No amount may look like zero when it is not."""
    if isinstance(value, int | str):
        return "General"
    if value == 0 or abs(value) >= 1:
        return "#,##0.00"
    return "0.0000" if abs(value) >= 1e-3 else "0.00E+00"


def _width(title: str, cells: Sequence[Cell]) -> float:
    def length(cell: Cell) -> int:
        value = cell.value if isinstance(cell, Share | Formula) else cell
        if isinstance(value, date):
            return len("2027-01-01 00:00")
        return len(f"{value:,.2f}" if isinstance(value, float) else str(value))

    longest_word = max(map(len, title.split()), default=0)
    return min(max([_NARROWEST, longest_word + 2, *map(length, cells)]), _WIDEST) + 2


def _tab_names(sheets: Sequence[Sheet]) -> list[str]:
    """As Excel allows them: short, with none of its signs, and no two alike."""
    names: list[str] = []
    for place, sheet in enumerate(sheets, 1):
        name = " ".join(re.sub(r"[^\w%(),.-]", " ", sheet.name).split())[:_LONGEST_NAME]
        if not name or name.lower() in ("history", *map(str.lower, names)):
            name = f"{name[: _LONGEST_NAME - 6]} ({place})".strip()
        names.append(name)
    return names

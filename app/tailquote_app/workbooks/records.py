"""Lays out any JSON record as sheets, from its shape alone, so a new field needs no work here."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import zip_longest
from typing import Any

from tailquote_app.wording import is_share, label
from tailquote_app.workbooks.sheets import Cell, Share, Sheet

Fields = Mapping[str, Any]
Path = tuple[str, ...]

_LONGEST_LIST_IN_A_CELL = 4
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z?")
_DATED = re.compile(r"(^|_)(date|day|time|start|end|first|last|from|to|until|of|at)$")
_ENDS = ("lower", "upper")


def sheets_of(name: str, record: Fields, meanings: Mapping[str, str]) -> list[Sheet]:
    """Its single values on the sheet `name`, and each of its lists on a sheet of its own."""
    facts: list[Sequence[Cell]] = []
    tables: list[Sheet] = []
    series: dict[tuple[Path, int], dict[Path, Sequence[Any]]] = {}
    for path, value in _leaves(record):
        if _is_table(value):
            tables += tables_of(_heading(path), value)
        elif isinstance(value, list | tuple) and not _is_words(value):
            # Lists of one length in one record, such as a curve's x and y, stand side by side.
            series.setdefault((path[:-1], len(value)), {})[path] = value
        else:
            facts.append((_heading(path), _cell(path, value), meanings.get(path[0])))
    for (above, _), lists in series.items():
        title = _heading(above if above and len(lists) > 1 else next(iter(lists)))
        columns = [[_cell(path, item) for item in items] for path, items in lists.items()]
        header = [label(path[-1]) for path in lists]
        tables.append(Sheet(title, header, list(zip_longest(*columns))))
    return [Sheet(name, ("Field", "Value", "Meaning"), _said_once(facts), is_list=False), *tables]


def tables_of(name: str, records: Sequence[Any]) -> list[Sheet]:
    """One row for each record. Tables inside the records follow, with the row that each is of."""
    rows: list[dict[Path, Cell]] = []
    inner: dict[Path, list[Fields]] = {}
    for place, record in enumerate(records, 1):
        fields = record if isinstance(record, Mapping) else _numbered(record)
        rows.append({})
        for path, value in _leaves(fields):
            if _is_table(value) or _is_series(value):
                items = [one if isinstance(one, Mapping) else _numbered(one) for one in value]
                inner.setdefault(path, []).extend({f"row of {name}": place, **one} for one in items)
            elif isinstance(value, list | tuple) and not _is_words(value):
                rows[-1] |= {(*path, str(n)): _cell(path, one) for n, one in enumerate(value, 1)}
            else:
                rows[-1][path] = _cell(path, value)
    # The fullest row has the columns in their right order.
    paths = list({path: None for row in sorted(rows, key=len, reverse=True) for path in row})
    header = [_heading(path) for path in paths]
    sheets = [Sheet(name, header, [[row.get(path) for path in paths] for row in rows])]
    for path, items in inner.items():
        sheets += tables_of(f"{_heading(path)} ({name})", items)
    return sheets


def _numbered(item: Any) -> Fields:
    if isinstance(item, list | tuple):
        return {f"value_{place}": value for place, value in enumerate(item, 1)}
    return {"value": item}


def _leaves(record: Fields, above: Path = ()) -> Iterator[tuple[Path, Any]]:
    for name, value in record.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, (*above, name))
        elif value not in (None, [], ()):
            yield (*above, name), value


def _is_table(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(
        isinstance(item, Mapping | list | tuple) for item in value
    )


def _is_series(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) > _LONGEST_LIST_IN_A_CELL


def _is_words(items: Sequence[Any]) -> bool:
    return not _is_series(items) and all(isinstance(item, str) for item in items)


def _heading(path: Path) -> str:
    return ": ".join(map(label, path))


def _cell(path: Path, value: Any) -> Cell:
    name = path[-2].removesuffix("_interval") if path[-1] in _ENDS and path[1:] else path[-1]
    if isinstance(value, list | tuple):
        return "; ".join(value)
    if isinstance(value, float) and is_share(name):
        return Share(value)
    # JSON has no dates, and a label that only looks like one must stay as it was typed.
    if isinstance(value, str) and _DATED.search(name):
        with suppress(ValueError):
            if _DAY.fullmatch(value):
                return date.fromisoformat(value)
            if _TIME.fullmatch(value):
                return datetime.fromisoformat(value)
    cell: Cell = value
    return cell


def _said_once(facts: Sequence[Sequence[Cell]]) -> list[Sequence[Cell]]:
    """A record's meaning stands beside its first field alone."""
    before = [None, *(meaning for _, _, meaning in facts)]
    return [
        (name, value, None if meaning == above else meaning)
        for (name, value, meaning), above in zip(facts, before, strict=False)
    ]

"""Reads JSON and JSON Lines."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import polars as pl

from tailquote.errors import InputError
from tailquote_app.datasets.reading.cells.names import clean_name
from tailquote_app.datasets.reading.column import unless_empty
from tailquote_app.datasets.reading.formats.grid import table_in_grid
from tailquote_app.datasets.reading.limits import SPARE_ROWS, Limits
from tailquote_app.datasets.reading.raw import LARGEST_EXACT_INTEGER, RawColumn, RawTable, no_table
from tailquote_app.datasets.reading.records import Reading, ReadOptions

# A header such as "[id],loss" is not JSON.
looks_like_json = re.compile(rb'\s*+(?:\{\s*+(?:["\'}]|$)|\[\s*+(?:[\[\]{"\d-]|null|$))').match
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?')
_SPACE = re.compile(r"\s*")
_SHAPES = 'Send {"rows": [{"loss": 1.5}, …]}, a list of such rows, or one row on each line.'


def read_json(content: bytes, options: ReadOptions, limits: Limits) -> RawTable:
    _check_counts(content, limits)
    documents = _documents(content.decode())
    if len(documents) > 1:
        return _table(documents, Reading(format="jsonl"), options, limits)
    (body,) = documents
    reading = Reading(format="json")
    if isinstance(body, list):
        return _table(body, reading, options, limits)
    if body and all(isinstance(cells, dict) for cells in body.values()):
        # As pandas writes a table: each column maps the row's label to its cell.
        labels = list(next(iter(body.values())))
        if "rows" not in body and all(list(cells) == labels for cells in body.values()):
            body = {name: list(cells.values()) for name, cells in body.items()}
    lists = {key: value for key, value in body.items() if isinstance(value, list)}
    if "rows" in body:
        return replace(_table(_rows(body), reading, options, limits), name=_name(body))
    if set(lists) - {"index"} == {"columns", "data"}:
        options = options.replace(header_row=1)
        return _table([body["columns"], *body["data"]], reading, options, limits)
    tables = [rows for rows in lists.values() if rows and isinstance(rows[0], dict | list)]
    if len(tables) == 1:
        return _table(tables[0], reading, options, limits)
    if len(lists) == len(body) and len({len(cells) for cells in lists.values()}) == 1:
        count = len(next(iter(lists.values())))
        limits.check_shape(count, len(lists), spare_rows=SPARE_ROWS)
        columns = [_column(name, cells) for name, cells in lists.items()]
        return RawTable(columns, np.arange(1, count + 1), reading)
    # One line of JSON Lines, unless it is a body that has lost its rows.
    if lists or set(body) <= {"name"}:
        raise _invalid("The JSON holds no table.")
    return _table([body], Reading(format="jsonl"), options, limits)


def _invalid(problem: str) -> InputError:
    return InputError("invalid_json", f"{problem} {_SHAPES}")


def _check_counts(content: bytes, limits: Limits) -> None:
    """Parsed, each `{}` takes thirty times its size, so they are counted first."""
    most = limits.max_rows + SPARE_ROWS + limits.max_columns
    if content.count(b"{") + content.count(b"[") > most or content.count(b",") > most:
        bare = _STRING.sub(b"", content)
        containers = bare.count(b"{") + bare.count(b"[")
        rows = max(containers - limits.max_columns, bare.count(b",") // max(containers, 1))
        limits.check_shape(rows, 1, spare_rows=SPARE_ROWS)


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise _invalid("A JSON object gives the same key twice.")
    return record


def _documents(text: str) -> list[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=_record)
    documents, at = [], 0
    try:
        while (gap := _SPACE.match(text, at)) and gap.end() < len(text):
            document, at = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise _invalid(
            f"The JSON is cut short or not valid at line {error.lineno}, column {error.colno}."
        ) from None
    except (RecursionError, ValueError):
        raise _invalid("The JSON is nested too deeply, or has a number too long.") from None
    return documents


def _rows(body: dict[str, Any]) -> list[Any]:
    rows = body["rows"]
    if not isinstance(rows, list):
        raise _invalid("`rows` is not a list.")
    if misplaced := sorted(set(body) & set(ReadOptions.model_fields)):
        raise InputError(
            "invalid_json",
            f"`{misplaced[0]}` is an option of the upload. Give it in the query string.",
            field=misplaced[0],
        )
    return [body["columns"], *rows] if rows and _are_names(body.get("columns"), rows[0]) else rows


def _are_names(names: object, first_row: object) -> bool:
    return isinstance(names, list) and isinstance(first_row, list)


def _name(body: dict[str, Any]) -> str | None:
    name = body.get("name")
    if name is not None and not isinstance(name, str):
        raise InputError("invalid_json", "`name` must be text.", field="name")
    return clean_name(name or "") or None


def _table(rows: list[Any], reading: Reading, options: ReadOptions, limits: Limits) -> RawTable:
    if not rows:
        raise no_table()
    limits.check_shape(len(rows), 1, spare_rows=SPARE_ROWS)
    kinds = set(map(type, rows))
    lines = np.arange(1, len(rows) + 1)
    if kinds == {dict}:
        names = dict.fromkeys(chain.from_iterable(rows))
        limits.check_shape(len(rows), len(names), spare_rows=SPARE_ROWS)
        return RawTable([_column(n, [row.get(n) for row in rows]) for n in names], lines, reading)
    if kinds == {list}:
        width = max(map(len, rows))
        limits.check_shape(len(rows), width, spare_rows=SPARE_ROWS)
        grid = [
            _column(f"column_{at + 1}", [row[at] if at < len(row) else None for row in rows])
            for at in range(width)
        ]
        return table_in_grid(grid, reading, options)
    if kinds & {dict, list}:
        raise _invalid("The rows are not all of one shape.")
    return RawTable([_column("column_1", rows)], lines, reading)


def _column(name: str, cells: Sequence[Any]) -> RawColumn:
    kinds = set(map(type, cells)) - {type(None)}
    if kinds & {dict, list}:
        raise InputError(
            "nested_values",
            f"Column {clean_name(name)!r} holds lists or objects. Give each value a key of its "
            "own in the row.",
            column=clean_name(name),
            rows=(at for at, cell in enumerate(cells, 1) if isinstance(cell, dict | list)),
        )
    if kinds == {float}:
        return RawColumn(name, native=pl.Series(cells, dtype=pl.Float64))
    # An integer too long for a float may be an identifier, which is decided as for any text.
    numbers = [
        float(cell)
        if type(cell) is float or (type(cell) is int and abs(cell) < LARGEST_EXACT_INTEGER)
        else None
        for cell in cells
    ]
    texts = [
        None if cell is None or number is not None else _text(cell)
        for cell, number in zip(cells, numbers, strict=True)
    ]
    native = unless_empty(pl.Series(numbers, dtype=pl.Float64).fill_nan(None))
    return RawColumn(name, pl.Series(texts, dtype=pl.String), native)


def _text(cell: object) -> str:
    # JSON can spell half of a surrogate pair, which UTF-8 cannot hold.
    return cell.encode(errors="replace").decode() if isinstance(cell, str) else json.dumps(cell)

"""Workbooks, Parquet and JSON; damaged files; limits; the stored form."""

import datetime as dt
import io
import json
import pickle
import random
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

from tailquote import InputError
from tailquote_app.datasets.reading import Limits, StoredTable
from tests.support.files import delimited, ods, ods_cell, read, refusal, xlsx, zipped

CLAIMS = {
    "date": ["2020-01-02", "2020-03-04", "2021-05-06"],
    "zone": ["NA", "Süd", "Nord"],
    "loss": [1.234, None, 2500],
}
RECORDS = [dict(zip(CLAIMS, row, strict=True)) for row in zip(*CLAIMS.values(), strict=True)]
SHEETS = {
    "Cover": [["Simulated claims"]],
    "Claims": [
        ["Simulated claims"],
        [],
        ["date", "zone", "loss"],
        [dt.date(2020, 1, 2), "NA", 1.234],
        [dt.date(2020, 3, 4), "Süd", "-"],
        [dt.date(2021, 5, 6), "Nord", 2500],
        ["Total", None, 2501.234],
    ],
}


def parquet(columns):
    file = io.BytesIO()
    pl.DataFrame(columns).write_parquet(file)
    return file.getvalue()


FILES = {
    "xlsx": xlsx(SHEETS),
    "ods": ods(SHEETS),
    # The same sheets, written once with xlwt.
    "xls": Path(__file__).with_name("claims.xls").read_bytes(),
    "parquet": parquet(pl.DataFrame(RECORDS).with_columns(pl.col("date").str.to_datetime())),
    "json": json.dumps({"name": "Claims", "rows": RECORDS}).encode(),
    "jsonl": "\n".join(map(json.dumps, RECORDS)).encode(),
    "csv": delimited(SHEETS["Claims"], quoting=1).encode(),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_format_is_told_by_content_and_gives_the_same_table(kind):
    found = read(FILES[kind])
    assert (found.parsed.reading.format, found.columns) == (kind, CLAIMS)
    assert pickle.loads(pickle.dumps(found.parsed)) == found.parsed


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_sheet_and_header_row(kind):
    reading = read(FILES[kind]).parsed.reading
    assert (reading.sheet, reading.header_row, reading.rows_left_out) == ("Claims", 3, 1)
    assert read(FILES[kind], sheet=" claims", header_row=3).columns == CLAIMS
    assert read(FILES[kind], sheet=2).columns == CLAIMS
    assert "'Cover', 'Claims'" in refusal(FILES[kind], sheet="Losses").detail


def test_a_hidden_sheet_is_passed_over():
    book = xlsx({"Shown": [["x"], [1]], "Lookup": [["y"], [5], [6]]}, hidden=["Lookup"])
    assert read(book).columns == {"x": [1]}


def test_workbook_numbers_keep_every_digit_and_workbook_text_is_read_as_text():
    rows = [["rate", "text", "flag"], [1.23456789e-12, "1.234", True], [1.234, "5,5", False]]
    cells = {(r + 2, c + 1): cell for r, row in enumerate(rows) for c, cell in enumerate(row)}
    found = read(xlsx({"Sheet": cells}))
    assert found.parsed.reading.header_row == 3
    assert found.columns == {
        "rate": [1.23456789e-12, 1.234],
        "text": [1234, 5.5],
        "flag": [True, False],
    }


@pytest.mark.parametrize(
    "body",
    [
        RECORDS,
        CLAIMS,
        {name: dict(enumerate(cells)) for name, cells in CLAIMS.items()},
        {"count": 3, "data": RECORDS},
        [list(CLAIMS), *(list(row.values()) for row in RECORDS)],
        {"columns": list(CLAIMS), "data": [list(row.values()) for row in RECORDS]},
        [*RECORDS, {"zone": "Summe", "loss": "2.501,234 €"}],
    ],
)
def test_json_shapes(body):
    assert read(json.dumps(body)).columns == CLAIMS


def test_json_cells():
    assert read(FILES["json"]).parsed.name == "Claims"
    found = read('[1.5, null, NaN, "2,5", true, Infinity, 7]')
    assert found.columns == {"column_1": [1.5, None, None, 2.5, "true", "inf", 7]}
    assert read('[{"a": 1}, {"a": null}]').columns == {"a": [1, None]}
    assert read('[{"\\ud800a\\u0000": "\\ud800"}]').columns == {"a": ["?"]}


def test_parquet_types():
    found = read(parquet({"a": [Decimal("1.234")], "b": [2**53 + 1], "c": ["1,5"], "d": [None]}))
    assert found.columns == {"a": [1.234], "b": ["9007199254740993"], "c": [1.5], "d": [None]}


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "empty_file"),
        (b" \r\n", "empty_file"),
        (b"\xef\xbb\xbf", "no_rows"),
        (b",,\n,,\n", "no_rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "unsupported_format"),
        (b"%PDF-1.7\n1 0 obj\n", "unsupported_format"),
        (b"<html><table>", "unsupported_format"),
        (zipped({"losses.csv": "a\n1\n"}), "unsupported_format"),
        ("a,b\n1,2".encode("utf-16")[:-1], "wrong_encoding"),
        (xlsx({"Empty": []}), "no_rows"),
        (b'{"rows": []}', "no_rows"),
        (b'{"rows": [{}]}', "no_rows"),
        (b'{"rows": 5}', "invalid_json"),
        (b'{"name": "x"}', "invalid_json"),
        (b'{"rows": [{"a": 1}], "decimal": ","}', "invalid_json"),
        (b'[{"a": 1, "a": 2}]', "invalid_json"),
        (b'[{"a": 1}, 2]', "invalid_json"),
        (b"[" * 100_000, "invalid_json"),
        (b'[{"a": [1]}]', "nested_values"),
        (parquet({"a": [[1]]}), "nested_values"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_is_refused(content, code):
    assert refusal(content).code == code


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods", "parquet", "json"])
def test_a_file_cut_short_is_refused(kind):
    content = FILES[kind]
    for tenths in range(1, 10):
        assert refusal(content[: len(content) * tenths // 10]).detail


@pytest.mark.parametrize("kind", ["xlsx", "ods", "json", "jsonl", "csv"])
def test_a_damaged_file_is_read_or_refused(kind):
    rng = random.Random(0)
    refused = 0
    for _ in range(30):
        content = bytearray(FILES[kind])
        for _ in range(3):
            content[rng.randrange(len(content))] = rng.choice(b'\0\n",[{\xff9')
        try:
            assert read(bytes(content)).columns
        except InputError:
            refused += 1
    assert refused


def test_an_xls_file_with_a_loop_or_a_wild_size_is_refused():
    content = FILES["xls"]
    links = 512 * (1 + int.from_bytes(content[76:80], "little"))
    dimensions = content.index(b"\x00\x02\x0e\x00")
    for at, patch in ((links + 8, bytes(4)), (dimensions + 8, b"\xff" * 4)):
        assert refusal(content[:at] + patch + content[at + 4 :]).code == "unreadable_file"


@pytest.mark.parametrize("kind", FILES)
def test_limits_hold_exactly_in_every_format(kind):
    content = FILES[kind]
    assert read(content, Limits(max_rows=3, max_columns=3)).parsed.row_count == 3
    assert refusal(content, Limits(max_rows=2)).code == "too_many_rows"
    assert refusal(content, Limits(max_columns=2)).code == "too_many_columns"
    assert refusal(content, Limits(max_bytes=len(content) - 1)).code == "too_large"


def repeated(cell, rows, columns):
    cell = ods_cell(cell, f'table:number-columns-repeated="{columns}"')
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'


SMALL_BUT_HUGE = {
    "padding": lambda: zipped({"xl/worksheets/sheet1.xml": b" " * 2_000_000}),
    "far cell": lambda: xlsx({"Sheet": {(0, 0): "a", (1_048_575, 16_383): 1}}),
    "shared text": lambda: xlsx({"Sheet": [["x" * 30_000]] * 100}),
    "repeated cells": lambda: ods({"Sheet": repeated(1, 1_000_000, 400)}),
    "repeated text": lambda: ods({"Sheet": repeated("x" * 30_000, 100, 1)}),
    "parquet rows": lambda: parquet(pl.select(a=pl.repeat(0, 2_000_000))),
    "parquet page": lambda: parquet({"a": ["x" * 2_000_000]}),
    "parquet dictionary": lambda: parquet(pl.select(a=pl.repeat("x" * 30_000, 100))),
    "sparse text": lambda: "a," * 399 + "a\n" + "1," * 399 + "1\n" + "\n" * 100_000,
    "sparse json": lambda: json.dumps([dict.fromkeys(map(str, range(400)), 1)] + [{}] * 10_000),
}


@pytest.mark.parametrize("kind", SMALL_BUT_HUGE)
def test_a_small_file_that_unpacks_past_the_limit_is_refused(kind):
    content = SMALL_BUT_HUGE[kind]()
    assert len(content) < 200_000
    assert refusal(content, Limits(max_bytes=1_000_000)).code == "too_large"


def test_the_empty_rows_that_pad_an_ods_sheet_do_not_count():
    rows = repeated("x", 1, 1) + repeated(5, 1, 1) + repeated(None, 1_048_000, 1024)
    assert read(ods({"Sheet": rows})).columns == {"x": [5]}


def test_the_stored_layout_of_version_1_stays_readable():
    layout = {
        "version": 1,
        "row_count": 3,
        "columns": [{"name": "loss", "ambiguity": None, "doubts": []}],
    }
    file = io.BytesIO()
    frame = pl.DataFrame({"value_0": [1.5, None, None], "stray_0": [None, "open", None]})
    frame.write_parquet(file, metadata={"tailquote": json.dumps(layout)})
    table = StoredTable(file.getvalue())
    assert table["loss"][:2].tolist() == [1.5, "open"]
    assert table.rows(1, 5) == [{"loss": "open"}, {"loss": None}]
    assert table.rows(3, 5) == []
    written = read("loss\n1.5\nopen\nNA\n").parsed.parquet
    assert pl.read_parquet(written).equals(frame)
    assert json.loads(pl.read_parquet_metadata(io.BytesIO(written))["tailquote"]) == layout | {
        "missing_codes": "guessed",
        "currency_columns": [],
    }


def test_formulas_saved_without_their_values_reach_the_price():
    found = read(xlsx({"Claims": [["paid", "loss"], [5, "=2*A2"], [7, "=2*A3"], [4, 8]]}))
    assert [doubt.code for doubt in found.table.doubts("loss")] == ["formulas_not_calculated"]
    assert not found.table.doubts("paid")

"""Joined sheets, merged cells, currency formats and xlsb."""

import datetime as dt
import io
import shutil
import subprocess

import pytest
import xlsxwriter

from tailquote.data import Losses, prepare
from tailquote.specs import DataSpec
from tests.support.files import read, refusal, xlsx
from tests.support.shared import skip_or_fail
from tests.support.xlsb import xlsb

YEARS = {
    "2023": [
        ["Claims of 2023"],
        ["date", "paid"],
        ["01/02/2023", 5],
        ["03/04/2023", 7],
        ["Total", 12],
    ],
    "2024, final": [["Paid", "Date"], [11, "25/04/2024"], [13, "26/04/2024"], [19, "27/04/2024"]],
    "Rates": [["zone", "rate"], ["North", 0.1]],
}


def doubts(table, column="paid", **spec):
    sample = prepare(table, DataSpec(method="any", **spec), loss=Losses(column))
    return [warning.code for warning in sample.warnings]


def test_sheets_are_joined_by_name_each_without_its_own_total():
    book = xlsx(YEARS)
    for sheet in (["2023", "2024, final"], [1, 2], "1,2", ["2023", 1, 2]):
        found = read(book, sheet=sheet)
        assert found.columns["paid"] == [5, 7, 11, 13, 19]
        # The second sheet shows that the first has the day first.
        assert found.columns["date"][0] == "2023-02-01"
        assert doubts(found.table) == []
    assert "Sheet '2023': Row 5" in found.parsed.warnings[-1].message
    assert read(book, sheet="2024, final").parsed.row_count == 3
    assert "'rate'" in refusal(book, sheet=["2023", "Rates"]).detail


def test_a_guessed_sheet_reaches_the_price_unless_the_others_hold_no_table():
    assert doubts(read(xlsx(YEARS)).table) == ["sheet_guessed"]
    cover = {"Cover": [["As at", dt.date(2025, 1, 1)]], "Claims": YEARS["2024, final"]}
    assert doubts(read(xlsx(cover)).table) == []


@pytest.fixture(scope="module")
def marked_up(tmp_path_factory):
    """Merged labels, a merged amount and two currency formats, in each format."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.add_worksheet("Cover").write(0, 0, "Simulated")
        sheet = book.add_worksheet("Claims")
        euros, yen = (book.add_format({"num_format": f}) for f in ("[$€-407]#,##0", "[$¥-411]0"))
        sheet.write_row(0, 0, ["year", "zone", "cause", "paid"])
        for area, cell in (("A2:A5", 2023), ("B2:B4", "EU"), ("B5:B6", "JP"), ("D3:D4", 700)):
            sheet.merge_range(area, cell, euros if cell == 700 else book.add_format())
        sheet.write_column("C2", ["Fire", "Flood", "(continued)", "Quake", "Storm"])
        sheet.write("A6", 2024)
        sheet.write("D2", 500, euros)
        sheet.write_column("D5", [90000, 40000], yen)
    folder = tmp_path_factory.mktemp("workbooks")
    (folder / "claims.xlsx").write_bytes(file.getvalue())
    return folder


def saved_as(folder, kind):
    if kind == "xlsb":
        rows = [
            ["year", "zone", "cause", "paid"],
            [2023, "EU", "Fire", (500, 1)],
            [None, None, "Flood", (700, 1)],
            [None, None, "(continued)", None],
            [None, "JP", "Quake", (90000, 2)],
            [2024, None, "Storm", (40000, 2)],
        ]
        merged = [(1, 4, 0, 0), (1, 3, 1, 1), (4, 5, 1, 1), (2, 3, 3, 3)]
        return xlsb(rows, ['#,##0 "€"', "[$JPY] 0"], merged)
    if kind != "xlsx":
        if not shutil.which("soffice"):
            skip_or_fail("LibreOffice is not installed")
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "claims.xlsx"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return (folder / f"claims.{kind}").read_bytes()


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "xls", "ods"])
def test_merged_labels_are_filled_down_and_currency_formats_are_seen(marked_up, kind):
    found = read(saved_as(marked_up, kind))
    assert found.parsed.reading.format == kind
    assert found.columns == {
        "year": [2023, 2023, 2023, 2024],
        "zone": ["EU", "EU", "JP", "JP"],
        "cause": ["Fire", "Flood", "Quake", "Storm"],
        "paid": [500, 700, 90000, 40000],
    }
    assert "mixed_currencies" in found.codes
    assert doubts(found.table) == ["mixed_currencies"]
    assert doubts(found.table, where=[{"column": "zone", "op": "=", "value": "JP"}]) == []


def test_xlsb_has_dates_and_is_held_to_the_limits():
    rows = [["date", "paid"], [(45000, 1), 5.5], [(45001.5, 1), 7]]
    content = xlsb(rows, ["yyyy-mm-dd hh:mm"])
    assert read(content).columns["date"] == ["2023-03-15T00:00:00Z", "2023-03-16T12:00:00Z"]
    assert refusal(xlsb(rows, first_row=2**30)).code == "too_many_rows"
    assert refusal(content[:-40]).code == "unreadable_file"

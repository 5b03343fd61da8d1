"""Numbers, dates, missing values and codes."""

import json

import numpy as np
import pytest

from tailquote import InputError
from tailquote.data import Losses, Numbers, prepare
from tailquote.specs import DataSpec
from tests.support.files import delimited, read


def column(cells, delimiter="\t", **options):
    rows = [["id", "x"], *([f"c{at}", cell] for at, cell in enumerate(cells))]
    return read(delimited(rows, delimiter), **options)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1 234,5", "1\u00a0234", "1\u202f234,567"], [1234.5, 1234, 1234.567]),
        (["1'234.5", "1’234"], [1234.5, 1234]),
        (["12,34,567", "1,234"], [1234567, 1234]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["$1,200", "$ 15", "-$3", "$-4", "$ -"], [1200, 15, -3, -4, 0]),
        (["1200 €", "€3,5", "EUR 7"], [1200, 3.5, 7]),
        (["kr. 1.200,-", "15 kr", "3,50 DKK"], [1200, 15, 3.5]),
        (["(300)", "($2.50)", "$(7)", "4-", "−5", "+6"], [-300, -2.5, -7, -4, -5, 6]),
        (["12%", "0.7 %"], [0.12, 0.007]),
        (["150.00K", "2.5M", "1.1k", "3bn", "0"], [150e3, 2.5e6, 1100, 3e9, 0]),
        (["2,5 Mio. €", "300 €"], [2.5e6, 300]),
        (["1.24E-05", "1e3", ".5"], [1.24e-5, 1000, 0.5]),
        (["1,24E-05", "2"], [1.24e-5, 2]),
        (["00012.50", " 7 "], [12.5, 7]),
        (["1683748000000000000", "17"], [1.683748e18, 17]),
        (["1.5", "", "NA", "N/A", "NaN", "null", "-", "#N/A"], [1.5, *[None] * 7]),
        (["1,5", " ", "na", "nan", "NULL", " - "], [1.5, *[None] * 5]),
        (["1", "2A", "2B"], ["1", "2A", "2B"]),
        (["01001", "12001"], ["01001", "12001"]),
        (["9007199254740993", "9007199254740992"], ["9007199254740993", "9007199254740992"]),
        (["NA", " EU ", "-", "None"], ["NA", "EU", None, "None"]),
        (["TRUE", "false", "NA"], [True, False, None]),
    ],
)
def test_spellings(cells, values):
    assert column(cells, header_row=1).columns["x"] == values


@pytest.mark.parametrize(
    "cell", ["pending", "1,2,3", "(5", "--5", "1e999", "inf", "12 34", "#DIV/0!", "5-10", "<5"]
)
def test_a_stray_cell_is_named_and_never_given_a_value(cell):
    found = column(["1.5", "2.5", "", cell, "4.25"])
    profile = found.parsed.columns[1]
    assert (profile.type, profile.missing, profile.stray, profile.sum) == ("number", 1, 1, 8.25)
    assert "stray_text" in found.codes
    with pytest.raises(InputError) as caught:
        prepare(found.table, DataSpec(method="any"), loss=Losses("x"))
    assert caught.value.rows == (4,)


@pytest.mark.parametrize("late", ["01001", "1,5", "pending", "inf"])
@pytest.mark.parametrize("usual", ["12001", "2.5"])
def test_one_odd_cell_far_down_a_long_file_is_seen(usual, late):
    cells = [usual] * 3000
    cells[1717] = late
    numbers = {("2.5", "01001"): 1001, ("12001", "1,5"): 1.5}
    assert column(cells).columns["x"][1717] == numbers.get((usual, late), late)


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [
        (["1,234", "12,345"], ","),
        (["1,234", "12,345"], ";"),
        (["1,234", "12,345"], "\t"),
        (["1.234", "12.345"], ";"),
        (["1.234", "850"], "\t"),
        (["1.234", "1,234"], "\t"),
        (["12,501"] * 99 + ["12,5"], "\t"),
    ],
)
def test_an_ambiguous_number_names_the_option(cells, delimiter):
    found = column(cells, delimiter)
    assert "ambiguous_decimal" in found.codes
    assert "x" in found.table
    with pytest.raises(InputError, match="`decimal`") as caught:
        prepare(found.table, DataSpec(method="any"), loss=Losses("x"))
    assert (caught.value.field, caught.value.column) == ("loss", "x")


def test_dotted_dates_cast_doubt_on_a_decimal_point():
    assert read("x\ty\n1.234\t03.01.2020\n2.345\t14.01.2020\n").codes == ["ambiguous_decimal"]


def test_the_option_settles_the_decimal_mark():
    assert column(["1,234", "2,500"], decimal=".").columns["x"] == [1234, 2500]
    assert column(["1,234", "2,500"], decimal="comma").columns["x"] == [1.234, 2.5]
    assert column(["1.234", "2.500"], ",", decimal=",").columns["x"] == [1234, 2500]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x;y\n1.234;0,5\n2.345;0,7", [1234, 2345]),
        ("x;y\n1,234;0.5\n2,345;0.7", [1234, 2345]),
        ("x;y\n1,234;0,5\n2,345;0,7", [1.234, 2.345]),
        ('x,y\n"12,500",a\n850,b', [12500, 850]),
        ("x;y\n1.200 €;a\n3.456 €;b", [1200, 3456]),
        ("x\n1.234\n2.345", [1.234, 2.345]),
    ],
)
def test_a_guessed_mark_reaches_every_job_that_uses_the_column(text, values):
    sample = prepare(read(text).table, DataSpec(method="any"), x=Numbers("x"))
    assert sample["x"].tolist() == values
    assert [warning.code for warning in sample.warnings] == ["decimal_guessed"]


def test_three_decimals_in_a_clean_file_are_no_guess():
    for text in ("x,y\n1.234,1\n2.345,5\n", json.dumps([{"x": 1.234}, {"x": 2.345}])):
        found = read(text)
        assert (found.columns["x"], found.codes) == ([1.234, 2.345], [])


def test_mixed_units():
    with pytest.raises(InputError, match="one currency"):
        column(["$5", "6 €"]).table["x"]
    assert column(["12%", "13"]).codes == ["mixed_percentages"]


@pytest.mark.parametrize(
    "cell",
    [
        "2017-03-23",
        "2017/3/23",
        "2017-03-23T23:30:00-05:00",
        "2017年3月23日",
        "23/03/2017",
        "3/23/2017 1:05 PM",
        "23.03.17",
        "23-MAR-17 12:27:00",
        "23MAR2017",
        "March 23rd, 2017",
        "Thursday, March 23, 2017",
        "23. März 2017",
        "23 de marzo de 2017",
    ],
)
def test_date_spellings(cell):
    dates = column([cell, "NA", cell]).table["x"]
    np.testing.assert_array_equal(dates, np.array(["2017-03-23", "NaT", "2017-03-23"], "M8[D]"))


@pytest.mark.parametrize(
    "cells", [["01/02/2020", "03/04/2020"], ["01.02.20"], ["13/01/2020", "01/13/2020"]]
)
def test_ambiguous_dates_name_the_option_when_they_are_needed(cells):
    found = column(cells)
    assert found.table["id"][0] == "c0"
    with pytest.raises(InputError, match="`day_first`"):
        found.table["x"]


def test_what_settles_day_and_month():
    assert column(["01/02/2020"], day_first="true").columns["x"] == ["2020-02-01"]
    assert column(["01/02/2020"], day_first=False).columns["x"] == ["2020-01-02"]
    assert column(["01/02/2020", "01/13/2020"]).columns["x"][0] == "2020-01-02"
    assert column(["01/01/1950", "02/02/50"]).columns["x"] == ["1950-01-01", "1950-02-02"]
    found = read("x,y\n01/02/2020,25/02/2020\n")
    assert (found.columns["x"], found.codes) == (["2020-02-01"], ["day_first_guessed"])


def test_an_impossible_date_is_stray():
    found = column(["2020-01-31", "2020-02-30", "2020-03-01"])
    assert (found.parsed.columns[1].type, found.parsed.columns[1].stray) == ("date", 1)

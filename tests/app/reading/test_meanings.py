"""Codes, stated spellings, flags, currencies, centuries, scales and times of day."""

import datetime as dt
import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

from tailquote.data import Dates, Flags, Losses, Numbers, Times, prepare
from tailquote.specs import DataSpec
from tailquote_app import read_table
from tailquote_app.client.frames import to_parquet
from tests.support.files import delimited, read


def column(name, cells, **options):
    rows = [["id", name], *([f"c{7 * at}", cell] for at, cell in enumerate(cells))]
    return read(delimited(rows, "\t"), **options)


def doubts(found, use, *where):
    conditions = [dict(zip(("column", "op", "value"), one, strict=True)) for one in where]
    sample = prepare(found.table, DataSpec(method="any", where=conditions), x=use)
    return [warning.code for warning in sample.warnings]


def test_a_code_is_missing_on_the_dataset_and_the_job_until_missing_is_stated():
    cells = [412, -999, 290, "-999.0", 9999.9]
    found = column("rain", cells)
    assert (found.columns["rain"], found.codes) == (
        [412, None, 290, None, None],
        ["missing_value_code"],
    )
    assert doubts(found, Numbers("rain")) == ["missing_value_code", "rows_left_out"]
    for missing, rain, codes in (
        ("", [412, -999, 290, -999, 9999.9], []),
        ([-999], [412, None, 290, None, 9999.9], ["possible_missing_value_code"]),
    ):
        found = column("rain", cells, missing=missing)
        assert (found.columns["rain"], found.codes) == (rain, codes)
        assert "missing_value_code" not in doubts(found, Numbers("rain"))


def test_stated_spellings_apply_to_numbers_and_leave_labels_alone():
    text = "sex,rain,acres\nM,T,(D)\nF,0.5,(D)\nF,m,(D)\nM,-,12\n"
    found = read(text, missing="M,(D)", zero=["T", "-"])
    assert found.columns == {
        "sex": ["M", "F", "F", "M"],
        "rain": [0, 0.5, None, 0],
        "acres": [None, None, None, 12],
    }
    assert read("rain\n5\nM\n7\nM\n", missing="M").columns == {"rain": [5, None, 7, None]}
    for options in ({"missing": "-99,9"}, {"missing": "M", "zero": "M"}):
        with pytest.raises(ValueError, match=r"list|both"):
            read(text, **options)


@pytest.mark.parametrize("word", ["Not Available", "not reported", "Unknown", "..", "No data"])
def test_a_column_that_is_mostly_not_known_holds_numbers(word):
    found = column("cost", [word, 1880000, word, word, 70000, word])
    assert (found.parsed.columns[1].sum, found.codes) == (1_950_000, [])
    assert doubts(found, Losses("cost"), ("cost", "!=", word)) == ["where_missing_values"]


def test_padded_months_are_numbers_and_padded_codes_are_not():
    found = read("Month,state,rain\n01,01,5\n02,06,7\n11,12,9\n")
    assert (found.columns["Month"], found.columns["state"]) == ([1, 2, 11], ["01", "06", "12"])
    for where in (("Month", "in", [1, 2]), ("Month", "in", ["01", "02"]), ("state", "in", [1, 6])):
        spec = DataSpec(
            method="any", where=[dict(zip(("column", "op", "value"), where, strict=True))]
        )
        assert prepare(found.table, spec, x=Numbers("rain"))["x"].tolist() == [5, 7]


@pytest.mark.parametrize("tick", ["1", "Yes", "Y", "x", "TRUE"])
def test_a_blank_beside_ticks_is_false(tick):
    found = column("capped", ["", tick, "", "", tick, ""])
    sample = prepare(found.table, DataSpec(method="any"), x=Flags("capped"))
    assert sample["x"].tolist() == [0, 1, 0, 0, 1, 0]
    assert [warning.code for warning in sample.warnings] == ["blank_read_as_false"]


def test_a_blank_beside_both_answers_is_not_known():
    found = column("capped", ["", 1, 0, "", 1, ""])
    assert doubts(found, Flags("capped")) == ["rows_left_out"]


@pytest.mark.parametrize(
    ("text", "mixed"),
    [
        ("Ccy,paid\nUSD,5\nJPY,700\nUSD,9\n", True),
        ("unit,paid\nUSD,5\nJPY,700\nUSD,9\n", True),
        ("currency,paid\n,5\nJPY,700\n,9\n", True),
        ("currency,paid\nUSD,$5\nEUR,€700\nUSD,$9\n", True),
        ("id,paid\na,5\nb,700 €\nc,9\n", True),
        ("id,paid\na,DKK 5\nb,700\nc,9\n", True),
        ("currency,paid\nUSD,5\nusd,700\n$,9\n", False),
        ("currency,paid\nUSD,5\n,0\n,0\nJPY,\n", False),
        ("id,paid\na,$5\nb,700\nc,9\n", False),
        ("id,paid\na,$5\nb,$700\nc,0\nd,0\n", False),
        ("currency,paid_usd\nUSD,5\nJPY,700\nUSD,9\n", False),
    ],
)
def test_mixed_currencies_reach_the_price(text, mixed):
    found = read(text)
    assert ("mixed_currencies" in doubts(found, Losses(list(found.table)[1]))) == mixed


def test_where_chooses_one_currency_and_an_index_has_none():
    found = read("currency,paid,wind\nUSD,$5,70\nEUR,€700,80\nUSD,$9,95\n")
    assert doubts(found, Losses("paid"), ("currency", "=", "USD")) == []
    assert doubts(found, Numbers("wind")) == []


def test_a_two_digit_year_is_never_in_the_future():
    soon, past = (dt.date.today() + dt.timedelta(days) for days in (400, -400))
    cells = [f"{day:%d-%b-%y}" for day in (past.replace(day=15), soon.replace(day=15))]
    found = column("date", cells)
    assert [int(day[:4]) for day in found.columns["date"]] == [past.year, soon.year - 100]
    assert doubts(found, Dates("date")) == ["two_digit_years"]
    assert int(column("expiry", cells).columns["expiry"][1][:4]) == soon.year


@pytest.mark.parametrize(
    ("name", "cells", "value", "guessed"),
    [
        ("x", ["3.2", "4.75 m", "5.1"], 4.75, True),
        ("level", ["3.2 m", "4.75 m", "5.1 m"], 4.75, True),
        ("loss", ["3.2", "4.75 m", "5.1"], 4.75e6, True),
        ("x", ["3.2", "4.75K", "5.1"], 4750, True),
        ("loss", ["320000", "4.75m", "51000"], 4.75e6, False),
        ("x", ["$3.2m", "$4.75m", "0"], 4.75e6, False),
    ],
)
def test_a_letter_that_may_be_a_unit_reaches_the_price(name, cells, value, guessed):
    found = column(name, cells)
    assert found.columns[name][1] == value
    assert doubts(found, Numbers(name)) == ["scale_guessed"] * guessed


@pytest.mark.parametrize(
    ("cell", "utc"),
    [
        ("2017-03-23T23:30:00-05:00", "2017-03-24T04:30"),
        ("2017-03-23 00:15+0530", "2017-03-22T18:45"),
        ("2017-03-23T20:52:01.377Z", "2017-03-23T20:52:01.377"),
        ("3/23/2017 12:05 AM", "2017-03-23T00:05"),
        ("3/23/2017 1:05 PM", "2017-03-23T13:05"),
        ("23-MAR-2017 12:27:00 UTC", "2017-03-23T12:27"),
    ],
)
def test_the_time_is_kept_in_utc_and_the_date_as_written(cell, utc):
    found = column("at", [cell, "NA", cell])
    spec = DataSpec(method="any", where=[{"column": "at", "op": "=", "value": "2017-03-23"}])
    assert list(prepare(found.table, spec, x=Times("at"))["x"]) == [np.datetime64(utc)] * 2
    assert found.columns["at"][0].startswith(utc)
    profile = found.parsed.columns[1]
    assert (profile.type, profile.latest) == ("date", dt.date(2017, 3, 23))


@pytest.mark.parametrize(
    "frame",
    [
        {"x": np.array([6.7, np.nan], np.float32)},
        {"x": [np.float32(6.7), None]},
        pl.Series("x", [6.7, None], pl.Float32),
        pd.Series([6.7, None], name="x", dtype="float32"),
        pd.DataFrame({"x": [6.7, None]}, dtype="Float32"),
    ],
)
def test_float32_keeps_its_shortest_decimal(frame):
    assert read(to_parquet(frame)).columns == {"x": [6.7, None]}


def test_a_pandas_index_is_kept_if_it_has_a_name():
    frame = pd.DataFrame({"zone": ["a", "b"], "year": [2020, 2021], "loss": [5.5, 7]})
    whole = frame.to_dict("list")
    assert read(to_parquet(frame)).columns == whole
    assert read(to_parquet(frame.set_index(["zone", "year"])["loss"])).columns == whole
    assert read(to_parquet(frame.set_index("year", drop=False))).columns == whole
    assert read(to_parquet(pd.Series([1.5, 2]))).columns == {"value": [1.5, 2]}
    indexes = {
        "2020-01-01": pd.period_range("2020-01", periods=2, freq="M", name="at"),
        2020: pd.period_range("2020", periods=2, freq="Y", name="at"),
        "2020-01-02T04:00:00Z": pd.date_range("2020-01-01 23:00", periods=2, tz="EST", name="at"),
    }
    for first, index in indexes.items():
        assert read(to_parquet(pd.Series([1.5, 2], index))).columns["at"][0] == first


def test_a_zoned_time_in_parquet_keeps_its_own_date():
    file = io.BytesIO()
    moments = pl.Series("at", [dt.datetime(2020, 12, 31, 23)]).dt.replace_time_zone("America/Lima")
    moments.to_frame().write_parquet(file)
    table = read_table(file.getvalue())
    assert table["at"][0] == np.datetime64("2020-12-31")
    assert table.to_frame()["at"][0] == dt.datetime(2021, 1, 1, 4)
    assert repr(table) == "1 rows: at (date)"

import datetime as dt
from decimal import Decimal

import numpy as np
import pytest

from tailquote import InputError
from tailquote.data import Dates, Flags, Labels, Losses, Numbers, Selection, observe, prepare
from tailquote.frequency import Frequency
from tailquote.specs import CalibrationSpec

CLAIMS = {
    "Loss ": np.array([10.0, 0.0, np.nan, 10.0, 40.0]),
    "zone": np.array(["North", " north", "South  East", "southeast", None], dtype=object),
    "year": np.array([2019, 2020, 2020, 2021, 2022]),
    "date": np.array(["2019-01-01", "2020-07-02", "2020-12-31", "NaT", "2022-01-01"], "M8[D]"),
    "open": np.array([True, False, False, True, False]),
}


def spec(**fields):
    return CalibrationSpec(method="any", **fields)


def where(column, op, value):
    return spec(where=[{"column": column, "op": op, "value": value}])


def codes(sample):
    return [warning.code for warning in sample.warnings]


def refusal(data, given=None, **uses):
    with pytest.raises(InputError) as caught:
        prepare(data, given or spec(), **uses)
    return caught.value


def test_a_missing_value_does_not_lower_the_frequency_but_where_does():
    sample = prepare(CLAIMS, spec(years=2), loss=Losses("loss"))
    assert sample["loss"].tolist() == [10, 0, 10, 40]
    assert Frequency.of(spec(years=2), sample.events).count == 2.5
    assert "1 of 5" in sample.warnings[0].message
    assert "1.2500" in sample.warnings[0].message
    assert prepare(CLAIMS, where("year", ">", 2019), loss=Losses("loss")).events == 4


def test_an_unknown_column_gets_the_nearest_names():
    error = refusal(CLAIMS, loss=Losses("losses"))
    assert (error.code, error.field) == ("unknown_column", "loss")
    assert "'Loss '" in error.detail


def test_names_that_differ_only_in_case_need_their_exact_spelling():
    table = {"Loss": [1], "loss": [2]}
    assert prepare(table, spec(), loss=Losses("loss"))["loss"] == [2]
    assert refusal(table, loss=Losses("LOSS")).code == "unknown_column"


def test_labels_merge_whatever_the_order_of_the_rows():
    labels = ["north", "North ", "Zu\u0308rich", "zürich", 7.0, "7", np.nan, " "]
    forward = prepare({"z": labels}, spec(), zone=Labels("z"))["zone"]
    backward = prepare({"z": labels[::-1]}, spec(), zone=Labels("z"))["zone"]
    assert forward.tolist() == backward.tolist()[::-1]
    assert len(forward) == 6
    assert len(set(forward)) == 3


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("pending", "not_a_number"),
        ("12", "not_a_number"),
        (True, "not_a_number"),
        ([1], "not_a_number"),
        (-1, "negative_loss"),
        (float("inf"), "out_of_range"),
        (10**400, "out_of_range"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_loss_is_refused_by_its_row_in_the_whole_table(cell, code):
    table = {"loss": [1, 2, None, cell], "year": [1, 2, 3, 4]}
    error = refusal(table, where("year", ">", 1), loss=Losses("loss"))
    assert (error.code, error.column, error.rows) == (code, "loss", (4,))


@pytest.mark.parametrize(
    "cells",
    [
        [Decimal("1.5"), None, 2],
        np.ma.array([1.5, 99, 2], mask=[0, 1, 0]),
        np.array([1.5, np.nan, 2], np.float32),
    ],
)
def test_every_way_to_hold_numbers_gives_the_same(cells):
    assert prepare({"x": cells}, spec(), x=Numbers("x"))["x"].tolist() == [1.5, 2]


def test_tables_that_cannot_be_used():
    assert refusal({"x": [np.nan, None]}, x=Numbers("x")).code == "empty_column"
    assert refusal({"x": []}, x=Numbers("x")).code == "no_rows"
    assert refusal({"x": [1, 2], "y": [1]}, y=Numbers("y")).code == "ragged_table"
    assert refusal({"x": [1, None], "y": [None, 1]}, both=Numbers(["x", "y"])).code == "no_rows"
    assert refusal({"x": ["a", ["b"]]}, x=Labels("x")).rows == (2,)


def test_flags():
    table = {"x": ["Yes", "n", True, 0, 1.0, None]}
    assert prepare(table, spec(), x=Flags("x"))["x"].tolist() == [1, 0, 1, 0, 1]
    assert refusal({"x": [0, 2]}, x=Flags("x")).rows == (2,)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        (("year", "=", 2020), [2, 3]),
        (("year", "!=", 2020), [1, 4, 5]),
        (("year", "<", 2020), [1]),
        (("year", "<=", 2020), [1, 2, 3]),
        (("year", ">=", 2021), [4, 5]),
        (("year", "in", [2019, 2022]), [1, 5]),
        (("LOSS", "!=", 0), [1, 4, 5]),
        (("zone", "=", "NORTH"), [1, 2]),
        (("zone", "!=", "north"), [3, 4]),
        (("zone", "in", ["South East"]), [3, 4]),
        (("date", ">", "2020-07-02"), [3, 5]),
        (("date", "in", ["2020-07-02"]), [2]),
        (("open", "=", True), [1, 4]),
    ],
)
def test_where(condition, rows):
    assert prepare(CLAIMS, where(*condition), year=Numbers("year")).rows.tolist() == rows


@pytest.mark.parametrize(
    ("condition", "code"),
    [
        (("year", "=", "2020"), "where_mismatch"),
        (("zone", "<", "South"), "where_mismatch"),
        (("date", "=", 2020), "where_mismatch"),
        (("open", ">", True), "where_mismatch"),
        (("zone", "=", "West"), "no_rows"),
        (("region", "=", "West"), "unknown_column"),
    ],
)
def test_a_condition_that_cannot_be_meant_is_refused(condition, code):
    error = refusal(CLAIMS, where(*condition), year=Numbers("year"))
    assert (error.code, error.field) == (code, "where")


def test_where_warns_of_what_changes_the_rows_unseen():
    misspelt = prepare(CLAIMS, where("zone", "in", ["North", "Suoth East"]))
    assert codes(misspelt) == ["where_value_not_found", "where_missing_values"]
    mistyped = prepare({"year": [2020.0, "2O20", 2021.0]}, where("year", "=", 2020))
    assert codes(mistyped) == ["where_stray_text"]


def test_where_is_a_way_round_stray_text():
    table = {"loss": np.array([1.5, "void", 2.5], dtype=object)}
    sample = prepare(table, where("loss", "!=", "void"), loss=Losses("loss"))
    assert (sample["loss"].tolist(), codes(sample)) == ([1.5, 2.5], [])


@pytest.mark.parametrize(
    ("dates", "to", "years"),
    [
        ([2020, 2023], 2025, [5, 2]),
        (np.array(["2020-01-01", "2026-01-01"], "M8[ns]"), "2025-01-01", [5, -1]),
        ([dt.date(2020, 1, 1), "2023-01-01T10:00"], 2025, [5.5, 2.5]),
        ([np.datetime64("2020-01-01"), np.datetime64("2023-01-01")], 2025, [5.5, 2.5]),
        (np.array([20200101.0, 20230101.0]), "2025-01-01", [5, 2]),
        ([2020, 2023], "2025-01-01", [4.5, 1.5]),
    ],
)
def test_trend_restates_losses_and_nothing_else(dates, to, years):
    table = {"when": dates, "loss": [100, 200]}
    trended = spec(trend={"date": "when", "annual_rate": 0.05, "to": to})
    sample = prepare(table, trended, loss=Losses("loss"), index=Numbers("loss"))
    np.testing.assert_allclose(sample["loss"], [100, 200] * 1.05 ** np.array(years), rtol=1e-12)
    assert sample["index"].tolist() == [100, 200]


def test_a_row_with_no_date_cannot_be_trended_but_still_happened():
    trended = spec(trend={"date": "date", "annual_rate": 0.05, "to": 2025})
    sample = prepare(CLAIMS, trended, loss=Losses("loss"))
    assert (sample.rows.tolist(), sample.events) == ([1, 2, 5], 5)


@pytest.mark.parametrize("cells", [[2020, 43831], [20200101, 20201340], ["2020-01-01", "soon"]])
def test_what_is_not_a_date_is_refused(cells):
    error = refusal({"when": cells}, when=Dates("when"))
    assert (error.code, error.rows) == ("not_a_date", (2,))


def test_settlement_refuses_a_missing_value():
    with pytest.raises(InputError) as caught:
        observe(Selection(CLAIMS, np.array([2, 3])), loss=Losses("loss"))
    assert (caught.value.code, caught.value.rows) == ("missing_value", (3,))

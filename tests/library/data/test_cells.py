"""Codes for a missing value, narrow floats, flags and times in tables given to the library."""

import datetime as dt

import numpy as np
import pytest

from tailquote import InputError
from tailquote.data import Flags, Losses, Numbers, Times, as_written, observe, prepare
from tailquote.data.codes import find_codes
from tailquote.specs import DataSpec

SPEC = DataSpec(method="any")


@pytest.mark.parametrize(
    ("name", "others", "value", "verdict"),
    [
        ("rain", [0, 1900], -99, "certain"),
        ("rain", [268, 509], 999.9, "certain"),
        ("tmin", [-27, 104], -99, "certain"),
        ("tmax", [10, 35], 99.9, "certain"),
        ("precipitation", [0, 7.8], 99.99, "certain"),
        ("pressure", [880, 1020], 9999, "certain"),
        ("anomaly", [-3, 3], -32768, "certain"),
        ("lon", [-60, -20], -999, "certain"),
        ("loss", [10, 900], 99999, "certain"),
        ("spi", [-1.8, 2.2], -9.99, "certain"),
        ("spi", [-1.8, 2.2], 9.99, "certain"),
        ("spi", [-1.8, 2.2], -9.9, "doubtful"),
        ("price", [1, 3], 9.99, None),
        ("tmin", [-4, 12], -9.99, None),
        ("loss", [100, 3000], 9999, "doubtful"),
        ("tmin", [-60, 95], -99, "doubtful"),
        ("loss", [950, 12500], 9999, None),
        ("loss", [950, 8200], 9999, None),
        ("pressure", [950, 960], 999, None),
        ("humidity", [40, 85], 99, None),
        ("lon", [-45, -20], -99.9, None),
        ("profit", [-900, 700], -999, None),
        ("tmin", [-2, 20], -9.9, None),
    ],
)
def test_a_code_is_told_by_how_far_out_it_lies(name, others, value, verdict):
    own = find_codes(np.array([*others, value, np.nan]), name)
    settled = find_codes(np.array([float(value)]), name, calibrated=tuple(others))
    for found in (own, settled):
        assert list(found.certain) == [value] * (verdict == "certain")
        assert list(found.doubtful) == [value] * (verdict == "doubtful")


def test_whole_heavy_tailed_losses_are_almost_never_taken_for_codes():
    rng = np.random.default_rng(0)
    samples = np.ceil(10 ** rng.uniform(0, 3, (4000, 1)) * rng.pareto(1.2, (4000, 30)))
    assert sum(bool(find_codes(losses, "loss").certain) for losses in samples) == 0


def test_a_table_that_holds_a_code_is_not_priced_or_settled_in_silence():
    table = {"rain": [412, -999, 290]}
    sample = prepare(table, SPEC, x=Numbers("rain"))
    assert (sample["x"].tolist(), sample.warnings[0].code) == ([412, 290], "missing_value_code")
    assert prepare(as_written(table), SPEC, x=Numbers("rain")).rows_used == 3
    with pytest.raises(InputError, match="-999") as caught:
        observe({"rain": [-999]}, x=Numbers("rain"))
    assert caught.value.code == "missing_value"


def test_narrow_floats_sit_on_their_steps():
    narrow = np.array([6.7, 0.1, 16777216], np.float32)
    for cells in (narrow, list(narrow), np.ma.masked_array(narrow)):
        assert observe({"x": cells}, x=Numbers("x"))["x"].tolist() == [6.7, 0.1, 16777216]


def test_a_blank_flag_is_false_only_where_the_column_never_says_false():
    ticks = prepare({"x": ["Yes", None, None]}, SPEC, x=Flags("x"))
    assert ticks["x"].tolist() == [1, 0, 0]
    spec = DataSpec(method="any", where=[{"column": "n", "op": "<", "value": 3}])
    assert prepare({"x": [1, None, 0], "n": [1, 2, 3]}, spec, x=Flags("x")).rows_used == 1


def test_a_column_of_currencies_warns_when_settling_too():
    table = {"paid": [5, 700], "Currency": ["USD", "JPY"]}
    assert [one.code for one in observe(table, x=Losses("paid")).warnings] == ["mixed_currencies"]


@pytest.mark.parametrize(
    "cells",
    [
        ["2020-01-01T23:30:00-05:00", "2020-01-03", None],
        np.array(["2020-01-02T04:30", "2020-01-03", "NaT"], "M8[ns]"),
        [dt.datetime(2020, 1, 2, 4, 30, tzinfo=dt.UTC), dt.date(2020, 1, 3), np.nan],
    ],
)
def test_times_are_instants_in_utc(cells):
    times = prepare({"at": cells}, SPEC, x=Times("at"))["x"]
    np.testing.assert_array_equal(times, np.array(["2020-01-02T04:30", "2020-01-03"], "M8[us]"))

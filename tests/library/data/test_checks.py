"""The checks that run when nobody asks: what they catch, and how seldom they cry wolf."""

import numpy as np
import pytest

from tailquote import Terms, quote
from tailquote.data import Losses, Numbers, prepare
from tailquote.models import EventTableSpec, calibrate_event_table
from tailquote.specs import CalibrationSpec
from tests.support.records import CHANCE_CODES, STEADY, steady_losses
from tests.support.shared import table


def warnings(data, column="loss", use=Losses, **fields):
    sample = prepare(data, CalibrationSpec(method="any", **fields), value=use(column))
    return {notice.code: notice.message for notice in sample.warnings}


def test_years_that_where_has_cut_are_caught_with_the_size_of_the_error():
    recent = [{"column": "Year", "op": ">=", "value": 1988}]
    found = warnings(table("norwegian_fire.csv"), "Loss", years=21, where=recent)
    assert "4.2 times" in found["years_disagree_with_dates"]
    assert "'Year'" in found["years_disagree_with_dates"]


@pytest.mark.parametrize(("years", "wrong"), [(10, True), (11, False), (12, True)])
def test_a_span_that_is_a_year_out_is_caught_on_dense_data(years, wrong):
    found = warnings(table("danish_fire.csv"), years=years)
    assert ("years_disagree_with_dates" in found) == wrong


def test_a_gap_in_a_station_is_seen_through_a_filter_and_mended_by_years():
    station, wet = table("hazard/cdo_daily_oakland.csv"), {"column": "PRCP", "op": ">", "value": 2}
    days = station["DATE"]
    whole = (days.max() - days.min()).astype(int) / 365.25
    assert "gap_in_record" in warnings(station, "PRCP", Numbers, years=whole, where=[wet])
    mended = warnings(station, "PRCP", Numbers, years=whole - 13, where=[wet])
    assert not {"gap_in_record", "years_disagree_with_dates"} & set(mended)


def test_a_warming_index_and_inflating_losses_drift_until_they_are_restated():
    rng, year = np.random.default_rng(0), np.arange(1970, 2022)
    winters = {"season": year, "hdd": 4000 - 12 * (year - 1970) + rng.normal(0, 250, 52)}
    assert "falls" in warnings(winters, "hdd", Numbers, one_per_period=True)["drifting_values"]
    claims = {"year": year.repeat(10), "loss": rng.lognormal(0.05 * (year.repeat(10) - 1970))}
    assert "rises by about 5" in warnings(claims, years=52)["drifting_values"]
    assert not warnings(claims, years=52, trend={"date": "year", "annual_rate": 0.05, "to": 2022})


def test_track_points_are_not_storms():
    tracks = table("hazard/atlantic_tracks.csv")
    assert "2,004 events" in warnings(tracks, "wind", Numbers, years=175)["repeated_events"]
    assert "repeated_events" not in warnings(tracks, "wind", Numbers, years=175, event="sid")


def test_a_claim_that_repeats_by_valuation_is_never_added_up_quietly():
    claims = table("misread/valuation_dates.csv")
    for fields in ({}, {"event": "claim_id"}):
        assert "`where`" in warnings(claims, "incurred", years=4, **fields)["repeated_events"]
    last = [{"column": "valuation_date", "op": "=", "value": "2025-12-31"}]
    assert not warnings(claims, "incurred", years=4, where=last)


def test_whole_rows_repeat_only_with_their_id():
    same_day = {"date": ["2020-01-05"] * 2 + ["2020-11-01"], "loss": [5.0, 5.0, 9.0]}
    assert not warnings(same_day, years=1)
    assert not warnings(same_day | {"claim_no": ["a1", "a2", "a3"]}, years=1)
    twice = same_day | {"claim_no": ["a1", "a1", "a3"]}
    for fields in ({}, {"event": "claim_no"}):
        assert "every column" in warnings(twice, years=1, **fields)["repeated_events"]
    pasted = {name: np.tile(column, 2) for name, column in table("danish_fire.csv").items()}
    assert "pasted" in warnings(pasted, years=11)["repeated_events"]


def test_ids_that_start_again_each_year_and_kinds_of_event_are_no_repeat():
    rows = {"year": [2020, 2020, 2021, 2021], "loss": [1.0, 2.0, 3.0, 4.0]}
    assert not warnings(rows | {"claim_id": [1, 2, 1, 2]}, years=2)
    assert not warnings(rows | {"event": ["hail"] * 4, "type": [1, 2, 1, 2]}, years=2)
    merged = warnings(rows | {"claim_id": [1, 2, 1, 2]}, years=2, event="claim_id")
    assert "Name 'year' in `date`" in merged["repeated_events"]


@pytest.mark.parametrize("column", ["type", "sidx", "Quantile", "SampleId", "SampleType"])
def test_several_estimates_of_each_event_are_named(column):
    rows = {"event_id": [1, 1, 2, 2], column: [1, 2, 1, 2], "loss": [5.0, 6.0, 9.0, 8.0]}
    assert set(warnings(rows, years=10)) == {"mixed_samples"}
    kept = warnings(rows, years=10, where=[{"column": column, "op": "=", "value": 1}])
    assert set(kept) == ({"statistic_priced"} if column == "Quantile" else set())


def test_a_trended_reporting_level_is_named_on_the_layers_below_it():
    fields = {
        "where": [{"column": "Loss", "op": ">=", "value": 5000}],
        "trend": {"date": "Year", "annual_rate": 0.08, "to": 1993},
    }
    spec = EventTableSpec(loss="Loss", years=21, **fields)
    contract = calibrate_event_table(table("norwegian_fire.csv"), spec).contract
    for attachment, short in ((7500, True), (26_000, False)):
        found = quote(contract, Terms(attachment=attachment, limit=attachment)).warnings
        assert any(notice.code == "reporting_level_trended" for notice in found) == short


@pytest.mark.parametrize("setting", STEADY)
def test_at_most_one_steady_record_in_ten_gets_a_warning(setting):
    rng = np.random.default_rng(0)
    records = (steady_losses(rng, **STEADY[setting]) for _ in range(200))
    years = STEADY[setting]["years"]
    assert np.mean([bool(CHANCE_CODES & set(warnings(r, years=years))) for r in records]) <= 0.1

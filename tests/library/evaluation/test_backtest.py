"""Contracts and quotes run through the years."""

import datetime as dt

import numpy as np
import pytest
from pydantic import ValidationError

from tailquote import InputError, Terms, quote
from tailquote.evaluation import BacktestSpec, backtest
from tailquote.evaluation.result import MOST_ROWS_SHOWN
from tailquote.models import StatedModelSpec, calibrate_stated_model
from tests.support.index_trigger import codes, linear, step, trigger
from tests.support.shared import table


@pytest.fixture(scope="module")
def pays_index():
    """Pays the index itself, and stands in for the column `loss`."""
    history = {"index": np.arange(1.0, 101), "loss": np.arange(1.0, 101)}
    return trigger(history, loss="loss", payout=linear((0, 0), (1000, 1000)), years=50).contract


def pays_loss(shape=0.3):
    spec = StatedModelSpec(events_per_year=2, severity={"shape": shape, "scale": 10})
    return calibrate_stated_model(spec).contract


def run(contract, data, terms=None, **spec):
    return backtest(data, BacktestSpec(**spec), contract=contract, terms=terms and Terms(**terms))


def yearly(found):
    return {year.year: year.payout for year in found.result.years}


@pytest.mark.parametrize("year", [1899, 1969, 2019])
@pytest.mark.parametrize("kind", [object, "datetime64[s]"])
def test_new_year_falls_between_31_december_and_1_january(pays_index, year, kind):
    dates = [f"{year + 1}-01-01T00:00:00", f"{year}-12-31T23:59:59", f"{year + 3}-06-30T12:00:00"]
    found = run(pays_index, {"date": np.array(dates, dtype=kind), "index": [1, 2, 4]}, date="date")
    assert yearly(found) == {year: 2, year + 1: 1, year + 2: 0, year + 3: 4}
    assert found.result.mean_yearly_payout == 7 / 4
    assert found.result.payouts == (1, 2, 4)
    assert "span_from_dates" in codes(found)


def test_a_treaty_year_from_september(pays_index):
    dates = ["2019-08-31", "2019-09-01", "2019-12-31", "2020-01-01", "2020-08-31", "2020-09-01"]
    data = {"date": dates, "index": [1, 2, 4, 8, 16, 32]}
    found = run(pays_index, data, date="date", start_month=9)
    assert yearly(found) == {2018: 1, 2019: 30, 2020: 32}
    middle = found.result.years[1]
    assert (middle.start, middle.end) == (dt.date(2019, 9, 1), dt.date(2020, 8, 31))
    assert found.table["year"].tolist() == [2018, 2019, 2019, 2019, 2019, 2020]


def test_given_years_count_when_empty_and_exclude_the_rest(pays_index):
    data = {"year": [1990, 2002, 2003], "index": [100, 6, 4]}
    found = run(pays_index, data, date="year", first_year=2000, last_year=2004)
    assert yearly(found) == {2000: 0, 2001: 0, 2002: 6, 2003: 4, 2004: 0}
    assert found.result.loss_ratio == pytest.approx(10 / (5 * quote(pays_index).premium))
    assert codes(found) == ["rows_outside_years", "not_scored"]


def test_annual_terms_apply_in_date_order_within_each_treaty_year():
    dates = ["2001-08-01", "2000-09-15", "2001-09-01", "2001-02-01", "2002-01-01"]
    data = {"date": dates, "loss": [52.4, 83.7, 35, 100, 90]}
    terms = {"attachment": 20, "limit": 30, "reinstatements": [1], "share": 0.5}
    found = run(pays_loss(), data, terms, date="date", start_month=9)
    assert found.result.payouts == (0, 15, 7.5, 15, 15)
    assert yearly(found) == {2000: 30, 2001: 22.5}
    premium = quote(pays_loss(), Terms(**terms)).premium
    assert found.table["reinstatement_premium"] == pytest.approx(
        premium * np.array([0, 1, 0.5, 0, 0.5])
    )
    assert found.result.loss_ratio == pytest.approx(52.5 / (4 * premium))


def test_aggregate_terms_on_hurricanes_match_a_plain_loop():
    storms = table("us_hurricanes.csv")
    payout = step((96, 25), (113, 50), (137, 100))
    contract = trigger(storms, "wind_kt", payout=payout, years=118).contract
    totals = dict.fromkeys(range(1899, 2018), 0)
    for day, paid in zip(storms["landfall"].tolist(), contract.pay(storms).amounts, strict=True):
        totals[day.year - (day.month < 9)] += paid
    terms = {"aggregate_deductible": 20, "aggregate_limit": 60}
    found = run(contract, storms, terms, date="landfall", start_month=9, first_year=1899)
    assert yearly(found) == {year: min(max(total - 20, 0), 60) for year, total in totals.items()}


def test_on_its_own_rows_it_gives_the_burn_and_the_scorecard_in_sample():
    storms = table("us_hurricanes.csv")
    calibration = trigger(
        storms,
        "pressure_mb",
        direction="below",
        payout=linear((960, 0), (920, 40_000)),
        loss="damage",
        covered_layer={"attachment": 2_000, "limit": 40_000},
        years=118,
        loading=0.2,
    )
    result = run(calibration.contract, storms, date="landfall").result
    assert (len(result.years), result.rows_used, result.rows_unsettled) == (118, 181, 16)
    assert result.mean_yearly_payout == pytest.approx(calibration.result.burn_cost)
    assert result.loss_ratio == pytest.approx(1 / 1.2)
    ours, theirs = result.scorecard.in_sample, calibration.result.scorecard.in_sample
    assert ours.misses == theirs.misses
    assert ours.cvar.model_dump() == pytest.approx(theirs.cvar.model_dump())


def test_a_missing_index_or_date_is_never_a_zero(pays_index):
    data = {"year": [2000, 2000, 2001, None, 2002], "index": [6, None, np.nan, 9, 3]}
    found = run(pays_index, data, date="year")
    assert found.result.payouts == (6, None, None, None, 3)
    assert yearly(found) == {2000: 6, 2001: None, 2002: 3}
    assert [year.rows_unsettled for year in found.result.years] == [1, 1, 0]
    assert found.result.mean_yearly_payout == pytest.approx(4.5 * 5 / 3)
    assert np.isnan(found.table["payout"]).tolist() == [False, True, True, True, False]
    assert "rows 2, 3, 4" in found.warnings[0].message


def test_a_quote_is_scored_against_indemnity_on_the_same_terms(pays_index):
    losses = np.random.default_rng(0).gamma(2, 20, 60)
    data = {"year": np.repeat(np.arange(2000, 2020), 3), "index": losses, "loss": losses}
    terms = {"attachment": 20, "limit": 40, "aggregate_limit": 50, "share": 0.4}
    found = run(pays_index, data, terms, date="year")
    score = found.result.scorecard.in_sample
    assert (score.misses.count, score.false_alarms.count) == (0, 0)
    assert score.mean_shortfall + score.mean_overpayment == pytest.approx(0, abs=1e-12)
    assert score.mean_premium == pytest.approx(found.result.premium / 2)


def test_rows_keep_their_numbers_in_the_file_after_where(pays_index):
    where = [{"column": "state", "op": "=", "value": "FL"}]
    data = {"state": ["TX", "FL", "FL", "FL"], "index": ["?", 0, 5, 7], "loss": [1, 2, 5, None]}
    found = run(pays_index, data, where=where)
    assert (found.result.rows, found.result.payouts) == ((2, 3, 4), (0, 5, 7))
    assert [row.row for row in found.result.scorecard.in_sample.misses.worst] == [2]
    assert codes(found) == ["rows_not_scored"]
    with pytest.raises(InputError) as refusal:
        run(pays_index, data | {"index": [1, 2, "?", 4]}, where=where)
    assert refusal.value.rows == (3,)


def test_trend_restates_losses_and_never_the_index(pays_index):
    data = {"year": [2000, 2002], "index": [100, 100], "loss": [100, 100]}
    trend = {"date": "year", "annual_rate": 0.1, "to": 2002}
    found = run(pays_index, data, trend=trend)
    assert found.result.payouts == (100, 100)
    assert found.table["covered_loss"] == pytest.approx([121, 100])
    layer = run(pays_loss(), data, {"attachment": 110}, trend=trend)
    assert layer.result.payouts == pytest.approx((11, 0))
    with pytest.raises(InputError, match="neither pays on one"):
        run(pays_index, {"year": [2000], "index": [100]}, trend=trend)


def test_a_cover_for_a_period_is_charged_and_limited_period_by_period():
    data = {"year": [2000, 2000, 2001], "index": [10, 20, 30]}
    contract = trigger(data, payout=linear((0, 0), (99, 99)), one_per_period=True).contract
    found = run(contract, data, {"aggregate_limit": 15}, date="year")
    assert found.result.payouts == (10, 15, 15)
    assert [year.premium for year in found.result.years] == pytest.approx([80 / 3, 40 / 3])


def test_terms_with_no_price_still_settle():
    found = run(pays_loss(shape=1.5), {"loss": [3, 4]})
    assert (found.result.total_payout, found.result.premium) == (7, None)
    assert codes(found) == ["not_priced"]


def test_a_long_table_is_cut_in_the_result_and_whole_in_the_download(pays_index):
    found = run(pays_index, {"index": np.ones(MOST_ROWS_SHOWN + 5)})
    assert len(found.result.payouts) == len(found.result.rows) == MOST_ROWS_SHOWN
    assert len(found.table["payout"]) == found.result.total_payout == MOST_ROWS_SHOWN + 5


@pytest.mark.parametrize(
    ("changes", "terms", "spec", "code"),
    [
        ({}, {"aggregate_limit": 5}, {}, "dates_needed"),
        ({}, None, {"date": "year", "start_month": 9}, "dates_needed"),
        ({}, None, {"date": "year", "first_year": 2010}, "no_rows"),
        ({}, None, {"loss": "damage"}, "unknown_column"),
        ({"index": [None, None]}, None, {}, "empty_column"),
        ({"year": [None, None]}, None, {"date": "year"}, "empty_column"),
        ({"year": ["0001-01-01", "2000-01-01"]}, None, {"date": "year"}, "not_a_date"),
        ({"loss": [1, -1]}, None, {}, "negative_loss"),
    ],
)
def test_refusals(pays_index, changes, terms, spec, code):
    with pytest.raises(InputError) as refusal:
        run(pays_index, {"year": [2000, 2001], "index": [1, 2]} | changes, terms, **spec)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    "spec", [{"start_month": 9}, {"date": "d", "first_year": 2001, "last_year": 2000}]
)
def test_contradictory_fields_are_refused(spec):
    with pytest.raises(ValidationError, match="`first_year`"):
        BacktestSpec(**spec)

"""Backtests and comparisons need nothing of a contract but its interface."""

from functools import cache

import numpy as np
import pytest

from tailquote import Terms, load_contract, quote, settle
from tailquote.evaluation import BacktestSpec, ComparisonSpec, backtest, comparison
from tailquote.registry import methods
from tests.support.index_trigger import codes
from tests.support.shared import table

STORMS = {"loss": "damage", "years": 118}
RUIN = STORMS | {
    "index": ["wind_kt"],
    "own_loading": 0.1,
    "indemnity_loading": 0.4,
    "index_loading": 0.2,
    "reserve": 5e5,
}
ON_HURRICANES = {
    "trigger": ("index_trigger", STORMS | {"index": ["wind_kt"], "fit": {}}),
    "hybrid": ("hybrid", STORMS | {"index": ["wind_kt"]}),
    "ruin": ("ruin_reinsurance", RUIN),
    "swap": ("ruin_reinsurance", RUIN | {"cover": "derivative"}),
    "layer": ("excess_layer", STORMS | {"tail_count": 40, "tail_model": "gpd"}),
}
CORN = {"zone": "state", "period": "year", "loss": "loss_rate", "index": ["july_temp"]}


def calibrate(name, data, spec):
    method = methods()[name]
    inputs = {} if data is None else {"data": data}
    return method.run(spec=method.spec(**spec), **inputs)


@cache
def on_hurricanes(label):
    name, spec = ON_HURRICANES[label]
    return calibrate(name, table("us_hurricanes.csv"), spec)


@pytest.fixture(scope="module")
def corn():
    return table("corn_belt.csv")


@pytest.fixture(scope="module")
def zones(corn):
    return calibrate("zone_index", corn, CORN | {"refine": False})


def assert_same_score(ours, theirs):
    assert (ours.misses, ours.false_alarms.count) == (theirs.misses, theirs.false_alarms.count)
    assert ours.mean_premium == pytest.approx(theirs.mean_premium)
    assert ours.variance.model_dump() == pytest.approx(theirs.variance.model_dump())
    assert ours.cvar.model_dump() == pytest.approx(theirs.cvar.model_dump())


@pytest.mark.parametrize("label", ["trigger", "hybrid", "ruin", "swap"])
def test_a_backtest_on_its_own_rows_repeats_the_calibration(label):
    found = on_hurricanes(label)
    contract = load_contract(found.contract.model_dump_json())
    spec = BacktestSpec(date="landfall", tail_share=found.result.scorecard.tail_share)
    result = backtest(table("us_hurricanes.csv"), spec, contract=contract).result
    assert result.mean_yearly_payout == pytest.approx(quote(contract).burn_cost)
    assert_same_score(result.scorecard.in_sample, found.result.scorecard.in_sample)


def test_a_backtest_of_an_excess_layer_gives_its_burn_cost():
    contract, terms = on_hurricanes("layer").contract, Terms(attachment=20_000, limit=50_000)
    spec = BacktestSpec(date="landfall")
    result = backtest(table("us_hurricanes.csv"), spec, contract=contract, terms=terms).result
    assert result.mean_yearly_payout == pytest.approx(quote(contract, terms).burn_cost)
    assert result.scorecard is None


def test_every_design_on_hurricanes_in_one_comparison():
    contracts = {label: on_hurricanes(label).contract for label in ON_HURRICANES}
    spec = ComparisonSpec(resamples=100)
    result = comparison(table("us_hurricanes.csv"), spec, contracts=contracts).result
    scores = {side.contract: side.scorecard.in_sample for side in result.contracts}
    for label in ("trigger", "hybrid", "ruin"):
        assert_same_score(scores[label], on_hurricanes(label).result.scorecard.in_sample)
    # An unlimited layer is the perfect indemnity that the others are measured against.
    assert scores["layer"].variance.share_of_indemnity == pytest.approx(1)
    assert len(result.differences) == 10 * 9


def test_a_backtest_of_zones_repeats_the_calibration(corn, zones):
    result = backtest(corn, BacktestSpec(date="year"), contract=zones.contract).result
    price = quote(zones.contract)
    assert result.mean_yearly_payout == pytest.approx(price.expected_payout)
    assert [year.premium for year in result.years] == pytest.approx([price.premium] * 85)
    assert_same_score(result.scorecard.in_sample, zones.result.scorecard.in_sample)


def test_a_farmer_is_scored_in_money_on_the_zones_insured(corn, zones):
    terms = Terms(sums_insured={"iowa": 1000, "illinois": 500}, limit=100, expense_ratio=0.2)
    found = backtest(corn, BacktestSpec(date="year"), contract=zones.contract, terms=terms)
    rates = zones.contract.pay(corn).amounts
    sums = np.select([corn["state"] == "iowa", corn["state"] == "illinois"], [1000, 500])
    paid, lost = (
        np.minimum(np.bincount(corn["year"] - 1940, sums * rate), 100)
        for rate in (rates, corn["loss_rate"])
    )
    assert [year.payout for year in found.result.years] == pytest.approx(paid)
    assert [year.covered_loss for year in found.result.years] == pytest.approx(lost)
    premium = quote(zones.contract, terms).premium
    assert found.result.scorecard.in_sample.mean_premium == pytest.approx(premium / 2)


def test_zones_compare_with_one_table_for_all_and_with_other_sums(corn, zones):
    spec = {"index": ["july_temp"], "loss": "loss_rate", "one_per_period": True, "fit": {}}
    plain = calibrate("index_trigger", corn, spec).contract
    sums = dict.fromkeys(zones.contract.sums_insured, 100.0)
    larger = calibrate("zone_index", corn, CORN | {"sums_insured": sums, "refine": False}).contract
    contracts = {"zones": zones.contract, "plain": plain, "larger": larger}
    found = comparison(corn, ComparisonSpec(resamples=100), contracts=contracts)
    first, _, third = (side.scorecard.in_sample for side in found.result.contracts)
    assert_same_score(first, zones.result.scorecard.in_sample)
    assert third.cvar.fall == pytest.approx(first.cvar.fall, rel=1e-4)
    assert "scored_per_unit_insured" in codes(found)


@pytest.mark.parametrize("name", ["event_payouts", "event_table", "stated_model"])
def test_a_contract_from_a_model_is_backtested_and_compared(name):
    example = methods()[name].example
    contract = calibrate(name, example.data and example.data(), example.spec).contract
    (column,) = contract.rule.term_sheet().columns
    values = example.data()[column][:6] if example.data else np.arange(6.0)
    data = {"year": [2000, 2000, 2001, 2003, 2003, 2003], "claim": np.arange(6.0), column: values}
    paid = settle(contract, Terms(), data).payouts
    result = backtest(data, BacktestSpec(date="year"), contract=contract).result
    assert [year.payout for year in result.years] == pytest.approx(
        [paid[:2].sum(), paid[2], 0, paid[3:].sum()]
    )
    (side,) = comparison(
        data, ComparisonSpec(loss="claim"), contracts={name: contract}
    ).result.contracts
    assert side.scorecard.in_sample.mean_payout == pytest.approx(paid.mean())

"""Contracts side by side."""

import numpy as np
import pytest
from scipy import stats

from tailquote import InputError, quote
from tailquote.evaluation import ComparisonSpec, comparison
from tailquote.index_trigger.examples import simulated_storms
from tests.support.index_trigger import codes, linear, step, trigger

STORMS = simulated_storms() | {"noise": np.random.default_rng(0).permutation(np.arange(300) / 3)}


def cover(index="wind", payout=None, **spec):
    payout = payout or linear((80, 0), (150, 150))
    return trigger(STORMS, index, **({"loss": "loss", "payout": payout, "years": 100} | spec))


def compare(calibrations, data=STORMS, **spec):
    contracts = {label: one.contract for label, one in calibrations.items()}
    return comparison(data, ComparisonSpec(**({"resamples": 200} | spec)), contracts=contracts)


def by_measure(found):
    return {one.measure: one for one in found.result.differences}


@pytest.fixture(scope="module")
def pair():
    return {"wind": cover(loading=0.2), "noise": cover("noise", step((70, 60)))}


def test_each_side_has_its_own_premium_and_its_calibration_s_score(pair):
    found = compare(pair)
    for side in found.result.contracts:
        own = pair[side.contract]
        assert side.premium == quote(own.contract).premium
        ours, theirs = side.scorecard.in_sample, own.result.scorecard.in_sample
        assert ours.cvar.model_dump() == pytest.approx(theirs.cvar.model_dump())
    differences = by_measure(found)
    assert differences["cvar_share_of_indemnity"].better == "wind"
    assert differences["mean_shortfall"].better == "wind"
    assert differences["mean_payout"].better is None
    assert [figure.name for figure in found.figures] == ["share_of_indemnity", "net_loss"]


def test_the_interval_of_a_mean_is_that_of_the_paired_t(pair):
    found = compare(pair, resamples=2000)
    loss = found.table["covered_loss"]
    first, second = (np.maximum(loss - found.table[f"payout_{name}"], 0) for name in pair)
    expected = stats.ttest_rel(first, second).confidence_interval(0.9)
    interval = by_measure(found)["mean_shortfall"].difference_interval
    assert (interval.lower, interval.upper) == pytest.approx(expected, abs=0.07 * np.ptp(expected))


def test_copies_of_a_period_add_no_certainty(pair):
    data = {name: np.tile(values, 9) for name, values in STORMS.items()}
    data["storm"] = np.tile(np.arange(300), 9)

    def width(found):
        interval = by_measure(found)["mean_shortfall"].difference_interval
        return interval.upper - interval.lower

    plain = width(compare(pair))
    assert width(compare(pair, data, period="storm")) == pytest.approx(plain, rel=0.25)
    assert width(compare(pair, data)) == pytest.approx(plain / 3, rel=0.25)


def test_a_contract_does_not_differ_from_itself(pair):
    found = compare({"one": pair["wind"], "other": pair["wind"]})
    for one in found.result.differences:
        assert (one.difference, one.difference_interval.upper, one.better) == (0, 0, None)


def test_the_order_of_rows_changes_nothing(pair):
    backwards = {name: values[::-1] for name, values in STORMS.items()}
    for ours, theirs in zip(
        compare(pair).result.differences, compare(pair, backwards).result.differences, strict=True
    ):
        assert ours.difference_interval.lower == pytest.approx(theirs.difference_interval.lower)


def test_a_row_that_one_contract_cannot_settle_is_left_out_for_all(pair):
    gaps = {"wind": 0, "noise": 1, "loss": 2}
    data = {name: np.where(np.arange(300) == at, np.nan, STORMS[name]) for name, at in gaps.items()}
    found = compare(pair, data)
    assert found.table["row"].tolist() == list(range(4, 301))
    assert (
        found.table["payout_wind"].tolist()
        == pair["wind"].contract.pay(STORMS).amounts[3:].tolist()
    )
    assert "rows_left_out" in codes(found)


def test_different_layers_and_bases_are_said(pair):
    other = cover(covered_layer={"attachment": 10}, years=None)
    found = compare({"whole": pair["wind"], "layer": other})
    assert {"layers_differ", "bases_differ"} <= set(codes(found))
    assert found.table["covered_loss"].tolist() == STORMS["loss"].tolist()


def test_a_measure_that_does_not_exist_has_no_difference(pair):
    found = compare({"wind": pair["wind"], "never": cover(payout=step((500, 1)))})
    missing = by_measure(found)["false_alarm_rate"]
    assert (missing.difference, missing.difference_interval, missing.better) == (None, None, None)
    assert "zero_burn_price" in [one.code for one in found.result.contracts[1].premium_warnings]


def test_a_handful_of_rows_gets_no_interval(pair):
    found = compare(pair, {name: values[:4] for name, values in STORMS.items()})
    assert all(one.difference_interval is None for one in found.result.differences)
    assert "few_resampled" in codes(found)


@pytest.mark.parametrize(
    ("first", "second", "code"),
    [
        ({"currency": "USD"}, {"currency": "EUR"}, "mixed_currencies"),
        ({"currency": "USD"}, {"currency": "USD", "unit": 1e6}, "mixed_currencies"),
        ({}, {"loss": "noise"}, "loss_needed"),
        ({"loss": None}, {"loss": None}, "loss_needed"),
    ],
)
def test_contracts_that_cannot_be_compared_are_refused(first, second, code):
    with pytest.raises(InputError) as refusal:
        compare({"first": cover(**first), "second": cover(**second)})
    assert refusal.value.code == code


def test_a_refusal_names_the_contract(pair):
    with pytest.raises(InputError, match="Contract noise: There is no column 'noise'"):
        compare(pair, simulated_storms())

"""What a table pays, and which requests are refused."""

import numpy as np
import pytest
from pydantic import ValidationError

from tailquote import InputError, load_contract, quote
from tailquote.index_trigger import IndexTriggerSpec
from tailquote.index_trigger.examples import simulated_storms
from tests.support.index_trigger import codes, linear, step, trigger

HISTORY = {"index": np.arange(50.0, 150.0), "loss": np.arange(100.0)}


@pytest.mark.parametrize(
    ("payout", "direction", "paid"),
    [
        (step((100, 10)), "above", [0, 10, 10, 10, 10]),
        (linear((100, 10)), "above", [0, 10, 10, 10, 10]),
        (step((100, 10), (120, 30)), "above", [0, 10, 10, 30, 30]),
        (linear((100, 10), (120, 30)), "above", [0, 10, 20, 30, 30]),
        (step((120, 10), (100, 30)), "below", [30, 30, 10, 10, 0]),
        (linear((120, 10), (100, 30)), "below", [30, 30, 20, 10, 0]),
    ],
)
def test_pays_from_the_first_point_itself_and_stays_level_after_the_last(payout, direction, paid):
    contract = trigger(HISTORY, payout=payout, direction=direction).contract
    stored = load_contract(contract.model_dump_json())
    assert stored.pay({"index": [99.999, 100, 110, 120, 120.001]}).amounts.tolist() == paid
    assert stored.rule.term_sheet().schedule.rows == payout["points"]


def test_a_missing_index_at_settlement_is_refused_by_row():
    contract = trigger(HISTORY, payout=step((100, 10))).contract
    with pytest.raises(InputError) as refusal:
        contract.pay({"index": [120, None, 80, np.nan]})
    error = refusal.value
    assert (error.code, error.column, error.rows) == ("missing_value", "index", (2, 4))


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"payout": step((100, 1), (120, 2), (110, 3))}, r"points 2 and 3 .*120, then 110"),
        ({"payout": step((100, 1), (120, 2)), "direction": "below"}, "must fall"),
        ({"payout": linear((100, 1), (100, 2))}, "points 1 and 2 .* repeat the index 100"),
        ({"payout": step((100, 1), (120, -2))}, "point 2 .* negative amount -2"),
        ({"payout": step()}, "points"),
        ({}, "`payout`.*`fit`"),
        ({"payout": step((1, 1)), "fit": {}, "loss": "loss"}, "`payout`.*`fit`"),
        ({"fit": {}}, "`fit` needs `loss`"),
        ({"fit": {}, "loss": "loss", "covered_layer": {}}, "`covered_layer` goes with"),
        ({"fit": {"shortfall_weight": 2}, "loss": "loss"}, "`weighted_gap`"),
        ({"payout": step((1, 1)), "threshold": 0}, "`threshold` applies only"),
        ({"payout": step((1, 1)), "threshold": 1, "tail_count": 20}, "give one of them"),
    ],
)
def test_a_bad_request_is_named(fields, named):
    with pytest.raises(ValidationError, match=named):
        IndexTriggerSpec(index=["index"], **fields)


@pytest.mark.parametrize(
    ("data", "fields", "code"),
    [
        (HISTORY, {"threshold": 145}, "too_few_exceedances"),
        (HISTORY, {"threshold": 10}, "too_few_exceedances"),
        (HISTORY, {"tail_count": 100}, "too_few_exceedances"),
        ({"index": [1.0] * 50}, {}, "too_few_exceedances"),
        ({"index": [0.0] * 50 + [1.0] * 20}, {}, "too_few_exceedances"),
        ({"index": [1, 2, 3]}, {}, "too_few_exceedances"),
        ({"index": [1, 2], "loss": [None, None]}, {"loss": "loss"}, "too_few_rows"),
        (HISTORY, {"payout": None, "loss": "loss", "fit": {"attachment": 99}}, "nothing_to_cover"),
    ],
)
def test_data_that_cannot_support_the_request_are_refused(data, fields, code):
    with pytest.raises(InputError) as refusal:
        trigger(data, **({"payout": step((100, 1)), "index_law": "fitted"} | fields))
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"payout": step((100, 30), (120, 10))}, "payout_falls"),
        ({"payout": step((10, 30))}, "pays_on_every_row"),
        ({"payout": step((100, 0))}, "pays_nothing"),
        ({"payout": step((1e9, 1)), "index_law": "fitted"}, "zero_price"),
        ({"payout": step((90, 1)), "direction": "below"}, "direction_opposes_loss"),
        ({"payout": step((90, 1)), "covered_layer": {"attachment": 500}}, "nothing_to_cover"),
    ],
)
def test_a_likely_mistake_is_priced_as_written_with_a_warning(fields, code):
    found = trigger(HISTORY, loss="loss", **fields)
    assert code in codes(found)
    assert quote(found.contract).premium == pytest.approx(found.result.premium)


def test_a_single_row_has_a_price_and_no_cross_validation():
    found = trigger({"index": [5], "loss": [2]}, loss="loss", payout=step((5, 3)), years=10)
    assert found.result.premium == pytest.approx(0.3)
    assert found.result.scorecard.cross_validated is None


def test_the_chart_of_the_table_lies_on_it():
    payout = linear((1000, 5), (950, 40), (930, 90))
    found = trigger(simulated_storms(), "pressure", direction="below", loss="loss", payout=payout)
    figures = {figure.name: figure for figure in found.figures}
    assert list(figures) == ["payout_against_index", "payout_against_loss", "index_exceedance"]
    line = figures["payout_against_index"].series[0]
    assert {(1000, 0), *payout["points"]} <= set(zip(line.x, line.y, strict=True))

from functools import cache

import numpy as np
import pytest

from tailquote import InputError, Terms, load_contract, quote
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.ruin.contract import RuinBlendLoading
from tailquote.ruin.position import Parts
from tailquote.ruin.spec import COVERS, ON_INDEX
from tests.support.ruin import calibrate, codes, designer, noisy, spec

DATA = noisy(noise=0.6)


@cache
def calibrated(cover, estimate="isotonic"):
    return calibrate(DATA, cover=cover, conditional_mean=estimate)


@pytest.mark.parametrize(
    ("cover", "estimate"),
    [*((cover, "isotonic") for cover in COVERS), ("index", "copula"), ("blended", "linear")],
)
def test_a_stored_contract_quotes_and_settles_what_the_result_says(cover, estimate):
    found = calibrated(cover, estimate)
    contract, stated = load_contract(found.contract.model_dump_json()), found.result.covers[cover]
    price, paid = quote(contract), contract.pay(DATA).amounts
    assert price == quote(found.contract)
    assert price.technical_premium == pytest.approx(stated.premium_per_event, rel=1e-12)
    assert price.interval.lower <= price.technical_premium <= price.interval.upper
    assert paid.mean() == pytest.approx(price.expected_payout, rel=1e-12)
    assert np.count_nonzero(paid > 0) == stated.events_paid
    assert (found.result.scorecard is not None) == (contract.subject is not None)
    assert (found.result.scorecard is not None) == (cover in ON_INDEX)
    assert contract.takes_layers == (cover != "derivative")


def test_each_part_of_a_blend_carries_its_own_loading():
    contract = calibrated("blended").contract
    total = contract.pay(DATA).amounts
    on_index = contract.pay(DATA | {"loss": 0 * total}).amounts
    indemnity = total - on_index
    assert on_index.any() and indemnity.any()
    charges = 1.2 * on_index + 1.4 * indemnity
    assert quote(contract).technical_premium == pytest.approx(charges.mean())
    low, high = (quote(contract, terms) for terms in (Terms(limit=5), Terms(attachment=5)))
    assert low.technical_premium + high.technical_premium == pytest.approx(charges.mean())
    share = np.maximum(total - 5, 0) / np.maximum(total, 5)
    assert high.technical_premium == pytest.approx((share * charges).mean())


def test_a_blend_keeps_its_premium_when_its_law_is_merged():
    parts = Parts(*np.maximum(np.random.default_rng(0).normal(0, [[1], [3]], (2, 60_000)), 0))
    law = DiscreteLaw.of(parts.total)
    assert len(law.values) < 20_001
    expected = 1.2 * parts.index.mean() + 1.4 * parts.indemnity.mean()
    assert RuinBlendLoading.of(parts, spec()).premium(law, Layer()) == pytest.approx(expected)


def test_a_schedule_stays_small():
    loss = np.random.default_rng(0).lognormal(0, 1, 30_000)
    found = designer({"loss": loss, "index": np.sqrt(loss)}, index_loading=0.4)
    assert len(found.mean.index) == 2000
    assert found.covers["index"].rate == pytest.approx(found.covers["indemnity"].rate, rel=1e-6)


def test_the_derivative_may_pay_and_cost_less_than_nothing():
    found = calibrate(DATA, cover="derivative", index_loading=1.0)
    assert found.contract.pay(DATA).amounts.min() < 0
    assert quote(found.contract).technical_premium < 0
    for answer in (found, quote(found.contract)):
        assert [notice.code for notice in answer.warnings].count("negative_premium") == 1


@pytest.mark.parametrize("cover", ["index", "derivative"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_term_sheets_schedule_is_what_is_paid(cover, sign):
    rule = designer(DATA | {"index": sign * DATA["index"]}).covers[cover].rule
    points, amounts = np.array(rule.term_sheet().schedule.rows).T
    index = sign * np.linspace(-1, 60, 5000)
    paid = rule.pay({"index": index})
    assert paid.amounts == pytest.approx(np.interp(index, points, amounts), abs=1e-9)
    assert codes(paid) == {"index_outside_data"}


def test_a_cover_reads_only_its_own_columns_and_never_guesses_one():
    indemnity = calibrated("indemnity")
    retention = indemnity.result.covers["indemnity"].retention
    assert indemnity.contract.pay({"loss": [0, retention + 3]}).amounts == pytest.approx([0, 3])
    with pytest.raises(InputError, match="no value"):
        calibrated("index").contract.pay({"index": [1, None]})
    with pytest.raises(InputError, match="no column 'loss'"):
        calibrated("blended").contract.pay({"index": [1]})


def test_a_cover_that_pays_nothing_says_so_in_every_quote():
    price = quote(calibrate(DATA, index_loading=50).contract)
    assert price.premium == 0
    assert "cover_pays_nothing" in codes(price)


def test_a_blend_says_when_its_indemnity_part_is_given_away():
    contract = calibrate(DATA | {"loss": DATA["index"]}, cover="blended").contract
    assert contract.pay({"index": [1], "loss": [1e6]}).amounts[0] > 0.99e6
    assert "layer_never_reached" in codes(quote(contract))
    assert "layer_never_reached" not in codes(quote(calibrated("blended").contract))

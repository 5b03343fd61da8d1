"""The price of a hybrid under a fitted index law."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tailquote import Terms, load_contract, quote
from tailquote.hybrid.examples import simulated_storms
from tests.support.hybrid import FOR_A_BUYER, STORMS, calibrate, codes, setting

DATA = simulated_storms()
FITTED = STORMS | {"index_law": "fitted"}


@pytest.fixture(scope="module")
def fitted():
    return calibrate(DATA, FITTED | FOR_A_BUYER, years=20, index_loading=0.3)


def test_a_payout_beyond_the_worst_index_is_paid_and_has_a_price(fitted):
    contract = load_contract(fitted.contract.model_dump_json())
    worst = contract.pay(DATA).amounts.max()
    beyond = {"loss": [1e7], "wind_speed": [DATA["wind_speed"].max() + 20]}
    assert worst < contract.pay(beyond).amounts[0] <= fitted.result.maximum_payout
    price = quote(contract, Terms(attachment=worst))
    assert 0 == price.burn_cost < price.interval.lower < price.premium < price.interval.upper
    assert "layer_extrapolated" in codes(price)


def test_the_budget_and_the_frontier_hold_under_the_fitted_law(fitted):
    result = fitted.result
    assert quote(fitted.contract).technical_premium == approx(result.premium)
    assert result.premium == approx(result.premium_budget, rel=1e-8)
    assert result.premium <= result.premium_budget
    assert result.premium == approx(
        min((p.premium for p in result.frontier), key=lambda p: abs(p - result.premium))
    )
    interval = result.premium_per_event_interval
    assert interval.lower < result.premium_per_event < interval.upper


@pytest.mark.parametrize(
    "fields",
    [
        FOR_A_BUYER,
        {"objective": "variance", "premium_budget": 9e4},
        {"objective": "variance", "insured_value": "value", "premium_budget": 9e4},
        FOR_A_BUYER | {"insured_value": "value"},
        {"objective": "cvar", "trigger": "index"},
        {"objective": "cvar", "payout": {"kind": "linear", "intercept": False}},
        {"theta": [10, 0.03]},
    ],
)
def test_every_layer_of_the_tail_is_what_the_rule_pays_on_the_fitted_index(fields):
    value = np.maximum(DATA["loss"], np.random.default_rng(1).lognormal(12.7, 0.8, 600))
    fit = setting(DATA | {"value": value}, FITTED | fields)
    found = fit.best()
    rule, tail = found.rule, found.index_tail
    assert fit.premium(found) <= (fit.limits.budget or np.inf)

    wind = fit.events.index[tail.rows, 0]
    start = tail.payouts.threshold / rule.slopes[0]
    shape, _, scale = stats.genpareto.fit(wind - start, floc=0)
    law = (
        stats.genpareto(shape, start, scale)
        if shape > 0
        else stats.expon(start, wind.mean() - start)
    )
    winds = law.ppf((np.arange(20_000) + 0.5) / 20_000)[:, None]
    paid = rule.index_payout(winds, fit.events.insured_value[tail.rows, None])
    for low in np.quantile(paid, [0, 0.5, 0.9]) * 0.99:
        expected = np.maximum(paid - low, 0).mean()
        assert tail.payouts.layer_mean(low, np.inf) == approx(expected, rel=5e-3)


def test_a_flat_payout_is_priced_as_seen_and_says_so():
    flat = calibrate(DATA, FITTED, objective="cvar", theta=[12.5, 0], resamples=100)
    assert "index_law_not_fitted" in codes(flat.contract)
    assert flat.result.index_tail is None
    assert flat.result.maximum_payout == approx(np.exp(12.5))


def test_the_fitted_price_follows_the_unit_and_the_sign_of_the_index():
    fields = FITTED | {"objective": "variance", "premium_budget": 9e4}
    turned = {"loss": DATA["loss"] / 1e3, "wind_speed": 1000 - 3 * DATA["wind_speed"]}
    one, other = setting(DATA, fields).best(), setting(turned, fields, premium_budget=90).best()
    assert np.sort(other.paid) * 1e3 == approx(np.sort(one.paid), rel=1e-3)

"""Terms, charges, refusals and the interval."""

import re

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from tailquote import Contract, InputError, Terms
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote.laws import DiscreteLaw, GpdLaw, LognormalLaw, ParetoLaw
from tailquote.layer import Layer
from tailquote.loading import FlatLoading
from tailquote.pricing import exceedance_figure
from tailquote.uncertainty import SampleUncertainty
from tests.support.pricing import (
    DANISH_TAIL,
    capital,
    codes,
    contract_of,
    deviation,
    discrete_premiums,
    hazard,
    price,
)
from tests.support.shared import reference, table

LOADED = contract_of(DANISH_TAIL, 2, loading=FlatLoading(loading=0.25), currency="DKK", unit=1e6)
LAYER = {"attachment": 10, "limit": 20}


class Swap(Contract):
    @property
    def takes_layers(self):
        return False


@pytest.fixture(scope="module")
def danish():
    spec = ExcessLayerSpec(loss="loss", tail_count=100, years=11, risk_aversion=1.1)
    return calibrate_excess_layer(table("danish_fire.csv"), spec).contract


def test_the_reference_quote(danish):
    right = reference("excess_layer")["quote"]
    plain = price(danish, attachment=20, limit=30)
    annual = price(danish, attachment=20, limit=30, aggregate_deductible=10, aggregate_limit=60)
    expected = right["expected_payout_with_aggregate_deductible_10_and_limit_60"]
    assert annual.expected_payout == approx(expected, rel=1e-6)
    assert plain.burn_cost == approx(right["burn_cost"])
    ratio = right["technical_premium"] / right["expected_payout"]
    assert annual.technical_premium == approx(ratio * expected, rel=1e-6)
    assert annual.interval.lower < annual.technical_premium < annual.interval.upper
    assert annual.interval.upper < plain.interval.upper and annual.burn_cost < plain.burn_cost


def test_one_cover_has_one_price(danish):
    terms = {"attachment": 20, "aggregate_deductible": 10, "aggregate_limit": 60}
    premiums = [price(danish, limit=limit, **terms).premium for limit in (70, 500, None)]
    assert premiums == approx([premiums[0]] * 3, rel=1e-12)


def test_terms_that_never_bind_leave_the_interval_as_it_is(danish):
    plain = price(danish, attachment=20, limit=30)
    roomy = price(danish, attachment=20, limit=30, reinstatements=[0] * 40)
    assert roomy.interval.lower == approx(plain.interval.lower, rel=1e-5)
    assert roomy.interval.upper == approx(plain.interval.upper, rel=1e-5)
    assert roomy.burn_cost == approx(plain.burn_cost, rel=1e-5)


def test_an_interval_with_no_upper_end_says_so(danish):
    answer = price(danish, principle=hazard(1.5))
    assert answer.interval.upper is None and answer.interval.lower < answer.technical_premium
    assert "interval_unbounded" in codes(answer)


@pytest.mark.parametrize("principle", [{"kind": "contract"}, deviation(1), hazard(2), capital(0.5)])
def test_the_interval_prices_its_extreme_laws_through_the_annual_law(principle):
    law = DiscreteLaw.of(np.random.default_rng(0).lognormal(2, 1, 60))
    region = SampleUncertainty(sample_size=60)
    contract = contract_of(law, 3, years=20, uncertainty=region)
    terms = {"attachment": 5, "limit": 15, "reinstatements": [1], "share": 0.5}
    terms |= {"aggregate_deductible": 4, "principle": principle}
    answer = price(contract, **terms)
    ends = region.extremes(law, contract.loading, Layer(5, 15), contract.frequency)
    right = [
        price(contract_of(end.law, 3 * end.frequency_factor), **terms).technical_premium
        for end in (ends.lower, ends.upper)
    ]
    # Reinstatement premiums can make the price rise on both sides of the estimate.
    right = np.sort([*right, answer.technical_premium])[[0, -1]]
    assert [answer.interval.lower, answer.interval.upper] == approx(right, rel=2e-4)


@pytest.mark.parametrize("minimum", [0, 500])
def test_the_breakdown_adds_up(minimum):
    terms = {**LAYER, "reinstatements": [1, 0.5]}
    whole = price(LOADED, **terms)
    answer = price(
        LOADED, **terms, share=0.4, expense_ratio=0.1, brokerage=0.15, minimum_premium=minimum
    )
    lines = {line.name: line.amount for line in answer.breakdown}
    assert answer.technical_premium == approx(0.4 * whole.technical_premium)
    assert answer.premium == approx(max(answer.technical_premium / 0.75, minimum))
    assert sum(lines.values()) == approx(answer.premium, rel=1e-14)
    assert lines["risk_loading"] == approx(0.25 * answer.expected_payout)
    assert lines["brokerage"] == approx(0.15 * answer.premium)
    assert lines["reinstatement_credit"] == -answer.expected_reinstatement_premium < 0
    assert answer.rate_on_line == approx(answer.premium / 8) and answer.maximum_payout == 24
    assert answer.payable == f"{answer.premium * 1e6:.2f}"
    assert ("premium_above_cover" in codes(answer)) == bool(minimum)


def test_another_principle_replaces_the_contracts_loading():
    answer = price(LOADED, **LAYER, principle={"kind": "expected_value", "loading": 0.1})
    assert answer.technical_premium == approx(1.1 * answer.expected_payout)


def test_an_aggregate_limit_also_caps_what_is_reinstated():
    answer = price(LOADED, **LAYER, reinstatements=[1, 2], aggregate_limit=30)
    first = price(LOADED, **LAYER, aggregate_limit=20).expected_payout
    credit = (first + 2 * (answer.expected_payout - first)) / 20
    assert answer.technical_premium == approx(1.25 * answer.expected_payout / (1 + credit))


def test_exactly_one_event_a_period():
    losses = np.arange(1.0, 101)
    contract = contract_of(DiscreteLaw.of(losses), basis="per_period")
    terms = {"attachment": 50, "limit": 45, "aggregate_deductible": 5, "aggregate_limit": 35}
    paid = np.clip(losses - 55, 0, 35)
    mean, spread, distorted, cvar = discrete_premiums(paid, np.full(100, 0.01), 2, 0.255)
    for principle, right in [
        (deviation(1), mean + spread),
        (hazard(2), distorted),
        (capital(1, 0.255), cvar),
    ]:
        answer = price(contract, **terms, principle=principle)
        assert answer.technical_premium == approx(right, rel=1e-12)
    assert (answer.attachment_probability, answer.exhaustion_probability) == approx((0.45, 0.11))
    assert [point.payout for point in answer.return_periods[:3]] == [0, 25, 35]
    assert "reinstatements_unused" in codes(price(contract, limit=5, reinstatements=[1]))


def test_one_unlimited_event_against_closed_forms():
    pareto = contract_of(GpdLaw(shape=0.49, scale=3), basis="per_period")
    mean = 3 / 0.51
    assert price(pareto, principle=hazard(2)).premium == approx(6 / 0.02, rel=1e-8)
    assert price(pareto, principle=deviation(1)).premium == approx(mean * (1 + 0.02**-0.5))
    quantile = 3 * (100**0.49 - 1) / 0.49
    assert price(pareto, principle=capital(1)).premium == approx((quantile + 3) / 0.51, rel=1e-8)
    lognormal = contract_of(LognormalLaw(log_mean=0, log_deviation=3), basis="per_period")
    right = np.exp(4.5) * (1 + np.expm1(9) ** 0.5)
    assert price(lognormal, principle=deviation(1)).premium == approx(right, rel=1e-8)


def test_a_price_per_event_says_so_and_takes_a_frequency():
    contract = contract_of(DANISH_TAIL)
    single, yearly = price(contract, **LAYER), price(contract, **LAYER, events_per_year=4)
    assert (single.basis, yearly.basis) == ("per_event", "per_year")
    assert codes(single) == {"per_event_basis"} and not yearly.warnings
    assert yearly.premium == approx(4 * single.premium)


@pytest.mark.parametrize(
    ("shape", "basis", "terms", "code", "named"),
    [
        (2, "per_event", {"aggregate_limit": 5}, "needs_frequency", "`years`"),
        (2, "per_event", {"limit": 5, "reinstatements": []}, "needs_frequency", "`reinstatements`"),
        (2, "per_event", {"principle": capital(0.1)}, "needs_frequency", "`principle`"),
        (2, "per_period", {"events_per_year": 2}, "frequency_is_fixed", "`events_per_year`"),
        (1, "per_year", {}, "infinite_premium", "expected payout is infinite"),
        (0.9, "per_year", {"aggregate_deductible": 9}, "infinite_premium", "`limit`"),
        (2, "per_year", {"principle": deviation(0.1)}, "infinite_premium", "variance"),
        (1.9, "per_period", {"principle": deviation(0.1)}, "infinite_premium", "variance"),
        (3, "per_year", {"principle": hazard(3)}, "infinite_premium", "`risk_aversion`"),
        (2, "per_year", {"attachment": 1e12, "limit": 1}, "layer_too_thin", "`limit`"),
        (2, "per_year", {"sums_insured": {"a": 1}}, "sums_insured_not_used", "`sums_insured`"),
    ],
)
def test_refusals_name_the_cause_and_hold_no_figure(shape, basis, terms, code, named):
    rate = 7 if basis == "per_year" else None
    with pytest.raises(InputError) as refusal:
        price(contract_of(ParetoLaw(minimum=4, shape=shape), rate, basis=basis), **terms)
    assert refusal.value.code == code and named in refusal.value.detail
    assert set(re.findall(r"\d[\d.]*", refusal.value.detail)) <= {"1"}


def test_an_aggregate_limit_gives_an_infinite_mean_a_price():
    contract = contract_of(ParetoLaw(minimum=1, shape=0.5), 1e-9)
    answer = price(contract, aggregate_limit=100, principle=deviation(0))
    assert answer.premium == approx(19e-9, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("terms", "named"),
    [
        ({"reinstatements": [1]}, "`limit`"),
        ({"expense_ratio": 0.7, "brokerage": 0.3}, "`brokerage`"),
    ],
)
def test_contradictory_terms(terms, named):
    with pytest.raises(ValidationError, match=named):
        Terms(**terms)


def test_a_swap_takes_no_layer_and_may_cost_less_than_nothing():
    swap = Swap(**dict(contract_of(DiscreteLaw.of([-5, 1]), 2)))
    answer = price(swap, share=0.5, expense_ratio=0.2)
    assert answer.premium == answer.expected_payout == -2 and "negative_premium" in codes(answer)
    assert sum(line.amount for line in answer.breakdown) == -2
    for terms in ({"limit": 3}, {"aggregate_deductible": 1}, {"principle": hazard(2)}):
        with pytest.raises(InputError, match="swap"):
            price(swap, **terms)


def test_the_exceedance_curve_passes_through_the_return_periods():
    terms = {**LAYER, "aggregate_deductible": 5, "share": 0.5}
    curve = exceedance_figure(LOADED, Terms(**terms)).series[0]
    for point in price(LOADED, **terms).return_periods:
        drawn = np.interp(np.log(point.return_period), np.log(curve.x), curve.y)
        assert drawn == approx(point.payout, rel=0.01)

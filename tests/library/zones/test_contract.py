"""Quoting and settling a multi-zone contract."""

import numpy as np
import pytest

from tailquote import InputError, Terms, load_contract, quote, settle
from tailquote.zones.contract import ZoneHistory
from tailquote.zones.examples import simulated_harvests
from tests.support.zones import calibrate, codes, rows

DATA = dict(simulated_harvests(3, 60))
DATA["loss_rate"] = np.r_[DATA["loss_rate"][:120], np.zeros(60)]
BOOK = {"District 1": 1000, "District 2": 1100, "District 3": 500}
FARM = {"district 2": 70, "District 1": 30}


@pytest.fixture(scope="module")
def calibration():
    return calibrate(DATA, sums_insured=BOOK, premium_cap=0.05)


@pytest.fixture(scope="module")
def contract(calibration):
    return load_contract(calibration.contract.model_dump_json())


@pytest.fixture(scope="module")
def farm_payouts(contract):
    return np.array([[30], [70], [0]]) * contract.pay(DATA).amounts.reshape(3, -1)


def test_the_stored_contract_quotes_and_pays_as_the_fitted_one(calibration, contract):
    terms = Terms(sums_insured=FARM, attachment=2, limit=10)
    assert quote(contract, terms) == quote(calibration.contract, terms)
    assert contract.pay(DATA).amounts == pytest.approx(calibration.table["payout"], abs=1e-12)
    assert contract.sums_insured == BOOK


def test_the_default_quote_is_the_calibrations_premium(calibration, contract):
    price = quote(contract)
    assert price.basis == "per_period"
    assert price.premium == pytest.approx(calibration.result.total_premium)
    assert price.expected_payout == pytest.approx(calibration.result.expected_payout)
    assert price.interval.lower < price.premium < price.interval.upper


def test_each_zone_is_charged_its_calibrated_rate(calibration, contract, farm_payouts):
    first, second, _ = (zone.premium_rate for zone in calibration.result.zones)
    price = quote(contract, Terms(sums_insured=FARM))
    assert price.premium == pytest.approx(30 * first + 70 * second)
    assert price.expected_payout == pytest.approx(farm_payouts.sum(axis=0).mean())
    assert "zone_never_pays" not in codes(price)
    stakes = contract.insuring(FARM).stakes(rows(DATA, [0, 60, 120]))
    assert stakes.sums_insured.tolist() == [30, 70, 0]
    assert stakes.premiums == pytest.approx([30 * first, 70 * second, 0])


@pytest.mark.parametrize("sums", [FARM, {"District 3": 100}])
def test_layers_add_up(contract, sums):
    low = quote(contract, Terms(sums_insured=sums, limit=5))
    high = quote(contract, Terms(sums_insured=sums, attachment=5))
    whole = quote(contract, Terms(sums_insured=sums))
    assert low.premium + high.premium == pytest.approx(whole.premium)


def test_a_layer_applies_to_a_periods_total(contract, farm_payouts):
    terms = Terms(sums_insured=FARM, attachment=2, limit=10)
    recovered = np.clip(farm_payouts.sum(axis=0) - 2, 0, 10)
    price = quote(contract, terms)
    assert price.expected_payout == pytest.approx(recovered.mean())
    assert "capital_shared_pro_rata" in codes(price)
    settled = settle(contract, terms, DATA)
    assert settled.payouts.reshape(3, -1).sum(axis=0) == pytest.approx(recovered)

    undated = settle(contract, terms, {name: DATA[name] for name in ("district", "rainfall")})
    assert undated.payouts == pytest.approx(settled.payouts)
    assert (codes(settled), codes(undated)) == (set(), {"periods_assumed"})


def test_a_zone_that_never_pays_is_charged_its_rate_with_a_warning(calibration, contract):
    price = quote(contract, Terms(sums_insured={"District 3": 100}))
    assert price.expected_payout == 0
    assert price.premium == pytest.approx(100 * 0.15 * calibration.result.capital / 2600)
    assert "never_pays" in codes(price)
    assert "zone_never_pays" in codes(quote(contract))


@pytest.mark.parametrize(
    ("sums", "code"),
    [
        ({"Atlantis": 1}, "unknown_zone"),
        ({"District 1": 1, "district1": 2}, "repeated_zone"),
        ({"District 1": 0}, "nothing_insured"),
    ],
)
def test_refused_sums(contract, sums, code):
    with pytest.raises(InputError) as refusal:
        quote(contract, Terms(sums_insured=sums))
    assert (refusal.value.code, refusal.value.field) == (code, "sums_insured")


def test_rows_that_cannot_be_settled(contract):
    with pytest.raises(InputError, match=r"row 2 \('Atlantis'\).*'District 1'"):
        contract.pay({"district": ["District 1", "Atlantis"], "rainfall": [400, 400]})
    with pytest.raises(InputError, match="payout is not known"):
        contract.pay({"district": ["District 1"], "rainfall": [None]})
    with pytest.raises(InputError, match="repeated in period"):
        settle(contract, Terms(), rows(DATA, [0, 0]))


def test_the_term_sheet_is_enough_to_work_out_a_payout(contract):
    zone, constant, weight, slope, intercept, *_ = contract.rule.term_sheet().schedule.rows[0]
    rainfall = np.array([900, 400, -1e6])
    paid = contract.pay({"district": [zone] * 3, "rainfall": rainfall}).amounts
    assert paid.tolist() == [0, pytest.approx(slope * (constant + weight * 400) + intercept), 1]


def test_a_loss_value_contract_pays_money_in_proportion_to_the_sum_insured():
    data = rows(DATA | {"loss_rate": 1000 * DATA["loss_rate"]}, slice(120))
    contract = calibrate(data, model="loss_value", budget=60, max_payouts=200).contract
    drought = {"district": ["District 1", "District 2"], "rainfall": [0, 0]}
    assert contract.pay(drought).amounts.tolist() == [200, 200]
    assert settle(contract, Terms(), drought).payouts.tolist() == [200, 200]
    half = Terms(sums_insured={"District 1": 100})
    assert settle(contract, half, drought).payouts.tolist() == [100, 0]
    assert quote(contract).premium == pytest.approx(60)


def test_a_large_history_is_compact_and_keeps_means_and_paying_periods():
    rates = np.clip(np.random.default_rng(0).normal(0, 0.2, (30, 4000)), 0, 1)
    rates[0], rates[1, 0] = 0, 1e-9
    stored = ZoneHistory.of(rates).model_dump_json()
    back = ZoneHistory.model_validate_json(stored).rates
    assert len(stored) < 2 * rates.size
    assert back.mean(axis=1) == pytest.approx(rates.mean(axis=1), rel=1e-12)
    assert np.abs(back - rates).max() < 2e-5
    assert ((back > 0) == (rates > 0)).all()


@pytest.mark.parametrize("rainfall", [-950, 9500])
def test_an_index_beyond_the_data_is_settled_with_a_warning(contract, rainfall):
    odd = {"district": ["District 1"], "rainfall": [rainfall]}
    for paid in (contract.pay(odd), settle(contract, Terms(), odd)):
        assert [notice.code for notice in paid.warnings] == ["index_outside_data"]
    assert not contract.pay(DATA).warnings

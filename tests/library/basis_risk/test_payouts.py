"""The calibration `event_payouts`, and its contract."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from tailquote import InputError, Terms, load_contract, quote, settle
from tailquote.basis_risk import EventPayoutsSpec, calibrate_event_payouts
from tailquote.registry import methods
from tests.support.basis_risk import PENALTIES, analyse, expected_cost, random_events, rows
from tests.support.shared import table

DATA = random_events(3, 20, moments=2)[0]


def calibrate(data=DATA, **spec):
    return calibrate_event_payouts(data, EventPayoutsSpec(**spec))


def worst(payouts, **spec):
    return analyse(DATA | {"payout": payouts}, orders=[3], **spec).table["sharp_upper_3"]


@pytest.fixture(scope="module")
def fitted():
    return calibrate(penalty=PENALTIES[0], loading=0.25, currency="USD", unit=1e6)


@pytest.mark.parametrize("share", [0.6, 0.25])
def test_a_known_exposure_is_paid_a_quantile_of_its_loss(share):
    alpha, beta = np.array([[2, 0.3, 40], [5, 8, 1.5]])
    data = {"rate": [1, 2, 0.5], "alpha": alpha, "beta": beta, "exposure": [10, 1e9, 1e-3]}
    wanted = stats.beta.ppf(share, alpha, beta) * data["exposure"]
    budget = 1.5 * float(wanted @ data["rate"]) if share < 0.6 else None
    spec = {"exposure_range": 0, "penalty": PENALTIES[0], "loading": 0.5}
    found = calibrate(data, premium_budget=budget, **spec)
    assert found.table["payout"] == approx(wanted, rel=1e-6)
    # The slope of the penalty is 2 × P(loss ≤ payout) − 1.2.
    assert found.result.budget_value == approx((1.2 - 2 * share) / 1.5, abs=1e-6)


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("unimodal", [True, False])
@pytest.mark.parametrize("budgeted", [False, True])
def test_no_other_payout_is_better(penalty, unimodal, budgeted):
    spec = {"penalty": penalty, "beta_unimodal": unimodal, "orders": [3]}
    budget = 0.5 * float(DATA["rate"] @ DATA["payout"]) if budgeted else None
    found = calibrate(premium_budget=budget, **spec)
    del spec["orders"]
    result, chosen = found.result, found.table["payout"]
    assert result.budget_binds == budgeted
    assert result.optimality_gap < 1e-7 * result.bounds[0].sharp.upper
    if budgeted:
        assert budget * (1 - 1e-9) < result.premium <= budget
    else:
        assert result.worst_case_reduction > 0
    # The problem is convex, so payouts that are best nearby at the budget's price are best.
    least = worst(chosen, **spec) + result.budget_value * chosen
    for step in (-1e-3, 1e-3):
        other = np.maximum(chosen + step * DATA["payout"], 0)
        assert (worst(other, **spec) + result.budget_value * other >= least * (1 - 3e-8)).all()


def test_a_general_solver_spends_a_budget_the_same_way():
    data = {k: v[:4] for k, v in DATA.items() if k != "m2"}
    low, high, rate = data["exposure_min"], data["exposure_max"], data["rate"] / data["rate"].sum()
    top = (data["m1"] - low) / (high - low)

    def objective(payouts):
        event = data["alpha"], data["beta"], payouts, data["critical_level"], PENALTIES[1]
        return rate @ ((1 - top) * expected_cost(low, *event) + top * expected_cost(high, *event))

    budget = 0.8 * float(rate @ data["payout"])
    other = optimize.minimize(
        lambda payouts: objective(payouts) / objective(data["payout"]),
        data["payout"] / 2,
        bounds=[(0, None)] * 4,
        constraints=optimize.LinearConstraint(rate, ub=budget),
        method="SLSQP",
        tol=1e-13,
    )
    found = calibrate(data | {"rate": rate}, penalty=PENALTIES[1], premium_budget=budget)
    assert found.result.bounds[0].sharp.upper == approx(objective(other.x), rel=1e-7)


def test_the_result_compares_with_paying_the_mean_loss(fitted):
    plain = analyse({k: v for k, v in DATA.items() if k != "payout"}, penalty=PENALTIES[0]).result
    assert fitted.result.mean_loss_bounds == plain.bounds
    assert fitted.result.mean_loss_premium == approx(1.25 * plain.expected_loss)
    assert fitted.table["critical_level"] == approx(DATA["critical_level"])


def test_the_stored_contract_quotes_and_settles(fitted):
    contract, payouts = load_contract(fitted.contract.model_dump_json()), fitted.table["payout"]
    whole = quote(contract)
    assert (whole.basis, whole.interval, whole.burn_cost) == ("per_year", None, None)
    assert whole.technical_premium == approx(1.25 * DATA["rate"] @ payouts)
    assert whole.technical_premium == approx(fitted.result.premium)
    terms, layer = Terms(attachment=1, limit=4), np.clip(payouts - 1, 0, 4)
    assert quote(contract, terms).expected_payout == approx(DATA["rate"] @ layer)
    assert settle(contract, terms, {"Event": ["E7", " e2", "e7"]}).payouts == approx(
        layer[[7, 2, 7]]
    )


@pytest.mark.parametrize(("event", "code"), [("e99", "unknown_event"), (None, "missing_value")])
def test_an_event_that_is_not_known_never_pays_zero(fitted, event, code):
    with pytest.raises(InputError) as refused:
        fitted.contract.pay({"event": ["e1", event]})
    assert (refused.value.code, refused.value.rows) == (code, (2,))


def test_payouts_follow_the_unit_and_not_the_order_of_the_rows(fitted):
    powers = {"exposure_min": 1, "exposure_max": 1, "critical_level": 1, "m1": 1, "m2": 2}
    data = {k: (v * 1e9 ** powers[k] if k in powers else v)[::-1] for k, v in DATA.items()}
    found = calibrate(data, penalty=PENALTIES[0], loading=0.25)
    assert found.contract.rule.events == fitted.contract.rule.events
    assert found.result.premium / 1e9 == approx(fitted.result.premium, rel=1e-8)
    moved = found.table["payout"][::-1] / 1e9 - fitted.table["payout"]
    assert np.abs(moved / fitted.table["mean_loss"]).max() < 1e-7


def test_a_budget_of_nothing_pays_nothing_and_says_so():
    found = calibrate(premium_budget=0)
    assert not found.table["payout"].any() and quote(found.contract).premium == 0
    assert "payouts_below_losses" in {notice.code for notice in found.warnings}


@pytest.mark.parametrize(
    ("frequency", "basis", "count"),
    [
        ({"years": 10}, "per_year", 0.2),
        ({"events_per_year": 3}, "per_year", 3),
        ({"one_per_period": True}, "per_period", 1),
    ],
)
def test_the_frequency_comes_from_rates_or_the_spec_but_not_both(frequency, basis, count):
    data = rows({"m1": 5}, {"m1": 7})
    with pytest.raises(InputError) as refused:
        methods()["event_payouts"].check(spec=EventPayoutsSpec(**frequency), data=data)
    assert refused.value.code == "frequency_twice"
    del data["rate"]
    contract = calibrate(data, **frequency).contract
    price = quote(contract)
    assert price.basis == basis
    assert price.premium == approx(count * contract.pay({"event": [1, 2.0]}).amounts.mean())


def test_an_event_cannot_have_two_payouts():
    with pytest.raises(InputError, match="row 2") as refused:
        calibrate(rows({"m1": 5, "event": "A"}, {"m1": 7, "event": "a"}))
    assert refused.value.code == "repeated_event"


def test_a_catastrophe_table_settles_by_its_own_ids():
    data = table("raw/rms_style_elt.csv")
    found = calibrate(data, exposure_range=0.2, premium_budget=4e6, loading=0.3)
    paid = found.contract.pay(data).amounts
    assert 1.3 * data["rate"] @ paid == approx(4e6) == quote(found.contract).premium
    assert found.contract.pay({"event": data["id"][:3]}).amounts == approx(paid[:3])
    assert found.result.optimality_gap < 1e-8 * found.result.bounds[0].sharp.upper


def test_quotes_repeat_what_was_doubtful_in_the_data():
    data = rows({"m1": 8, "region": "north"}, {"m1": 6})
    found = calibrate(data, where=[{"column": "region", "op": "=", "value": "north"}])
    assert [notice.code for notice in quote(found.contract).warnings] == ["where_missing_values"]

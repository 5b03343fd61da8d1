"""What a hybrid contract pays, and what it quotes."""

import numpy as np
import pytest

from tailquote import InputError, Terms, load_contract, quote
from tailquote.data import Selection
from tailquote.hybrid.examples import simulated_paper_losses, simulated_storms
from tailquote.layer import Layer
from tests.support.hybrid import SIMULATED, STORMS, calibrate, codes, setting

DATA = simulated_storms(400, seed=1)
# Some losses equal the threshold, so both branches pay exactly that amount.
DATA["loss"][:12] = THRESHOLD = 150_000.0
LOADED = STORMS | {
    "threshold": {"amount": THRESHOLD},
    "indemnity_loading": 0.4,
    "index_loading": 0.05,
    "years": 20,
    "payout": {"cap": "none"},
}


@pytest.fixture(scope="module", params=["loss", "index"])
def fitted(request):
    return calibrate(DATA, LOADED, trigger=request.param, theta=[9.5, 0.022])


def by_hand(fitted):
    offered = np.maximum(THRESHOLD, np.exp(9.5 + 0.022 * DATA["wind_speed"]))
    trigger = fitted.result.index_trigger
    fired = offered > trigger.level if trigger else DATA["loss"] > THRESHOLD
    return np.where(fired, offered, np.minimum(DATA["loss"], THRESHOLD)), fired


def test_payouts_and_ratios(fitted):
    paid, _ = by_hand(fitted)
    result, ratios = fitted.result, paid / DATA["loss"]
    assert fitted.contract.pay(DATA).amounts == pytest.approx(paid)
    assert result.compensation_ratio == pytest.approx(ratios.mean())
    assert result.covered_ratio == pytest.approx(np.minimum(ratios, 1).mean())
    assert result.criterion == pytest.approx(-np.exp(-1.5 * np.minimum(ratios, 1)).mean())
    large = DATA["loss"] > THRESHOLD
    assert result.overpaid_share == np.mean(ratios[large] > 1)
    assert result.floor_share == np.mean(paid[large] == THRESHOLD) > 0


@pytest.mark.parametrize(
    ("attachment", "limit"), [(0, None), (5e4, 5e4), (1e5, 1e5), (THRESHOLD, None), (2e5, 5e4)]
)
def test_each_recovery_carries_the_loading_of_its_branch(fitted, attachment, limit):
    paid, fired = by_hand(fitted)
    expected = np.sum(np.where(fired, 1.05, 1.4) * np.clip(paid - attachment, 0, limit)) / 20
    contract = load_contract(fitted.contract.model_dump_json())
    price = quote(contract, Terms(attachment=attachment, limit=limit))
    assert price.technical_premium == pytest.approx(expected, 1e-12)
    assert price.interval.lower < expected < price.interval.upper
    charges = contract.loading.charges(contract.law, Layer(attachment, limit or np.inf))
    assert 20 * charges @ contract.law.probabilities == pytest.approx(expected, 1e-12)
    assert contract == fitted.contract


def test_the_plain_quote_is_the_premium_of_the_result(fitted):
    result = fitted.result
    assert quote(fitted.contract).technical_premium == pytest.approx(result.premium, 1e-12)
    assert result.premium == pytest.approx(20 * result.premium_per_event)


def test_the_bootstrap_interval_is_near_the_normal_one(fitted):
    paid, fired = by_hand(fitted)
    charges, interval = np.where(fired, 1.05, 1.4) * paid, fitted.result.premium_per_event_interval
    half = 1.645 * charges.std() / 20
    assert interval.lower == pytest.approx(charges.mean() - half, abs=0.15 * half)
    assert interval.upper == pytest.approx(charges.mean() + half, abs=0.15 * half)


def test_an_index_far_outside_the_data_is_held_and_flagged(fitted):
    paid = fitted.contract.pay({"loss": [1e6] * 3, "wind_speed": [130, 5000, 2e29]})
    assert paid.amounts[1] == paid.amounts[2] == fitted.result.maximum_payout <= DATA["loss"].max()
    (notice,) = paid.warnings
    assert notice.code == "index_outside_data"
    assert "rows 2, 3" in notice.message


def test_a_value_is_needed_only_where_the_payout_depends_on_it(fitted):
    contract = fitted.contract
    if fitted.result.index_trigger:
        rows, column = {"loss": [5, None, None], "wind_speed": [70, 140, 70]}, "loss"
        assert contract.pay({"wind_speed": [140]}).amounts == pytest.approx(np.exp(12.58))
    else:
        rows, column = {"loss": [5, 1e6, 1e6], "wind_speed": [None, 140, None]}, "wind_speed"
    known = contract.pay(Selection(rows, np.array([1, 2]), np.array([2.0, 2.0])))
    assert known.amounts == pytest.approx([10, np.exp(12.58)])
    with pytest.raises(InputError) as refusal:
        contract.pay(Selection(rows, np.array([2, 3])))
    error = refusal.value
    assert (error.code, error.column, error.rows) == ("missing_value", column, (3,))


def test_layers_past_the_payouts_are_flagged(fitted):
    most = fitted.result.maximum_payout
    above = quote(fitted.contract, Terms(attachment=most))
    assert above.technical_premium == 0
    assert "layer_above_maximum_payout" in codes(above)
    assert "limit_above_maximum_payout" in codes(quote(fitted.contract, Terms(limit=2 * most)))
    assert not codes(quote(fitted.contract, Terms(limit=THRESHOLD)))


def test_a_layer_that_the_rule_reaches_and_the_data_do_not():
    data = {name: values.copy() for name, values in DATA.items()}
    data["loss"][0], data["wind_speed"][0] = 10, 220
    contract = calibrate(data, LOADED, theta=[9.5, 0.022]).contract
    seen = contract.law.upper_bound
    assert "beyond_the_data" in codes(quote(contract, Terms(attachment=0.95 * seen)))
    unseen = quote(contract, Terms(attachment=seen))
    assert unseen.interval.upper is None
    assert "layer_never_reached" in codes(unseen)


def test_the_index_trigger_keeps_to_its_frequency_and_its_budget():
    data = simulated_paper_losses(300)
    fitted = calibrate(data, SIMULATED, trigger="index", index_loading=0.3, premium_budget=1.9)
    result, trigger = fitted.result, fitted.result.index_trigger
    paid, large = fitted.contract.pay(data).amounts, data["loss"] > result.threshold
    fired = paid > result.threshold
    assert fired.sum() == large.sum()
    assert trigger.level >= result.threshold
    assert trigger.miss_probability == np.mean(large & ~fired)
    assert trigger.false_alarm_probability == np.mean(~large & fired)
    overpaid = np.mean((paid - data["loss"]) * (fired & ~large))
    assert trigger.false_alarm_overpayment == pytest.approx(overpaid)
    assert result.premium == pytest.approx(np.mean(paid * np.where(fired, 1.3, 1.1)))
    assert 1.89 < result.premium <= 1.9


@pytest.mark.parametrize(
    ("level", "code"), [(1e9, "trigger_never_fires"), (THRESHOLD, "trigger_always_fires")]
)
def test_a_trigger_that_says_nothing_is_flagged(level, code):
    fitted = calibrate(DATA, LOADED, trigger="index", trigger_level=level, theta=[12, 0.001])
    assert code in codes(quote(fitted.contract))


def test_a_paid_loss_of_zero_has_no_compensation_ratio():
    data = DATA | {
        "loss": np.where(DATA["wind_speed"] == DATA["wind_speed"].max(), 0, DATA["loss"])
    }
    fitted = calibrate(data, LOADED, trigger="index", theta=[9.5, 0.022])
    assert fitted.result.compensation_ratio is None
    assert "compensation_ratio_unbounded" in codes(fitted)


def test_zero_losses_count_as_paid_in_full():
    more = {
        "loss": np.append(DATA["loss"], np.zeros(400)),
        "wind_speed": np.tile(DATA["wind_speed"], 2),
    }
    plain, diluted = (setting(each, LOADED, theta=[9.5, 0.022]).best() for each in (DATA, more))
    assert diluted.ratios() == pytest.approx((np.array(plain.ratios()) + 1) / 2)


def test_the_budget_is_in_the_basis_and_counts_rows_with_a_missing_index():
    data = DATA | {"wind_speed": np.where(np.arange(400) % 10, DATA["wind_speed"], np.nan)}
    fitted = calibrate(data, LOADED, premium_budget=2.5e6)
    result = fitted.result
    assert result.rows_used == 360
    assert result.premium_per_event == pytest.approx(2.5e6 / 20)
    assert quote(fitted.contract).technical_premium <= 2.5e6
    covered = [point.covered_ratio for point in result.frontier]
    assert covered == sorted(covered)
    assert result.frontier[0].theta == (pytest.approx(np.log(THRESHOLD)), 0)
    assert result.theta in [point.theta for point in result.frontier]
    assert result.scorecard.cross_validated.mean_payout != result.scorecard.in_sample.mean_payout


def test_the_default_budget_is_stated():
    fitted = calibrate(DATA, STORMS)
    capped = 1.1 * np.minimum(DATA["loss"], np.quantile(DATA["loss"], 0.85)).mean()
    assert fitted.result.premium_budget == pytest.approx(1.5 * capped)
    assert fitted.result.budget_is_default
    assert {"default_budget", "budget_not_spent"} <= codes(fitted)


def test_many_rows_give_a_small_contract_with_the_same_premium():
    data = simulated_paper_losses(30_000)
    fitted = calibrate(data, SIMULATED, theta=[0.5, 0.6], index_loading=0.5, resamples=100)
    paid = fitted.contract.pay(data).amounts
    loadings = np.where(data["loss"] > fitted.result.threshold, 1.5, 1.1)
    assert len(fitted.contract.law.values) <= 20_001
    assert quote(fitted.contract).technical_premium == pytest.approx(
        np.mean(loadings * paid), 1e-12
    )


@pytest.mark.parametrize("model", ["exceedance", "gpd"])
@pytest.mark.parametrize("cap", ["conditional_median", "conditional_mean"])
def test_the_term_sheet_alone_gives_the_payout(model, cap):
    data = simulated_paper_losses(2000)
    rule = setting(data, SIMULATED, tail_model=model, payout={"cap": cap}, theta=[9, 0]).best().rule
    formula, tail = rule.term_sheet().clauses[-1].split("at most ")[1].split(", where t is ")

    def value(text, **names):
        text = text.replace("×", "*").replace("÷", "/").replace("^", "**")
        return eval(text, {"exp": np.exp}, names)

    stated = value(formula, t=value(tail.split(", kept")[0], index=0.7))
    assert rule.index_payout(np.array([[0.7]])) == pytest.approx(stated, 1e-8)

"""The criterion against plain formulas, and its optimum against grids and in other units."""

import numpy as np
import pytest
from scipy.integrate import quad

from tailquote.hybrid import evaluate_hybrid
from tailquote.hybrid.examples import simulated_paper_losses, simulated_storms
from tailquote.hybrid.solver.criterion import pareto_utility
from tailquote.hybrid.spec import HybridUtility
from tests.support.hybrid import (
    DOLLARS,
    PAPER,
    SIMULATED,
    STORMS,
    calibrate,
    plain_criterion,
    setting,
)
from tests.support.shared import table


def grid(*axes):
    return np.stack(np.meshgrid(*(np.linspace(*axis) for axis in axes)), -1).reshape(-1, len(axes))


def assert_no_worse_than(fit, thetas):
    budget = fit.limits.budget or np.inf
    (ours,), (premium,) = plain_criterion(fit, np.array([fit.best().rule.theta]))
    assert premium <= budget
    for part in np.array_split(thetas, 40):
        criteria, premiums = plain_criterion(fit, part)
        assert ours >= criteria.max(where=premiums <= budget, initial=-np.inf) - 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_paper_setting_beats_a_dense_grid(seed):
    fit = setting(simulated_paper_losses(1500, seed), PAPER)
    assert_no_worse_than(fit, grid((-1, 12, 13_001)))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "fields",
    [
        {"payout": {"cap": "none"}},
        {"premium_budget": 1.75},
        {"premium_budget": 1.75, "payout": "linear", "utility": "identity"},
        {"premium_budget": 1.7, "estimator": "one_step", "reward_overpayment": True},
        {"price_aversion": {"scale": 1}},
        {"price_aversion": {"kind": "logistic", "kappa": 1.3}, "payout": "linear"},
    ],
)
def test_two_coefficients_beat_a_dense_grid(fields, seed):
    fit = setting(simulated_paper_losses(600, seed), SIMULATED | fields)
    assert_no_worse_than(fit, grid((-6, 6, 200), (-6, 10, 200)))


def test_tornadoes_beat_a_grid():
    fit = setting(table("tornadoes.csv"), DOLLARS)
    assert_no_worse_than(fit, grid((13, 16, 61), (-0.5, 0.3, 17), (-0.15, 0.1, 21)))


@pytest.mark.parametrize(
    "fields",
    [
        {"payout": {"cap": "none"}},
        {"payout": "linear", "tail_model": "gpd", "estimator": "two_step"},
        {"payout": {"kind": "linear", "intercept": False}, "tail_model": "tree"},
        {"price_aversion": {"kappa": 0.4}, "tail_model": "pareto"},
        {"trigger": "index"},
    ],
)
def test_neither_money_unit_nor_row_order_matters(fields):
    data = simulated_storms(300, seed=2)
    order = np.random.default_rng(0).permutation(300)
    base = setting(data, STORMS | fields).best()
    for unit in (1e-6, 1e9):
        other = {"loss": unit * data["loss"][order], "wind_speed": data["wind_speed"][order]}
        assert setting(other, STORMS | fields).best().paid == pytest.approx(unit * base.paid, 1e-7)


def test_the_whole_result_scales_with_the_money_unit():
    data, unit = table("tornadoes.csv"), 1e-6
    base, other = (
        calibrate(data | {"loss": data["loss"] * each}, DOLLARS).result for each in (1, unit)
    )
    assert other.theta == pytest.approx((base.theta[0] + np.log(unit), *base.theta[1:]), 1e-7)

    def figures(result, unit):
        money = [
            result.premium,
            result.premium_per_event_interval.upper,
            result.scorecard.cross_validated.cvar.fall,
            *(point.premium for point in result.frontier),
        ]
        shares = [result.criterion, result.covered_ratio, result.overpaid_share, result.cap_share]
        return [*np.divide(money, unit), *shares]

    assert figures(other, unit) == pytest.approx(figures(base, 1), 1e-7)


def test_the_unit_and_origin_of_the_index_do_not_matter():
    data, fields = simulated_storms(400), STORMS | {"payout": {"cap": "none"}}
    moved = data | {"wind_speed": 1e9 + 1e5 * data["wind_speed"]}
    assert setting(moved, fields).best().paid == pytest.approx(
        setting(data, fields).best().paid, 1e-4
    )


@pytest.mark.parametrize("shape", [1e-6, 0.003, 0.3, 1, 7])
@pytest.mark.parametrize("multiple", [1.0, 3.7, 40.0])
def test_pareto_utility_is_its_integral(shape, multiple):
    def integrand(t):
        return -np.exp(-1.5 * multiple * np.exp(-shape * t) - t)

    exact = quad(integrand, 0, 200, points=[1, 5, 20, 50], epsabs=0, epsrel=1e-11, limit=300)[0]
    found = pareto_utility(np.array([multiple]), np.array([float(shape)]), HybridUtility())
    assert found[0] == pytest.approx(exact, rel=1e-8, abs=0)


@pytest.mark.parametrize("utility", ["exponential", "identity"])
@pytest.mark.parametrize("reward", [True, False])
def test_both_estimators_agree_under_a_pareto_tail(utility, reward):
    # A Fibonacci lattice stands for the population, with next to no sampling error.
    rows = np.arange(28_657)
    index, chance = (rows + 0.5) / len(rows), (rows * 17_711 % len(rows) + 0.5) / len(rows)
    data = {"index": index, "loss": chance ** (-0.2 * 3.5**index)}
    fields = PAPER | {"utility": utility, "reward_overpayment": reward}
    one, two = (
        evaluate_hybrid(data, setting(data, fields, estimator=each).spec, [[0], [1.2], [3]])
        for each in ("one_step", "two_step")
    )
    assert two.criterion == pytest.approx(one.criterion, abs=1e-4)


def test_further_index_rows_enter_the_criterion_and_not_the_premium():
    data = simulated_paper_losses(400)
    further = {"index": np.random.default_rng(1).uniform(0.8, 0.95, 1500)}
    fitted = calibrate(data, PAPER, further, estimator="two_step", theta=[1.2])
    result, s = fitted.result, fitted.result.threshold
    _, (premium,) = plain_criterion(setting(data, PAPER), np.array([[1.2]]))
    assert (result.index_rows, result.premium) == (1900, pytest.approx(premium))

    index = np.append(data["index"], further["index"])[:, None]
    a, b = result.tail_fit.coefficients
    shape = np.exp(-a - b * index)
    multiple = np.clip(np.exp(1.2 * index) / s, 1, 1 / (1 - shape))
    cost = 1.415 * premium**1.65 / (1 + premium**1.65)
    large = -np.exp(-1.5 * (multiple * (np.arange(0.5, 500) / 500) ** shape - cost)).mean(axis=1)
    chance = s ** (-1 / shape[:, 0])
    expected = np.mean(-(1 - chance) * np.exp(-1.5 * (1 - cost)) + chance * large)
    assert result.criterion == pytest.approx(expected, 1e-4)
    assert "index_rows_differ" in {notice.code for notice in fitted.contract.warnings}


def test_a_budget_beyond_all_use_is_not_spent():
    data = simulated_storms(300)
    outcome = setting(data, STORMS, payout={"cap": "none"}, premium_budget=1e12).best()
    assert outcome.ratios()[1] == pytest.approx(1)
    assert outcome.paid.max() < 10 * data["loss"].max()


def test_a_perfect_index_pays_the_loss():
    loss = simulated_paper_losses(500)["loss"]
    fields = {"payout": {"kind": "linear", "cap": "none"}, "premium_budget": 1.1 * loss.mean()}
    outcome = setting({"loss": loss, "index": 3 * loss - 7}, SIMULATED | fields).best()
    assert outcome.paid == pytest.approx(outcome.loss, 1e-5)


@pytest.mark.parametrize("intercept", [True, False])
def test_the_least_budget_buys_the_floor(intercept):
    data = simulated_paper_losses(300)
    limits = setting(data, SIMULATED).limits
    fields = {"premium_budget": limits.capped_premium, "payout": {"intercept": intercept}}
    result = calibrate(data, SIMULATED | fields).result
    assert (result.floor_share, result.premium) == (1, pytest.approx(limits.capped_premium, 1e-9))

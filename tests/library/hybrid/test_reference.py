"""Against the reference values, and the figures that are known for the paper's population."""

import numpy as np
import pytest

from tailquote.hybrid import HybridSpec, evaluate_hybrid
from tailquote.hybrid.examples import simulated_paper_losses
from tests.support.hybrid import DOLLARS, PAPER, PER_AREA, SIMULATED, calibrate, codes, setting
from tests.support.shared import reference, table

ESTIMATORS = ["one_step", "two_step"]


def test_simulated_tail():
    known = reference("hybrid")["simulated"]
    fit = setting(table(known["data"]), PAPER)
    found = (fit.limits.threshold, *fit.tail.coefficients)
    assert found == pytest.approx((known["threshold"], known["a"], known["b"]), known["tolerance"])


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_criterion_and_premium_at_given_theta(estimator):
    known = reference("hybrid")["simulated"]
    spec, points = HybridSpec(**PAPER, estimator=estimator), known["at_theta"]
    found = evaluate_hybrid(table(known["data"]), spec, [[point["theta"]] for point in points])
    close = known["tolerance"]
    assert found.criterion == pytest.approx([point[estimator] for point in points], close)
    assert found.premium_per_event == pytest.approx([point["premium"] for point in points], close)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_optimum(estimator):
    known = reference("hybrid")["simulated"]
    best, data = known["optimum_on_a_grid_of_0_001"][estimator], table(known["data"])
    fit = setting(data, PAPER, estimator=estimator)
    theta = fit.best().rule.theta
    ours, theirs = evaluate_hybrid(data, fit.spec, [theta, [best["theta"]]]).criterion
    assert theta[0] == pytest.approx(best["theta"], abs=0.001)
    assert ours == pytest.approx(best["criterion"], known["tolerance"])
    assert ours >= theirs


def test_a_spec_can_fix_theta():
    known = reference("hybrid")["simulated"]
    point = known["at_theta"][3]
    fitted = calibrate(table(known["data"]), PAPER, theta=[point["theta"]])
    result = fitted.result
    assert result.theta == (point["theta"],)
    expected = (point["one_step"], point["premium"])
    assert (result.criterion, result.premium_per_event) == pytest.approx(expected, 1e-5)
    assert max(one.criterion for one in result.criterion_curve) > result.criterion
    assert codes(fitted) == {"depends_on_unit", "overpayment"}


def test_tornado_tail():
    known = reference("hybrid")["tornadoes"]
    fit = setting(table(known["data"]), PER_AREA)
    assert fit.limits.threshold == pytest.approx(known["threshold"], 1e-8)
    assert fit.tail.log_likelihood == pytest.approx(known["gpd_log_likelihood"], 1e-8)
    assert fit.tail.scale == pytest.approx(known["gpd_scale"], 1e-5)
    assert fit.tail.tail_index_range == pytest.approx(known["tail_index_range"], 1e-5)


@pytest.fixture(scope="module")
def population():
    return simulated_paper_losses(200_000, seed=1)


def test_optimum_of_the_population(population):
    assert setting(population, PAPER).best().rule.theta[0] == pytest.approx(1.127, abs=0.015)


@pytest.mark.parametrize(("reward", "slope"), [(True, 0.14), (False, 0.56)])
def test_rewarding_overpayment_flattens_the_payout(population, reward, slope):
    budget = 1.25 * 1.1 * np.minimum(population["loss"], 2.1262).mean()
    fields = {"payout": {"cap": "none"}, "premium_budget": budget, "reward_overpayment": reward}
    assert setting(population, SIMULATED | fields).best().rule.theta[1] == pytest.approx(
        slope, abs=0.04
    )


def test_twice_the_capped_premium_overpays_most_large_tornadoes():
    data = table("tornadoes.csv")
    budget = 2 * setting(data, DOLLARS).limits.capped_premium
    fitted = calibrate(data, DOLLARS, premium_budget=budget, payout={"cap": "none"})
    assert fitted.result.compensation_ratio > 1 > fitted.result.covered_ratio
    assert fitted.result.overpaid_share == pytest.approx(0.6, abs=0.05)
    assert "overpayment" in codes(fitted)


def test_price_aversion_leaves_the_tornado_payout_at_its_floor():
    fitted = calibrate(table("tornadoes.csv"), DOLLARS, price_aversion={})
    result = fitted.result
    assert (result.floor_share, result.index_unused) == (1, True)
    assert result.premium_per_event == pytest.approx(result.price_aversion_scale)
    assert result.frontier[-1].covered_ratio > result.covered_ratio + 0.03
    assert "index_unused" in codes(fitted)


def test_the_default_tornado_cover_says_what_it_leaves_out():
    fitted = calibrate(table("tornadoes.csv"), DOLLARS)
    moderate, violent = fitted.contract.rule.index_payout(np.array([[2, 7.0], [4, 11.0]]))
    assert violent < moderate
    assert {"payout_falls_with_loss", "large_losses_uncovered"} <= codes(fitted)

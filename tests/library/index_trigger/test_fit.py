"""Tables fitted to losses."""

import numpy as np
import pytest

from tailquote import quote
from tailquote.index_trigger.examples import simulated_storms
from tailquote.index_trigger.fitting import fit as fitting
from tests.support.index_trigger import brute_force, codes, trigger
from tests.support.shared import table

OBJECTIVES = ["squared_gap", "weighted_gap", "cvar"]


def validated(index, loss, fit, **spec):
    return trigger({"index": index, "loss": loss}, loss="loss", fit=fit, **spec)


def fitted(index, loss, fit, **spec):
    """All rows are one period, which saves the refits of cross-validation."""
    data = {"index": index, "loss": loss, "period": np.zeros(len(loss))}
    return trigger(data, loss="loss", period="period", fit=fit, **spec)


@pytest.mark.parametrize("objective", OBJECTIVES[:2])
def test_recovers_a_step_table_from_noisy_losses(objective):
    rng = np.random.default_rng(1)
    wind = rng.uniform(60, 160, 1200)
    truth = np.select([wind >= 140, wind >= 115, wind >= 90], [100, 50, 20])
    found = fitted(wind, truth * rng.uniform(0.6, 1.4, 1200), {"objective": objective})
    levels, amounts = np.array(found.result.payout.points).T
    assert levels == pytest.approx([90, 115, 140], abs=0.5)
    assert amounts == pytest.approx([20, 50, 100], rel=0.05)


def test_recovers_a_linear_table_on_a_falling_index():
    rng = np.random.default_rng(2)
    pressure = rng.uniform(890, 1000, 5000)
    truth = np.interp(pressure, [910, 940, 970], [100, 25, 0])
    loss = truth * rng.uniform(0.7, 1.3, 5000)
    found = fitted(pressure, loss, {"kind": "linear"}, direction="below")
    levels, amounts = np.array(found.result.payout.points).T
    assert levels == pytest.approx([970, 940, 910], abs=2)
    assert amounts == pytest.approx([0, 25, 100], abs=2)


@pytest.mark.parametrize("budget", [None, 0.5])
@pytest.mark.parametrize(
    ("kind", "count", "objective", "rows"),
    [
        ("step", 3, "squared_gap", 18),
        ("linear", 2, "squared_gap", 22),
        ("linear", 3, "squared_gap", 11),
        ("step", 2, "weighted_gap", 14),
        ("linear", 2, "weighted_gap", 10),
        ("step", 2, "cvar", 14),
        ("linear", 2, "cvar", 10),
    ],
)
def test_is_no_worse_than_brute_force(kind, count, objective, rows, budget):
    rng = np.random.default_rng(rows + count)
    index = rng.gamma(3, 10, rows)
    loss = np.maximum(index - 15, 0) * rng.lognormal(0, 0.7, rows) * (rng.random(rows) < 0.85)
    fit = {"kind": kind, "point_count": count, "objective": objective}
    fit |= {"shortfall_weight": 3} if objective == "weighted_gap" else {}
    fit |= {"premium_budget": budget * loss.mean()} if budget else {}
    result = fitted(index, loss, fit, loading=0.1, tail_share=0.25).result
    between = np.linspace(index.min(), index.max(), 7) if kind == "linear" else []
    places = np.unique(np.append(index, between))
    best = brute_force(index, loss, places, fit, loading=0.1, tail_share=0.25)
    assert result.objective_value <= best * (1 + 1e-7)
    assert kind == "linear" or result.objective_value == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("kind", "law"), [("step", "empirical"), ("linear", "fitted")])
def test_keeps_a_yearly_budget_on_hurricanes(objective, kind, law):
    layer = {"attachment": 5_000, "limit": 50_000}
    fit = {"kind": kind, "point_count": 2, "objective": objective, "premium_budget": 2_000} | layer
    found = trigger(
        table("us_hurricanes.csv") | {"period": np.zeros(197)},
        "pressure_mb",
        period="period",
        loss="damage",
        direction="below",
        fit=fit,
        index_law=law,
        years=118,
        loading=0.25,
    )
    assert 1_999.99 < quote(found.contract).premium <= 2_000
    levels, amounts = np.array(found.result.payout.points).T
    assert (np.diff(levels) < 0).all()
    assert (np.diff(amounts, prepend=0) >= 0).all()
    assert amounts[-1] <= 50_000


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_does_not_depend_on_the_money_unit_or_the_order_of_rows(objective):
    storms = simulated_storms()
    wind, loss = storms["wind"][:60], storms["loss"][:60]
    order = np.random.default_rng(0).permutation(60)

    def result(unit, rows):
        fit = {"objective": objective, "point_count": 2, "premium_budget": 12 * unit}
        return validated(wind[rows], loss[rows] * unit, fit, loading=0.2).result

    plain = result(1, np.arange(60))
    for unit in (1e-6, 3.7e9):
        other = result(unit, order)
        assert np.array(other.payout.points) / [1, unit] == pytest.approx(
            np.array(plain.payout.points), rel=1e-7
        )
        ours, theirs = (one.scorecard.cross_validated.cvar for one in (other, plain))
        assert ours.share_of_indemnity == pytest.approx(theirs.share_of_indemnity, rel=1e-6)


@pytest.mark.parametrize("kind", ["step", "linear"])
def test_a_pure_noise_index_has_no_cross_validated_benefit(kind):
    shares = []
    for seed in range(7):
        rng = np.random.default_rng(seed)
        found = validated(
            rng.normal(size=500), rng.gamma(0.7, 10, 500), {"kind": kind}, loading=0.1
        )
        card = found.result.scorecard
        assert {"no_benefit_out_of_sample", "benefit_within_noise"} & set(codes(found))
        scores = (card.in_sample.variance, card.cross_validated.variance, card.cross_validated.cvar)
        shares.append([score.share_of_indemnity for score in scores])
    flattered, variance, cvar = np.median(shares, axis=0)
    assert max(variance, cvar) < 0 < flattered


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_perfect_index_scores_as_indemnity(objective):
    loss = np.random.default_rng(5).gamma(1.5, 20, 400)
    fit = {"kind": "linear", "point_count": 2, "attachment": 20, "limit": 60}
    found = validated(3 * loss + 7, loss, fit | {"objective": objective}, loading=0.1)
    card = found.result.scorecard
    for score in (card.in_sample, card.cross_validated):
        assert score.variance.share_of_indemnity == pytest.approx(1, abs=0.01)
        assert score.cvar.share_of_indemnity == pytest.approx(1, abs=0.01)
    assert not codes(found)
    if objective != "cvar":
        paid = found.contract.pay({"index": [60, 70, 157, 244, 300]}).amounts
        assert paid == pytest.approx([0, 1, 30, 59, 60], abs=0.02)


def test_a_cover_dearer_than_the_risk_that_it_removes_pays_nothing():
    rng = np.random.default_rng(0)
    found = fitted(rng.normal(size=40), rng.gamma(2, 1, 40), {"objective": "cvar"}, loading=20)
    assert found.result.premium == 0
    assert "pays_nothing" in codes(found)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("kind", ["step", "linear"])
def test_an_index_with_fewer_values_than_points_gets_a_shorter_table(kind, objective):
    fit = {"kind": kind, "point_count": 5, "objective": objective}
    found = fitted([1, 2] * 10, [0, 8] * 10, fit, loading=0.1)
    assert found.contract.pay({"index": [1, 2]}).amounts == pytest.approx([0, 8])
    assert "fewer_points" in codes(found)


def test_amounts_from_a_thinned_sample_are_close_to_those_from_every_row(monkeypatch):
    rng = np.random.default_rng(3)
    index = rng.integers(0, 6, 3000).astype(float)
    loss = index**2 * rng.lognormal(0, 0.8, 3000)
    fit = {"objective": "weighted_gap", "shortfall_weight": 3, "point_count": 2}
    whole = fitted(index, loss, fit).result.objective_value
    monkeypatch.setattr(fitting, "AMOUNT_ROWS", 1000)
    assert whole <= fitted(index, loss, fit).result.objective_value < 1.001 * whole


def test_folds_that_keep_a_period_together_see_through_repeated_rows():
    rng = np.random.default_rng(4)
    index, loss = (np.repeat(rng.gamma(1, 1, 15), 20) for _ in range(2))
    data = {"index": index, "loss": loss, "season": np.repeat(np.arange(15), 20)}
    leaky, honest = (
        trigger(data, loss="loss", fit={}, period=period) for period in (None, "season")
    )
    assert leaky.result.scorecard.cross_validated.variance.fall == pytest.approx(
        leaky.result.scorecard.in_sample.variance.fall, rel=0.05
    )
    assert not any("benefit" in code for code in codes(leaky))
    assert any("benefit" in code for code in codes(honest))


@pytest.mark.parametrize("unit", [1e-200, 1e25])
def test_an_index_whose_squares_leave_the_range_of_floats_still_fits(unit):
    index = np.arange(1.0, 21)
    found = fitted(index * unit, index, {"kind": "linear", "point_count": 2})
    assert found.result.scorecard.in_sample.variance.share_of_indemnity > 0.5

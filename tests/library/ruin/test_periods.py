"""With `one_per_period` each row is a whole year: against the equation, and plain simulation."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import logsumexp

from tailquote import quote
from tailquote.ruin import RuinSimulationSpec, ruin_simulation
from tests.support.ruin import calibrate, codes, designer, noisy

RATIOS = np.array([0.62, 0.71, 0.55, 0.93, 0.68, 0.74, 0.59, 1.02, 0.66, 0.70])
TEN = {"loss": RATIOS, "index": np.array([60, 66, 58, 80, 71, 69, 61, 95, 70, 64.0])}
SKEWED = noisy(120, noise=0.5)


@cache
def ten_years(cover="none", **fields):
    return calibrate(TEN, one_per_period=True, cover=cover, **fields)


def coefficient(loss, payout, premium):
    """The root of E[exp(R × (kept loss − net premium))] = 1; infinite where there is none."""
    steps = loss - payout - (1.15 * loss.mean() - premium)
    if steps.mean() >= 0 or steps.max() <= 0:
        return 0.0 if steps.mean() >= 0 else np.inf
    top = 20 / steps.max()
    return brentq(lambda r: logsumexp(r * steps) - np.log(len(loss)), 1e-7 * top, top, xtol=1e-14)


def probabilities(value, name=""):
    """Every probability in a result, however deep."""
    if isinstance(value, dict):
        return [p for key, part in value.items() for p in probabilities(part, f"{name} {key}")]
    if isinstance(value, list | tuple):
        return [p for part in value for p in probabilities(part, name)]
    return [value] if value is not None and ("probabilit" in name or "bound" in name) else []


def test_ten_loss_ratios_need_a_fraction_of_the_premium():
    found = ten_years(reserve=0.5)
    rate, none = coefficient(RATIOS, 0, 0), found.result.covers["none"]
    assert (none.decay_rate, none.lundberg_rate) == pytest.approx((rate, rate))
    assert none.diffusion_rate == pytest.approx(2 * 0.15 * RATIOS.mean() / RATIOS.var())
    assert none.required_reserve == pytest.approx(-np.log(0.005) / rate)
    assert none.required_reserve < 1.15 * RATIOS.mean()
    assert none.ruin_probability == pytest.approx(np.exp(-0.5 * rate))
    assert (found.result.model, found.result.criterion) == ("one_per_period", "lundberg")
    assert not found.result.recommendation.conclusive
    assert {"data_cannot_tell", "ruin_not_seen", "ruin_by_period"} <= codes(found)
    assert "poisson_assumed" not in codes(found)


@pytest.mark.parametrize("fields", [{}, {"indemnity_loading": 90, "index_loading": 90}])
def test_ten_rows_are_never_conclusive_as_claims_either(fields):
    assert not calibrate(TEN, **fields).result.recommendation.conclusive


@pytest.mark.parametrize("estimate", ["isotonic", "linear", "copula"])
@pytest.mark.parametrize("data", [TEN, SKEWED])
def test_every_covers_rate_solves_the_equation_on_its_own_payouts(data, estimate):
    found = designer(data, one_per_period=True, conditional_mean=estimate)
    loss = found.events.loss
    for design in found.covers.values():
        parts = design.rule.parts(found.events)
        premium = 1.2 * parts.index.mean() + 1.4 * parts.indemnity.mean()
        exact = coefficient(loss, parts.total, premium)
        assert design.rate == pytest.approx(min(exact, 1000 / loss.mean()), rel=1e-6)
    best_part = max(found.covers[cover].merit for cover in ("index", "indemnity"))
    assert found.covers["blended"].merit >= best_part * (1 - 1e-6)


def test_no_other_retention_or_index_payout_has_a_higher_rate():
    found = designer(SKEWED, one_per_period=True)
    loss, rng = found.events.loss, np.random.default_rng(0)
    stop_losses = [np.maximum(loss - d, 0) for d in np.geomspace(0.3, 30, 200)]
    best = max(coefficient(loss, paid, 1.4 * paid.mean()) for paid in stop_losses)
    assert best <= found.covers["indemnity"].rate <= 1.001 * best
    payout = found.covers["index"].rule.parts(found.events).total
    for size in np.geomspace(1e-3, 1, 50):
        other = np.maximum(np.sort(payout + rng.normal(0, size, len(loss))), 0)
        assert coefficient(loss, other, 1.2 * other.mean()) <= found.covers["index"].rate


def test_where_a_stop_loss_rules_out_ruin_the_cheapest_one_is_bought():
    def worst_year(retention):
        return retention - 1.15 * RATIOS.mean() + 1.4 * np.maximum(RATIOS - retention, 0).mean()

    covers = ten_years(reserve=0.5).result.covers
    assert covers["indemnity"].retention == pytest.approx(brentq(worst_year, 0.7, 1), rel=0.003)
    # An index that has not yet missed is no reason to hold no reserve.
    assert covers["indemnity"].required_reserve < 0.01
    assert covers["index"].required_reserve is None


def test_years_that_all_made_a_profit_give_no_reserve():
    found = calibrate(
        TEN, one_per_period=True, own_loading=0.5, indemnity_loading=1, index_loading=1
    )
    assert [one.required_reserve for one in found.result.covers.values()] == [None] * 5
    assert not found.result.recommendation.conclusive
    assert {"no_losing_period", "cover_pays_nothing"} <= codes(found)
    again = ruin_simulation(found.contract, TEN, RuinSimulationSpec())
    assert again.result.ruin_probability == 1e-6
    assert "ruin_too_remote" in codes(again)


@pytest.mark.parametrize("reserve", [0.0, 0.15, 0.3])
def test_the_simulation_meets_every_path_of_four_years_and_a_plain_walk(reserve):
    spec = RuinSimulationSpec(reserve=reserve, horizons=[1, 2, 4.5], repeats=20_000)
    found = ruin_simulation(ten_years(reserve=0.5).contract, TEN, spec).result
    steps = RATIOS - 1.15 * RATIOS.mean()
    worst = np.maximum.accumulate(np.cumsum(list(product(steps, repeat=4)), axis=1), axis=1)
    for horizon in found.horizons:
        exact = max((worst[:, int(horizon.horizon) - 1] > reserve).mean(), 1e-6)
        assert abs(horizon.ruin_probability - exact) <= 4 * horizon.standard_error + 1e-12
    walks = np.random.default_rng(1).choice(steps, (100_000, 30)).cumsum(axis=1)
    plain = (walks.max(axis=1) > reserve).mean()
    error = np.hypot(found.standard_error, np.sqrt(plain / 100_000))
    assert abs(found.ruin_probability - plain) < 4 * error
    assert found.ruin_probability < found.lundberg_bound
    assert found.horizon_unit == "periods"


def test_exponential_years_have_their_closed_form():
    spec = RuinSimulationSpec(claims="exponential", reserve=5, horizons=[1])
    found = ruin_simulation(ten_years(reserve=0.5).contract, TEN, spec).result
    mean = RATIOS.mean()
    share = brentq(lambda x: np.exp(-1.15 * x) - (1 - x), 0.01, 0.99)
    assert found.exact_probability == pytest.approx((1 - share) * np.exp(-5 * share / mean))
    assert abs(found.ruin_probability - found.exact_probability) < 4 * found.standard_error
    (first,) = found.horizons
    assert abs(first.ruin_probability - np.exp(-5 / mean - 1.15)) < 4 * first.standard_error


@pytest.mark.parametrize("cover", ["index", "derivative"])
def test_no_figure_is_too_small_to_support(cover):
    found = ten_years(cover, reserve=3)
    simulated = ruin_simulation(found.contract, TEN, RuinSimulationSpec(repeats=200))
    for answer in (found, simulated):
        assert min(probabilities(answer.result.model_dump())) == 1e-6
    assert "ruin_too_remote" in codes(found) & codes(simulated)
    assert "cover_repriced" not in codes(simulated)
    assert simulated.result.lundberg_rate == pytest.approx(found.result.covers[cover].decay_rate)
    assert ("swap_at_no_charge" in codes(quote(found.contract))) == (cover == "derivative")


def test_the_unit_of_money_and_the_order_of_rows_do_not_matter():
    base = ten_years(reserve=0.5).result
    scaled = {name: 1e9 * values[::-1] for name, values in TEN.items()}
    found = calibrate(scaled, one_per_period=True, cover="none", reserve=5e8).result
    for cover in ("none", "indemnity", "index", "blended"):
        one, other = found.covers[cover], base.covers[cover]
        assert one.premium_per_event / 1e9 == pytest.approx(other.premium_per_event)
        assert one.cross_validated_rate * 1e9 == pytest.approx(other.cross_validated_rate, 1e-5)


def test_one_row_a_year_given_as_claims_is_questioned():
    assert "rows_may_be_periods" in codes(calibrate(TEN, years=10))

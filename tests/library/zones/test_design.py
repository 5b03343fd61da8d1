"""The programme, its two solvers and the refinement, against independent figures."""

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from tailquote.numerics.measures import cvar
from tailquote.zones import ZoneIndexSpec, calibrate_zone_index
from tailquote.zones.examples import simulated_harvests
from tailquote.zones.fit import Fit
from tailquote.zones.inputs import read_panel
from tailquote.zones.solver import programme
from tests.support.shared import reference, table
from tests.support.zones import (
    calibrate,
    codes,
    harvest_spec,
    random_problem,
    reference_spec,
    rows,
    tail_mean,
)


def design(data, spec):
    """The programme's value and the outcome, without the cost of validating."""
    fit = Fit(read_panel(data, spec).history, spec.seed, solver=spec.solver)
    return fit.solution.programme_value, fit.contract.outcome


def assert_solvers_agree(data, spec):
    value, outcome = design(data, spec.replace(refine=False))
    written_value, written = design(data, spec.replace(refine=False, solver="cvxpy"))
    assert value == pytest.approx(written_value, rel=1e-6)
    assert outcome.premiums.sum() == pytest.approx(written.premiums.sum(), rel=1e-3)
    assert outcome.cvars == pytest.approx(written.cvars, rel=1e-4)


@pytest.mark.parametrize("number", range(4))
def test_reference_values(number):
    expected = reference("zone_index")
    case = expected["cases"][number]
    data, spec = table(case["data"]), ZoneIndexSpec(**reference_spec(case), refine=False)
    result = calibrate_zone_index(data, spec).result
    for name in ("programme_value", "uninsured_worst_cvar"):
        assert getattr(result, name) == pytest.approx(case[name], rel=expected["tolerance"])
    assert min(zone.slope for zone in result.zones) >= 0
    # No premium is spent on a payout that comes in every period.
    assert max(zone.payout_probability for zone in result.zones) < 1


@pytest.mark.parametrize("seed", range(15))
def test_solvers_agree(seed):
    data, fields = random_problem(seed)
    assert_solvers_agree(data, harvest_spec(**fields))


def test_solvers_agree_where_cvxpy_uses_an_interior_point_method(monkeypatch):
    monkeypatch.setattr(programme, "SIMPLEX_ROWS", 0)
    assert_solvers_agree(simulated_harvests(3, 150), harvest_spec(premium_cap=0.06))


def test_solvers_agree_where_many_capped_zones_share_one_worst_period():
    assert_solvers_agree(simulated_harvests(40, 15), harvest_spec(premium_cap=0.02))


@pytest.mark.parametrize("seed", range(9))
def test_every_figure_follows_from_the_contracts_own_payouts(seed):
    data, fields = random_problem(seed)
    spec = harvest_spec(**fields, refine=seed % 4 != 3)
    calibration = calibrate_zone_index(data, spec)
    result, rated = calibration.result, spec.model == "loss_rate"
    sums = np.array(list((spec.sums_insured or spec.max_payouts).values()))
    money = sums[:, None] if rated else 1
    paid = money * calibration.contract.pay(data).amounts.reshape(len(sums), -1)
    lost = money * data["loss_rate"].reshape(len(sums), -1)

    capital = tail_mean(paid.sum(axis=0), spec.capital_tail_share) - paid.sum(axis=0).mean()
    rates = paid.mean(axis=1) / sums + spec.cost_of_capital * capital / sums.sum()
    assert result.capital == pytest.approx(capital, abs=1e-8)
    assert result.total_premium == pytest.approx(sums @ rates)
    for at, zone in enumerate(result.zones):
        net = lost[at] - paid[at] + rated * sums[at] * rates[at]
        assert zone.premium_rate == pytest.approx(rates[at])
        assert zone.cvar == pytest.approx(tail_mean(net, spec.tail_share))
        assert zone.uninsured_cvar == pytest.approx(tail_mean(lost[at], spec.tail_share))
        assert zone.payout_probability == (paid[at] > 0).mean()
        cap = spec.premium_cap or np.inf
        assert zone.premium_rate <= (cap[zone.zone] if isinstance(cap, dict) else cap)
    assert result.total_premium <= (spec.budget or np.inf)
    assert result.worst_cvar == max(zone.cvar for zone in result.zones)
    assert result.worst_cvar <= result.unrefined_worst_cvar + 1e-9 * lost.max()
    assert result.unrefined_worst_cvar <= result.programme_value + 1e-8 * lost.max()


@pytest.mark.parametrize("seed", [1, 6, 7, 9, 14])
def test_names_row_order_and_money_unit_do_not_matter(seed):
    data, fields = random_problem(seed)
    _, plain = design(data, harvest_spec(**fields))

    def renamed(name):
        return f"Area {9 - int(name[-1])}"

    unit = 1e9 if seed % 2 else 1e-6
    other = rows(data, np.random.default_rng(0).permutation(len(data["season"])))
    other["district"] = [renamed(name) for name in other["district"]]
    for field, value in fields.items():
        if isinstance(value, dict):
            factor = 1 if field == "premium_cap" else unit
            fields[field] = {renamed(name): factor * one for name, one in value.items()}
    if "budget" in fields:
        fields["budget"] *= unit
        other["loss_rate"] = other["loss_rate"] * unit
    _, changed = design(other, harvest_spec(**fields))
    assert changed.cvars[::-1] / unit == pytest.approx(plain.cvars, rel=1e-6)
    assert changed.premiums[::-1] / unit == pytest.approx(plain.premiums, rel=1e-6)


@pytest.mark.parametrize("cap", [None, 0.04])
def test_refinement_reaches_what_a_global_search_finds(cap):
    data = simulated_harvests(2, 150, seed=3)
    losses, dryness = data["loss_rate"].reshape(2, -1), (500 - data["rainfall"].reshape(2, -1)) / 80

    def worst(points):
        slopes, strikes = points.T[:, :2, None], points.T[:, 2:, None]
        paid = np.clip(slopes * (dryness - strikes), 0, 1)
        capital = cvar(paid.sum(axis=1), 0.01) - paid.sum(axis=1).mean(axis=1)
        rates = paid.mean(axis=2) + 0.15 * capital[:, None] / 2
        overrun = np.maximum(rates - (cap or 1), 0)
        return (cvar(losses - paid, 0.1) + rates + 20 * overrun).max(axis=1)

    bounds = [(0, 0.6)] * 2 + [(-3, 2)] * 2
    found = differential_evolution(
        worst, bounds, vectorized=True, updating="deferred", rng=0, tol=1e-5, polish=False
    )
    value, outcome = design(data, harvest_spec(premium_cap=cap))
    assert outcome.cvars.max() <= found.fun * 1.001 < value * 0.995


def test_refinement_escapes_a_cap_that_locks_the_zones_together():
    # One zone at a time stalls at 0.3066; differential evolution reaches 0.29626.
    case = reference("zone_index")["cases"][1]
    _, outcome = design(table(case["data"]), ZoneIndexSpec(**reference_spec(case)))
    assert outcome.cvars.max() < 0.29626


def test_a_perfect_index_with_free_capital_leaves_only_the_mean_loss():
    data = dict(simulated_harvests(1, 40))
    result = calibrate(data, index=[], prediction="loss_rate", cost_of_capital=0).result
    (zone,), losses = result.zones, data["loss_rate"]
    assert result.worst_cvar == pytest.approx(losses.mean())
    # Of all the intercepts that protect as well, the cheapest pays nothing in the best period.
    assert (zone.slope, zone.attachment) == pytest.approx((1, losses.min()), abs=1e-6)
    assert zone.exhaustion == pytest.approx(1 + losses.min())


def test_a_prediction_that_points_the_wrong_way_buys_nothing():
    calibration = calibrate(simulated_harvests(2, 40), index=[], prediction="rainfall")
    assert calibration.result.total_premium == 0
    assert calibration.result.worst_cvar == calibration.result.uninsured_worst_cvar
    assert "zone_never_pays" in codes(calibration)


def test_the_baseline_takes_the_strike_with_the_steepest_regression():
    data = simulated_harvests(1, 80)
    result = calibrate(data, refine=False, premium_cap=0.05).result
    losses = data["loss_rate"]
    predicted = np.polyval(np.polyfit(data["rainfall"], losses, 1), data["rainfall"])
    strike = max(
        np.percentile(predicted, range(50, 100, 5)),
        key=lambda k: np.polyfit(np.maximum(predicted - k, 0), np.maximum(losses - k, 0), 1)[0],
    )
    paid = np.maximum(predicted - strike, 0)
    premium = paid.mean() + 0.15 * (paid.max() - paid.mean())
    (usual,) = result.baseline
    assert (usual.strike, usual.premium_rate) == pytest.approx((strike, premium))
    assert usual.cvar == pytest.approx(tail_mean(losses + premium - paid, 0.1))
    matched = result.in_sample.baseline_at_equal_cost
    assert matched.total_premium == pytest.approx(result.total_premium)


def test_out_of_sample_figures_come_from_fits_that_left_each_period_out():
    data = simulated_harvests(2, 9)
    fields = {"refine": False, "tail_share": 0.3}
    result = calibrate(data, folds=9, **fields).result
    net = []
    for season in range(1, 10):
        unseen = rows(data, data["season"] == season)
        contract = calibrate(rows(data, data["season"] != season), **fields).contract
        net.append(unseen["loss_rate"] + contract.premium_rates - contract.pay(unseen).amounts)
    cvars = [tail_mean(zone, 0.3) for zone in np.transpose(net)]
    assert [zone.out_of_sample_cvar for zone in result.zones] == pytest.approx(cvars)
    assert result.out_of_sample.contract.worst_cvar == pytest.approx(max(cvars))
    assert result.scorecard.folds == 9
    assert result.scorecard.cross_validated.variance.insured == pytest.approx(np.var(net))


def test_an_overfitted_index_is_reported():
    data = dict(simulated_harvests(3, 12, seed=1))
    noise = {f"noise {k}": np.random.default_rng([1, k]).normal(size=36) for k in range(5)}
    calibration = calibrate(data | noise, index=list(noise), refine=False, folds=6)
    assert calibration.result.worst_cvar < calibration.result.uninsured_worst_cvar
    assert codes(calibration) >= {
        "worse_than_no_cover_out_of_sample",
        "no_benefit_out_of_sample",
        "few_periods_for_capital",
        "pays_in_most_periods",
    }

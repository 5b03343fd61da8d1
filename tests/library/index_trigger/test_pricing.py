"""A given table, priced by burn and with a fitted tail."""

import csv

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tailquote import Terms, load_contract, quote
from tailquote.index_trigger.examples import simulated_storms
from tests.support.index_trigger import codes, linear, step, trigger
from tests.support.shared import shared_path, table

WIND = step((96, 25), (113, 50), (137, 100))
PRESSURE = linear((960, 10), (940, 40), (920, 100))


@pytest.fixture(scope="module")
def storms():
    return table("us_hurricanes.csv")


def column(name):
    with shared_path("data", "us_hurricanes.csv").open() as file:
        return [float(row[name]) for row in csv.DictReader(file) if row[name]]


def on_pressure(storms, **spec):
    return trigger(storms, "pressure_mb", direction="below", years=118, **spec)


def test_burn_of_a_step_cover_on_wind_is_the_hand_calculation(storms):
    paid = [
        100 if w >= 137 else 50 if w >= 113 else 25 if w >= 96 else 0 for w in column("wind_kt")
    ]
    found = trigger(storms, "wind_kt", payout=WIND, years=118, loading=0.3)
    price = quote(found.contract)
    assert found.contract.pay(storms).amounts.tolist() == paid
    assert price.burn_cost == price.expected_payout == pytest.approx(sum(paid) / 118, rel=1e-13)
    assert price.premium == pytest.approx(1.3 * sum(paid) / 118, rel=1e-13)
    assert found.result.premium == pytest.approx(price.premium, rel=1e-13)
    assert found.result.premium_interval.upper == pytest.approx(price.interval.upper)
    assert [point.times_reached for point in found.result.points] == [
        sum(w >= level for w in column("wind_kt")) for level in (96, 113, 137)
    ]
    assert found.result.points[-1].return_period == pytest.approx(118 / 4)


def test_burn_of_a_linear_cover_on_pressure_keeps_the_storms_with_no_reading(storms):
    def pays(p):
        if p > 960:
            return 0
        return 10 + 1.5 * (960 - p) if p > 940 else min(40 + 3 * (940 - p), 100)

    paid = [pays(p) for p in column("pressure_mb")]
    found = on_pressure(storms, payout=PRESSURE)
    assert found.result.rows_used == len(paid) == 181
    assert quote(found.contract).premium == pytest.approx(sum(paid) / 181 * 197 / 118, rel=1e-13)
    assert "rows_left_out" in codes(quote(found.contract))


def test_rows_with_no_loss_are_priced_but_not_scored():
    data = {"index": [90, 100, 110, 120], "loss": [0, None, 5, None]}
    found = trigger(data, loss="loss", payout=step((100, 8)))
    assert (found.result.premium_per_event, found.result.rows_scored) == (6, 2)
    assert found.result.scorecard.in_sample.mean_overpayment == 1.5
    assert "rows_not_scored" in codes(found)


def test_fitted_step_cover_is_the_exponential_tail_by_hand(storms):
    winds = np.array(column("wind_kt"))
    found = trigger(storms, "wind_kt", payout=WIND, years=118, index_law="fitted", threshold=101)
    tail = winds[winds > 101] - 101
    yearly = [len(tail) / 118 * np.exp(-(level - 101) / tail.mean()) for level in (113, 137)]
    by_hand = 25 * (winds >= 96).sum() / 118 + 25 * yearly[0] + 50 * yearly[1]
    price = quote(found.contract)
    assert price.premium == pytest.approx(by_hand, rel=1e-10)
    assert price.burn_cost == pytest.approx(2600 / 118)
    assert found.result.tail_fit.shape_held
    assert found.result.tail_fit.free_end == pytest.approx(180, abs=5)
    assert {"tail_shape_held", "index_rounded"} <= set(codes(price))


def test_a_step_beyond_the_worst_storm_is_free_by_burn_and_not_by_the_fitted_law(storms):
    burn = trigger(storms, "wind_kt", payout=step((190, 100)), years=118)
    assert quote(burn.contract).premium == 0
    assert quote(burn.contract).interval.upper is None
    assert "zero_burn_price" in codes(burn)
    assert "layer_never_reached" in codes(quote(burn.contract))

    fitted = trigger(storms, "wind_kt", payout=step((190, 100)), years=118, index_law="fitted")
    price = quote(fitted.contract)
    assert 0 < price.interval.lower < price.premium < price.interval.upper < 1
    assert price.burn_cost == 0
    assert "point_extrapolated" in codes(price)


def test_burn_warns_of_one_step_never_reached_among_others(storms):
    found = trigger(storms, "wind_kt", payout=step((100, 10), (170, 1000)), years=118)
    assert "point_never_reached" in codes(quote(found.contract))


@pytest.mark.parametrize(
    "payout",
    [
        step((2, 5), (9, 20), (40, 50)),
        linear((2, 5), (9, 20), (15, 20), (40, 50)),
        linear((1, 0), (8, 50), (12, 10), (30, 35)),
        step((6, 30), (10, 10), (20, 50)),
    ],
)
def test_every_layer_of_a_heavy_tailed_law_matches_quadrature(payout):
    index = stats.genpareto.rvs(0.4, scale=2, size=400, random_state=3)
    found = trigger({"index": index}, payout=payout, index_law="fitted", threshold=4.0)
    law, pay = found.contract.law, found.contract.rule.schedule.pay
    shape, _, scale = stats.genpareto.fit(index[index > 4] - 4, floc=0)
    assert (law.shape, law.scale) == pytest.approx((shape, scale), rel=1e-3)

    def mean(of):
        # Over the tail's survival probability, split where the integrand bends or jumps.
        levels, amounts = np.array(payout["points"], dtype=float).T
        bends = [*levels]
        for x0, x1, a0, a1 in zip(levels, levels[1:], amounts, amounts[1:], strict=False):
            bends += [x0 + (x1 - x0) * (a - a0) / (a1 - a0) for a in (7, 22, 48) if a1 != a0]
        cuts = stats.genpareto.sf(np.array(bends) - 4, law.shape, scale=law.scale)
        severity = lambda u: 4 + law.scale * (u**-law.shape - 1) / law.shape  # noqa: E731
        tail = integrate.quad(lambda u: of(pay(severity(u))), 0, 1, points=cuts, limit=200)[0]
        return (of(pay(index[index <= 4])).sum() + (index > 4).sum() * tail) / 400

    for low, high in [(0, np.inf), (7, 22), (48, 60)]:
        expected = mean(lambda x, low=low, high=high: np.clip(x, low, high) - low)
        assert law.layer_mean(low, high) == pytest.approx(expected, rel=1e-7)
        assert law.survival(low) == pytest.approx(
            mean(lambda x, low=low: 1.0 * (x > low)), rel=1e-7
        )
    values, masses = law.atoms
    jumps = [law.reaching(value) - law.survival(value) for value in values]
    assert masses == pytest.approx(jumps, abs=1e-12)
    assert law.upper_bound == 50
    assert payout["kind"] == "linear" or masses.sum() == pytest.approx(1)


def test_every_layer_has_a_positive_price_inside_an_interval_and_layers_add_up(storms):
    payout = linear((960, 10), (920, 100), (860, 400))
    contract = on_pressure(storms, payout=payout, index_law="fitted").contract
    contract = load_contract(contract.model_dump_json())
    prices = [quote(contract, Terms(attachment=low, limit=50)) for low in range(0, 400, 50)]
    for price in prices:
        assert 0 < price.interval.lower < price.premium < price.interval.upper
    assert sum(price.premium for price in prices) == pytest.approx(quote(contract).premium)
    assert quote(contract, Terms(attachment=400)).interval.upper == 0


def test_annual_terms_on_a_fitted_law_match_a_simulation(storms):
    found = on_pressure(storms, payout=PRESSURE, index_law="fitted")
    tail, rng = found.result.tail_fit, np.random.default_rng(0)
    counts = rng.poisson(197 / 118, 300_000)
    pressure = rng.choice(column("pressure_mb"), counts.sum())
    deep = pressure < tail.threshold
    pressure[deep] = tail.threshold - rng.exponential(tail.scale, deep.sum())
    paid = found.contract.pay({"pressure_mb": pressure}).amounts
    yearly = np.bincount(np.repeat(np.arange(len(counts)), counts), paid, len(counts))
    recovered = np.clip(yearly - 30, 0, 100)
    price = quote(found.contract, Terms(aggregate_deductible=30, aggregate_limit=100))
    assert price.premium == pytest.approx(recovered.mean(), abs=4 * stats.sem(recovered))
    assert price.interval.lower < price.premium < price.interval.upper


@pytest.mark.parametrize("level", [120, 185])
def test_interval_of_a_step_in_the_tail_is_the_profile_likelihood_one(storms, level):
    found = trigger(storms, "wind_kt", payout=step((level, 1)), years=118, index_law="fitted")
    winds, threshold = np.array(column("wind_kt")), found.result.tail_fit.threshold
    excess = winds[winds > threshold] - threshold

    def deviance(rate):
        def negative(point):
            shape, scale = max(point[0], 1e-9), np.exp(point[1])
            count = 118 * rate * (1 + shape * (level - threshold) / scale) ** (1 / shape)
            sizes = np.log(scale) + (1 + 1 / shape) * np.log1p(shape * excess / scale)
            return count - len(excess) * np.log(count) + sizes.sum()

        best = optimize.minimize(
            negative, [0.05, 2.7], bounds=[(0, 2), (1, 5)], method="Nelder-Mead"
        )
        return 2 * (best.fun - len(excess) * (2 - np.log(len(excess) / excess.mean())))

    interval = found.result.premium_interval
    for end in (interval.lower, interval.upper):
        assert deviance(end) == pytest.approx(stats.chi2.ppf(0.9, 1), rel=0.02)


def test_interval_of_a_step_below_the_tail_is_that_of_the_burn(storms):
    burn, fitted = (
        trigger(storms, "wind_kt", payout=step((90, 10)), years=118, index_law=law).result
        for law in ("empirical", "fitted")
    )
    ours, theirs = fitted.premium_interval, burn.premium_interval
    # The burn's ends are solved exactly. The fitted law's add the count's error to second order.
    assert (ours.lower, ours.upper) == pytest.approx((theirs.lower, theirs.upper), rel=2e-3)


@pytest.mark.parametrize("law", ["empirical", "fitted"])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_price_follows_the_money_unit_and_not_the_order_or_sign_of_the_index(law, unit):
    wind = simulated_storms()["wind"]
    points = [(95.0, 5.0), (130.0, 40.0), (210.0, 90.0)]
    plain = trigger({"index": wind}, payout=linear(*points), index_law=law, years=100)
    turned = trigger(
        {"index": -wind[::-1]},
        payout=linear(*((-level, amount * unit) for level, amount in points)),
        direction="below",
        index_law=law,
        years=100,
    )
    one = quote(plain.contract, Terms(attachment=10, limit=50))
    other = quote(turned.contract, Terms(attachment=10 * unit, limit=50 * unit))
    assert np.array([other.premium, other.interval.lower, other.interval.upper]) / unit == (
        pytest.approx([one.premium, one.interval.lower, one.interval.upper], rel=1e-8)
    )
    assert codes(turned) == codes(plain)

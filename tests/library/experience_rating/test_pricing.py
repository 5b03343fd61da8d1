"""What a quote on a rated loss run gives."""

import numpy as np
import pytest
from pytest import approx

from tailquote import InputError, Terms, quote
from tailquote.layer import Layer
from tests.support.excess_layer import codes, ends, fit, pareto_losses, price
from tests.support.experience_rating import YEARS, pareto_run, rate
from tests.support.shared import table

RUN = pareto_run()


@pytest.fixture(scope="module")
def fitted():
    return rate(RUN)


def figures(quoted):
    return np.array([quoted.premium, *ends(quoted.interval), quoted.workings.median])


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_the_order_and_the_seed_change_nothing(unit):
    run = RUN | {"loss": np.round(RUN["loss"], 1)}
    other = rate({"year": run["year"][::-1], "loss": run["loss"][::-1] * unit}, seed=5)
    plain = rate(run)
    for start in (1.2, 5, 200):
        scaled = figures(price(other, start * unit, start * unit))
        assert scaled == approx(unit * figures(price(plain, start, start)), rel=1e-6, abs=0)


@pytest.mark.parametrize("step", [0.1, 0.5, 1])
def test_rounded_losses_do_not_upset_it(step):
    rng = np.random.default_rng(2)
    run = {"year": np.repeat(YEARS, 100), "loss": rng.lognormal(1, 1, 1000)}
    exact, rounded = rate(run), rate(run | {"loss": step * np.round(run["loss"] / step)})
    for start, tolerance in [(4, 0.02), (20, 0.04), (80, 0.15)]:
        expected = price(exact, start, start).premium
        assert price(rounded, start, start).premium == approx(expected, rel=tolerance)
    assert not rounded.warnings


def test_the_price_is_the_mean_of_its_scenarios_and_of_its_families(fitted):
    contract, quoted = fitted.contract, price(fitted, 5, 5, share=0.5)
    costs = (
        0.5 * contract.frequency.count * contract.uncertainty.layer_costs(Layer(5, 5), counted=True)
    )
    work = quoted.workings
    assert quoted.expected_payout == approx(costs.mean(), rel=0.01)
    assert [*ends(quoted.interval), work.median] == approx(
        np.quantile(costs, [0.05, 0.95, 0.5]), rel=0.005
    )
    by_family = sum(one.weight * one.expected_payout for one in work.families)
    assert [by_family, work.mean] == approx([quoted.expected_payout] * 2, rel=1e-4)
    for weights in (fitted.result.families, fitted.result.thresholds):
        assert sum(one.weight for one in weights) == approx(1)


def test_annual_terms_match_a_simulation_of_the_posterior(fitted):
    contract, rng, layer, means = fitted.contract, np.random.default_rng(0), Layer(3, 5), []
    for number in range(0, 1024, 2):
        scenario = contract.uncertainty.scenario(contract.law, number, counted=True)
        mean, extra = contract.frequency.count * scenario.frequency_factor, scenario.dispersion - 1
        counts = rng.poisson(rng.gamma(mean / extra, extra, 400))
        paid = layer.recover(scenario.law.exceeded(1 - rng.random(counts.sum())))
        means.append(
            np.clip(np.bincount(np.repeat(np.arange(400), counts), paid) - 10, 0, 20).mean()
        )
    quoted = price(fitted, 3, 5, aggregate_deductible=10, aggregate_limit=20)
    assert quoted.premium == approx(np.mean(means), rel=0.03)
    assert ends(quoted.interval) == approx(np.quantile(means, [0.05, 0.95]), rel=0.08)


def test_noisy_years_widen_the_count_law():
    noisy = rate(pareto_run(200 * np.exp(0.4 * np.array([1, -1] * 5))))
    steady = rate(pareto_run(200))
    assert noisy.result.noise > 0.25 > 0.06 > steady.result.noise
    assert noisy.result.dispersion > 5 * steady.result.dispersion
    assert "clustered_years" not in codes(price(noisy, 1, 1, aggregate_deductible=100))


def test_an_unlimited_layer_needs_the_maximum_loss(fitted):
    with pytest.raises(InputError, match="`maximum_loss`"):
        price(fitted, 5)
    capped = rate(RUN, maximum_loss=20)
    unlimited, limited = price(capped, 5), price(fitted, 5, 15)
    assert figures(unlimited) == approx(figures(limited), rel=1e-3)
    assert unlimited.burn_cost == approx(limited.burn_cost)
    assert "losses_above_maximum" in codes(unlimited)
    assert "never_pays" in codes(price(capped, 20, 5))


def test_a_remote_layer_is_not_free_and_warns_where_mean_and_median_part(fitted):
    assert not price(fitted, 5, 5).warnings
    remote = price(fitted, 1e4, 1e4)
    assert remote.premium > 2 * remote.workings.median > 0
    assert codes(remote) == {"mean_far_from_median", "beyond_the_data"}


def test_ten_losses_give_a_price_with_a_warning_and_nine_do_not():
    few = {"year": YEARS, "loss": RUN["loss"][:10]}
    quoted = price(rate(few), 2, 2)
    assert 0 < quoted.interval.lower < quoted.premium < quoted.interval.upper
    assert "short_loss_run" in codes(quoted)
    with pytest.raises(InputError, match="at least 10 losses"):
        rate({name: values[:9] for name, values in few.items()})


def test_censoring_restores_the_tail_that_a_policy_limit_hides():
    run = pareto_run(300)
    capped = {"year": run["year"], "loss": np.minimum(run["loss"], 15), "cut": run["loss"] > 15}
    true = 300 * 2 * (15**-0.5 - 30**-0.5)
    marked, unmarked = (
        price(rate(capped, **fields), 15, 15) for fields in ({"censored": "cut"}, {})
    )
    assert marked.interval.lower < true < marked.interval.upper
    assert "heaped_losses" in codes(unmarked) - codes(marked)


@pytest.mark.parametrize("frequency", [{"years": 10}, {"events_per_year": 40}, {}])
def test_a_run_with_no_dates_and_some_zeros(frequency):
    losses = np.append(RUN["loss"], np.zeros(100))
    quoted = price(rate({"loss": losses}, {}, **frequency), 1.5, 1)
    events = len(losses) / 10 if "years" in frequency else frequency.get("events_per_year", 1)
    burn = events * np.clip(losses - 1.5, 0, 1).mean()
    assert quoted.burn_cost == approx(burn, rel=0.005)
    assert quoted.premium == approx(burn, rel=0.04)
    assert quoted.interval.lower < burn < quoted.interval.upper


def test_a_further_year_of_danish_fires_moves_the_price_little():
    data, prices = table("danish_fire.csv"), []
    for last in range(1986, 1991):
        fitted = rate(data, {"date": "date", "first_year": 1980, "last_year": last})
        prices.append(quote(fitted.contract, Terms(attachment=20, limit=30)).premium)
    assert np.abs(np.diff(np.log(prices))).max() < np.log(1.35)


def test_an_excess_layer_says_where_its_price_depends_on_its_tail():
    light = fit(np.random.default_rng(0).lognormal(0, 1, 2000), tail_count=400, years=10)
    remote = price(light, 50, 50)
    (notice,) = (w for w in remote.warnings if w.code == "model_dependent")
    assert (
        f"{remote.expected_payout:.6g}" in notice.message and "experience_rating" in notice.message
    )
    assert "model_dependent" not in codes(price(light, 0.5, 1))
    heavy = fit(pareto_losses(), tail_count=200, years=10, risk_aversion=2)
    assert "model_dependent" not in codes(price(heavy, 5, 5)) | codes(price(heavy, 50, 50))

from functools import cache
from math import factorial

import numpy as np
import pytest
from scipy.integrate import quad

from tailquote import FitError, InputError
from tailquote.laws import DiscreteLaw
from tailquote.registry import methods
from tailquote.ruin import RuinSimulationSpec, ruin_simulation
from tailquote.ruin.studies.claims import ExponentialClaims, ResampledClaims
from tailquote.ruin.studies.paths import PoissonSurplus
from tests.support.ruin import calibrate, codes, noisy

DATA = noisy()


@cache
def calibrated(cover):
    return calibrate(DATA, cover=cover, reserve=15, years=260)


def simulate(cover, data=DATA, **fields):
    return ruin_simulation(calibrated(cover).contract, data, RuinSimulationSpec(**fields))


def run(surplus, horizon, repeats=4000, tilt=None):
    tilt = surplus.tilt_for(horizon) if tilt is None else tilt
    return surplus.simulate(horizon, tilt, repeats, np.random.default_rng(0))


@pytest.mark.parametrize("means", [0, 10, 70, 200])
def test_exponential_claims_give_the_exact_answer_below_the_lundberg_bound(means):
    reserve = means * DATA["loss"].mean()
    found = simulate("index", claims="exponential", reserve=reserve, horizons=[]).result
    exact = np.exp(-0.15 * means / 1.15) / 1.15
    assert found.exact_probability == pytest.approx(exact)
    assert abs(found.ruin_probability - exact) < 4 * found.standard_error < 0.02 * exact
    assert found.ruin_probability < found.lundberg_bound == pytest.approx(1.15 * exact)


@pytest.mark.parametrize("horizon", [0.5, 10, 60, 400])
def test_exponential_claims_give_the_exact_answer_within_a_horizon(horizon):
    # The classical integral, for claims of mean 1 that arrive at rate β against an income of 1.
    beta, reserve, time = 1 / 1.25, 12, 1.25 * horizon
    root = np.sqrt(beta)

    def later(angle):
        cos, swing = np.cos(angle), reserve * root * np.sin(angle)
        size = beta * np.exp((2 * root * cos - 1 - beta) * time + reserve * (root * cos - 1))
        return size * (np.cos(swing) - np.cos(swing + 2 * angle)) / (1 + beta - 2 * root * cos)

    exact = beta * np.exp(-(1 - beta) * reserve) - quad(later, 0, np.pi, limit=200)[0] / np.pi
    found = run(PoissonSurplus(ExponentialClaims(1.0), 0.25, reserve), horizon)
    assert abs(found.probability - exact) < 4 * found.standard_error < 0.2 * exact


def test_resampled_claims_of_one_size_give_erlangs_formula():
    load, reserve = 1 / 1.3, 8.5
    terms = [
        (load * (k - reserve)) ** k * np.exp(load * (reserve - k)) / factorial(k) for k in range(9)
    ]
    found = run(PoissonSurplus(ResampledClaims(DiscreteLaw.of([1.0])), 0.3, reserve), np.inf)
    assert abs(found.probability - (1 - (1 - load) * sum(terms))) < 4 * found.standard_error


@pytest.mark.parametrize("drift", [0.4, -0.1, -1.5])
def test_tilting_agrees_with_a_plain_loop_where_payouts_can_exceed_claims(drift):
    values, rng = np.array([-4.0, 0, 1, 6]), np.random.default_rng(1)
    income = values.mean() + drift

    def ruined():
        reserve, left = 10.0, 8.0
        while True:
            wait = rng.exponential()
            reserve += income * min(wait, left)
            if reserve < 0 or (left := left - wait) < 0:
                return reserve < 0
            if (reserve := reserve - values[rng.integers(4)]) < 0:
                return True

    plain = np.mean([ruined() for _ in range(8000)])
    found = run(
        PoissonSurplus(ResampledClaims(DiscreteLaw.of(values)), drift, 10), 8, repeats=20_000
    )
    error = np.hypot(found.standard_error, np.sqrt(plain * (1 - plain) / 8000))
    assert abs(found.probability - plain) < 4 * error


@pytest.mark.parametrize("cover", ["none", "indemnity", "index", "derivative", "blended"])
def test_each_cover_is_simulated_beside_the_calibrations_own_formulas(cover):
    stated, found = calibrated(cover).result.covers[cover], simulate(cover, repeats=500).result
    assert found.lundberg_bound == pytest.approx(stated.lundberg_bound)
    assert found.diffusion_probability == pytest.approx(stated.ruin_probability)
    assert found.premium_per_event == pytest.approx(stated.premium_per_event)
    assert 0.3 * found.lundberg_bound < found.ruin_probability < found.lundberg_bound
    first, _, last = found.horizons
    assert first.ruin_probability < last.ruin_probability
    assert last.ruin_probability < found.ruin_probability + 4 * last.standard_error
    assert last.diffusion_probability == pytest.approx(found.diffusion_probability, rel=0.05)
    assert cover == "none" or found.ruin_probability < found.without_cover.ruin_probability


def test_horizons_are_years_where_the_frequency_is_known_and_no_unit_or_order_matters():
    yearly = simulate("index", horizons=[2], repeats=200).result
    scaled = {name: 1e6 * values[::-1] for name, values in DATA.items()}
    contract = calibrate(scaled, reserve=15e6).contract
    counted = ruin_simulation(contract, scaled, RuinSimulationSpec(horizons=[20], repeats=200))
    assert (yearly.horizon_unit, counted.result.horizon_unit) == ("years", "events")
    expected = yearly.horizons[0].ruin_probability
    assert counted.result.horizons[0].ruin_probability == pytest.approx(expected)


def test_the_calibrations_filter_trend_and_gaps_are_applied_again():
    data = DATA | {"year": 2000 + np.arange(2600) % 20}
    data["index"] = np.where(np.arange(2600) % 50, data["index"], np.nan)
    found = calibrate(
        data,
        cover="indemnity",
        where=[{"column": "year", "op": ">", "value": 2003}],
        trend={"date": "year", "annual_rate": 0.05, "to": 2025},
    )
    again = ruin_simulation(found.contract, data, RuinSimulationSpec(horizons=[], repeats=100))
    assert again.result.rows_used == found.result.rows_used
    assert again.result.lundberg_rate == pytest.approx(
        found.result.covers["indemnity"].lundberg_rate
    )
    assert "cover_repriced" not in codes(again)


def test_a_cover_that_costs_the_whole_margin_on_other_data_makes_ruin_certain():
    found = simulate("index", DATA | {"loss": DATA["loss"] / 20}, repeats=200)
    assert (found.result.ruin_probability, found.result.lundberg_rate) == (1, 0)
    assert "ruin_certain" in codes(found)


def test_other_data_reprice_the_cover_and_the_same_data_are_called_in_sample():
    assert "cover_repriced" in codes(simulate("index", noisy(seed=9), horizons=[], repeats=100))
    assert "simulated_in_sample" in codes(simulate("index", horizons=[], repeats=100))


def test_no_request_runs_for_ever():
    remote = simulate("index", reserve=1e30)
    assert (remote.result.ruin_probability, remote.result.repeats) == (1e-12, 0)
    assert "ruin_too_remote" in codes(remote)
    thin = calibrate(DATA, own_loading=1e-4, cover="none").contract
    with pytest.raises(FitError, match="Lower `reserve`"):
        ruin_simulation(thin, DATA, RuinSimulationSpec())


def test_a_contract_of_another_method_is_refused():
    stated = methods()["stated_model"]
    contract = stated.run(spec=stated.spec(**stated.example.spec)).contract
    with pytest.raises(InputError, match="this one is from `stated_model`"):
        ruin_simulation(contract, DATA, RuinSimulationSpec())

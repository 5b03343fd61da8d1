"""The annual law against published values, exact series and simulation."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from tailquote import InputError
from tailquote.laws import DiscreteLaw, GammaLaw, GpdLaw, LognormalLaw, ParetoLaw
from tests.support.pricing import (
    DANISH_TAIL,
    GammaYear,
    capital,
    codes,
    contract_of,
    count_law,
    deviation,
    discrete_premiums,
    enumerated_year,
    hazard,
    price,
    simulated_totals,
)

DANISH = contract_of(DANISH_TAIL, 109 / 11)
LAYER = {"attachment": 10, "limit": 20}


def test_the_cases_on_which_other_libraries_agree():
    assert price(DANISH, **LAYER).expected_payout == approx(81.349368, abs=5e-7)
    reinstated = price(DANISH, **LAYER, reinstatements=[1, 1])
    assert reinstated.expected_payout == approx(55.15366, abs=5e-6)
    assert reinstated.technical_premium == approx(18.737400, abs=5e-7)
    annual = price(DANISH, **LAYER, aggregate_deductible=20, aggregate_limit=60)
    assert annual.expected_payout == approx(47.257669, abs=5e-7)
    assert not reinstated.warnings and not annual.warnings


@pytest.mark.parametrize(("rho", "right"), [(1, 6.6151), (1.2, 7.7426), (2, 10.9250)])
def test_annual_proportional_hazard(rho, right):
    contract = contract_of(GpdLaw(shape=1 / 3, scale=10 / 3), 10)
    answer = price(contract, attachment=10, limit=10, reinstatements=[0], principle=hazard(rho))
    assert answer.technical_premium == approx(right, abs=5e-5)


@pytest.mark.parametrize(
    ("shape", "rate", "dispersion", "deductible", "cap"),
    [
        (2, 3, 1, 0, np.inf),
        (2, 3, 2.5, 4.321, 7.654),
        (0.3, 0.01, 1, 1.5, np.inf),
        (0.3, 5, 4, 0, 2.2),
        (5, 300, 1, 1530, 200),
        (1, 400, 3, 390, np.inf),
        (1, 5000, 1, 5100, 150),
        (2, 3, 1, 0.001, 1e9),
    ],
)
def test_every_figure_against_the_gamma_series(shape, rate, dispersion, deductible, cap):
    year, end = GammaYear(shape, 1.0, rate, dispersion), deductible + cap
    contract = contract_of(GammaLaw(shape=shape, scale=1), rate, dispersion)
    terms = {"aggregate_deductible": deductible, "aggregate_limit": cap if cap < np.inf else None}

    def quantile(chance):
        if year.survival(0) <= chance:
            return 0
        return brentq(lambda x: year.survival(x) - chance, 0, 1e5)

    mean = year.integral(lambda x, p: p, deductible, end)
    centre = deductible + mean
    variance = year.integral(lambda x, p: 2 * (centre - x) * (1 - p), deductible, centre)
    variance += year.integral(lambda x, p: 2 * (x - centre) * p, centre, end)
    cvar = year.integral(lambda x, p: min(p / 0.005, 1), deductible, end, [quantile(0.005)])
    for principle, right in [
        (deviation(0.5), mean + 0.5 * variance**0.5),
        (hazard(3), year.integral(lambda x, p: p ** (1 / 3), deductible, end)),
        (capital(0.1, 0.005), mean + 0.1 * (cvar - mean)),
    ]:
        answer = price(contract, **terms, principle=principle)
        assert answer.technical_premium == approx(right, rel=1e-6)

    assert answer.expected_payout == approx(mean, rel=1e-6)
    assert answer.attachment_probability == approx(year.survival(deductible), rel=5e-4)
    if cap < np.inf:
        assert answer.exhaustion_probability == approx(year.survival(end), rel=5e-4, abs=1e-12)
    for point in answer.return_periods:
        right = np.clip(quantile(1 / point.return_period) - deductible, 0, cap)
        assert point.payout == approx(right, rel=0.01, abs=0.01 * year.deviation * (right > 0))


def test_a_deductible_far_in_the_tail_keeps_its_digits():
    year = GammaYear(2, 1e12, 3, 1)
    right = year.integral(lambda x, p: p * 1e10, 60e12, np.inf) / 1e10
    answer = price(contract_of(GammaLaw(shape=2, scale=1e12), 3), aggregate_deductible=60e12)
    assert right < 1e-10 * year.mean
    assert answer.expected_payout == approx(right, rel=1e-5)


@pytest.mark.parametrize("dispersion", [1, 1.5])
@pytest.mark.parametrize(
    ("losses", "deductible", "cap"),
    [
        ([30, 40, 65], 20, 60),
        ([30, 40, 105], 20, np.inf),
        ([10 + 2**0.5 * 7, 10 + np.pi * 9, 80], 2.74, 90),
        ([10 + np.e * 5, 39.123456789, 70], 30, 75.4321),
    ],
)
def test_atoms_on_limits_and_off_the_grid(losses, deductible, cap, dispersion):
    chances, recoveries = [0.5, 0.3, 0.2], np.clip(np.array(losses) - 10, 0, 50)
    totals, masses = enumerated_year(recoveries, chances, 0.8, dispersion, 45)
    paid = np.clip(totals - deductible, 0, cap)
    mean, spread, distorted, cvar = discrete_premiums(paid, masses, 1.5, 0.05)
    contract = contract_of(DiscreteLaw.of(losses, chances), 0.8, dispersion)
    terms = {"attachment": 10, "limit": 50, "aggregate_deductible": deductible}
    terms["aggregate_limit"] = cap if cap < np.inf else None
    for principle, right in [
        (deviation(1), mean + spread),
        (hazard(1.5), distorted),
        (capital(1, 0.05), cvar),
    ]:
        answer = price(contract, **terms, principle=principle)
        assert answer.technical_premium == approx(right, rel=max(1e-6, answer.numerical_error))
        assert answer.numerical_error < 1e-5
    assert answer.expected_payout == approx(mean, rel=1e-6)
    assert answer.attachment_probability == approx(masses[paid > 0].sum(), rel=5e-4)
    if cap < np.inf:
        assert answer.exhaustion_probability == approx(masses[paid == cap].sum(), rel=5e-4)


def test_an_atom_on_the_limit_exhausts_it_despite_rounding():
    contract = contract_of(DiscreteLaw.of([0.1, 0.3]), 2)
    terms = {"attachment": 0.1, "limit": 0.2}
    plain, capped = price(contract, **terms), price(contract, **terms, reinstatements=[1])
    assert plain.attachment_probability == plain.exhaustion_probability == approx(1 - np.exp(-1))
    assert capped.exhaustion_probability == approx(1 - 2 * np.exp(-1), rel=1e-8)
    assert [point.payout for point in plain.return_periods] == approx(
        [0.2 * count_law(1, 1).isf(1 / point.return_period) for point in plain.return_periods]
    )


@pytest.mark.parametrize("dispersion", [1, 3])
@pytest.mark.parametrize(
    ("rate", "terms", "years"),
    [
        (10, {"attachment": 15, "limit": 25, "reinstatements": [1, 0.5, 0]}, 100_000),
        (400, {"attachment": 10, "limit": 5, "aggregate_deductible": 1450}, 4_000),
        (
            2,
            {"attachment": 12, "limit": 30, "aggregate_deductible": 7, "reinstatements": []},
            10**5,
        ),
    ],
    ids=["reinstated", "hundreds of hits", "one limit"],
)
def test_layers_against_simulation(rate, terms, years, dispersion):
    rng, limit = np.random.default_rng(1), terms["limit"]

    def draw(size):
        return 10 + 6.975 * (rng.random(size) ** -0.497 - 1) / 0.497

    totals = simulated_totals(draw, (terms["attachment"], limit), rate, dispersion, years, rng)
    rates = terms.get("reinstatements")
    cap = np.inf if rates is None else (len(rates) + 1) * limit
    paid = np.clip(totals - terms.get("aggregate_deductible", 0), 0, cap)
    extra = sum(c * np.clip(paid / limit - k, 0, 1) for k, c in enumerate(rates or []))
    answer = price(contract_of(DANISH_TAIL, rate, dispersion), **terms)

    def near(sample):
        return approx(sample.mean(), abs=4 * sample.std() / years**0.5)

    assert not answer.warnings
    assert answer.expected_payout == near(paid)
    assert answer.attachment_probability == near(paid > 0)
    assert near(paid - answer.technical_premium * (1 + extra)) == 0
    if rates is not None:
        assert answer.exhaustion_probability == near(paid >= cap - 1e-9)
    for point in answer.return_periods[:5]:
        chance, noise = 1 / point.return_period, 4 / (point.return_period * years) ** 0.5
        assert np.mean(paid > point.payout * 1.003) <= chance + noise
        assert np.mean(paid >= point.payout * 0.997) >= chance - noise


@pytest.mark.parametrize("dispersion", [1, 3])
def test_a_layer_hit_once_in_ten_thousand_years(dispersion):
    contract = contract_of(ParetoLaw(minimum=1, shape=2), 1, dispersion)
    rng, hits = np.random.default_rng(2), count_law(1e-4, 1 + (dispersion - 1) * 1e-4)
    # Simulated given the number of hits, or no simulated year would have two.
    totals = np.clip(100 * rng.random((4, 400_000)) ** -0.5 - 100, 0, 50).cumsum(axis=0)
    for deductible in (20, 70, 120):
        paid = hits.pmf([1, 2, 3, 4]) @ np.clip(totals - deductible, 0, 100)
        terms = {"aggregate_deductible": deductible, "reinstatements": [0]}
        answer = price(contract, attachment=100, limit=50, **terms)
        assert answer.expected_payout == approx(paid.mean(), abs=4 * paid.std() / 400_000**0.5)
        assert not answer.warnings and answer.return_periods[-1].payout == 0


@pytest.mark.parametrize("dispersion", [1, 3])
@pytest.mark.parametrize("alpha", [1.1, 2.5])
def test_an_unlimited_heavy_tail_with_an_aggregate_deductible(alpha, dispersion):
    rng, years, deductible = np.random.default_rng(3), 200_000, 25
    totals = simulated_totals(
        lambda size: rng.random(size) ** (-1 / alpha), (0, np.inf), 5, dispersion, years, rng
    )
    # What the deductible keeps is bounded, so simulation is sound where the variance is not.
    kept = np.minimum(totals, deductible)
    contract = contract_of(ParetoLaw(minimum=1, shape=alpha), 5, dispersion)
    answer = price(contract, aggregate_deductible=deductible)
    right = 5 * alpha / (alpha - 1) - kept.mean()
    assert answer.expected_payout == approx(right, abs=4 * kept.std() / years**0.5)
    assert not answer.warnings

    # Far out, one large event and an ordinary year make the total.
    far, others = 1e7, (4 + dispersion) * alpha / (alpha - 1)
    right = 5 * (far - others) ** (1 - alpha) / (alpha - 1)
    assert price(contract, aggregate_deductible=far).expected_payout == approx(right, 1e-5, 0)


@pytest.mark.parametrize("law", [DANISH_TAIL, LognormalLaw(log_mean=2, log_deviation=1.5)])
def test_unlimited_principles_agree_with_their_parts(law):
    contract = contract_of(law, 8, 2)
    whole = price(contract, principle=hazard(1.9)).technical_premium
    low = price(contract, aggregate_limit=333, principle=hazard(1.9)).technical_premium
    high = price(contract, aggregate_deductible=333, principle=hazard(1.9)).technical_premium
    assert low + high == approx(whole, rel=1e-6)
    # A deductible of next to nothing takes the variance through the grid, not its formula.
    closed = price(contract, principle=deviation(1)).technical_premium
    gridded = price(contract, aggregate_deductible=1e-6, principle=deviation(1)).technical_premium
    assert gridded == approx(closed, rel=1e-6)


def test_unlimited_proportional_hazard_of_a_rare_event_is_that_of_one_event():
    answer = price(contract_of(GpdLaw(shape=0.45, scale=3), 1e-8), principle=hazard(2))
    assert answer.technical_premium == approx(1e-4 * 6 / (1 - 0.9), rel=1e-6)


@pytest.mark.parametrize("principle", [{"kind": "contract"}, hazard(2), deviation(1), capital(0.1)])
@pytest.mark.parametrize("law", [DiscreteLaw.of([0, 0]), GpdLaw(shape=-0.5, scale=2)])
@pytest.mark.parametrize("rate", [3, None])
def test_a_cover_that_never_pays(law, principle, rate):
    contract = contract_of(law, rate, basis=None if rate else "per_period")
    terms = {"aggregate_deductible": 1, "reinstatements": [1], "minimum_premium": 2}
    answer = price(contract, attachment=5, limit=10, principle=principle, **terms)
    assert answer.expected_payout == answer.technical_premium == 0 and answer.premium == 2
    assert answer.attachment_probability == answer.exhaustion_probability == 0
    assert {point.payout for point in answer.return_periods} == {0}
    assert "never_pays" in codes(answer)


@pytest.mark.parametrize("rate", [750, 1e6, 1e9])
def test_a_cover_that_is_always_used_up(rate):
    answer = price(contract_of(DANISH_TAIL, rate), **LAYER, reinstatements=[1, 1])
    assert (answer.expected_payout, answer.technical_premium) == approx((60, 20))
    assert answer.exhaustion_probability == 1


def test_an_error_that_cannot_be_held_is_reported_and_then_refused():
    def at(rate):
        contract = contract_of(GammaLaw(shape=1, scale=1), rate)
        return price(contract, aggregate_deductible=rate, aggregate_limit=rate**0.5)

    answer = at(1e6)
    right = GammaYear(1, 1.0, 1e6, 1)
    right = right.survival(1e6 + 500 - 500 / 3**0.5) + right.survival(1e6 + 500 + 500 / 3**0.5)
    assert answer.expected_payout == approx(500 * right, rel=1e-4)
    assert ("accuracy_not_held" in codes(answer)) == (answer.numerical_error > 1e-6)
    assert "accuracy_not_held" in codes(at(3e6))
    with pytest.raises(InputError, match="closely enough"):
        at(1e9)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("principle", [{"kind": "contract"}, hazard(1.5), capital(0.1)])
def test_the_money_unit_changes_nothing(unit, principle):
    def figures(c):
        contract = contract_of(GpdLaw(location=10 * c, shape=0.497, scale=6.975 * c), 6, 2)
        terms = {"attachment": 7 * c, "limit": 23 * c, "aggregate_deductible": 11.3 * c}
        answer = price(contract, **terms, reinstatements=[1, 0.5], principle=principle)
        money = [answer.premium, *(point.payout for point in answer.return_periods)]
        return [*np.divide(money, c), answer.attachment_probability, answer.exhaustion_probability]

    assert figures(unit) == approx(figures(1), rel=1e-9)

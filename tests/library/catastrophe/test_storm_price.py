"""The copies of storms, the interval, and what the price warns of."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.stats import norm

from tailquote import InputError, Terms, by_year, load_contract, quote
from tailquote.catastrophe import CycloneSpec
from tailquote.catastrophe.storms.inputs import read_storms
from tests.support.catastrophe import (
    COAST,
    MIAMI,
    TAMPA,
    atlantic,
    codes,
    hazard_table,
    ring,
    site,
    storm,
    storm_contract,
)


def at(*places, **terms):
    return Terms(sites=[site(place) for place in places], **terms)


@pytest.mark.parametrize("km", [0, 40, 90, 140])
def test_a_straight_storm_hits_as_often_as_a_normal_shift_says(km):
    contract = storm_contract(smoothing_km=60, wind_variation=0.0)
    price = quote(contract, at((km / 111.195, 0)))
    chance = norm.cdf(km + 50, scale=60) - norm.cdf(km - 50, scale=60)
    # One storm in 20 years, and 55 copies of it.
    assert price.expected_payout * 20 / 100 == pytest.approx(chance, abs=1 / 55)


def test_a_step_just_above_the_record_is_not_free():
    contract = storm_contract(storm([0, 0], [-9, 9], [121, 121]), smoothing_km=60)
    price = quote(contract, at((0, 0), rings=[ring(300, [[125, 1]])]))
    chance = norm.sf(np.log(125 / 121) + 0.08**2 / 2, scale=0.08)
    assert price.burn_cost == 0
    assert price.expected_payout * 20 / 100 == pytest.approx(chance, abs=1 / 55)


def test_smoothing_leaves_the_history_alone():
    smooth, plain = atlantic().contract, atlantic(smoothing_km=0).contract
    terms = at(MIAMI, TAMPA, attachment=20, limit=60, aggregate_limit=80)
    assert by_year(smooth, terms) == by_year(plain, terms)
    assert quote(smooth, terms).burn_cost == quote(plain, terms).burn_cost


def test_the_default_beats_the_burn_on_other_years_and_keeps_its_level():
    contract, price, burn = atlantic().contract, [], []
    for place in COAST:
        copies = contract.covering(at(place).exposure).simulated
        price.append(np.bincount(copies.years - 1900, copies.payouts * copies.rates * 126, 126))
        burn.append([year.payout for year in by_year(contract, at(place))])
    rng = np.random.default_rng(0)
    fitted = np.array([rng.permutation(126) < 63 for _ in range(100)]).T / 63
    price, burn, later = price @ fitted, burn @ fitted, burn @ (1 / 63 - fitted)
    assert np.mean((price - later) ** 2) <= 0.8 * np.mean((burn - later) ** 2)
    assert 0.92 <= price.mean() / burn.mean() <= 1.1


def test_every_site_and_quote_has_the_same_copies():
    contract, totals = atlantic().contract, {}
    places = [MIAMI, (26.12, -80.14), TAMPA]
    for place in places:
        alone = contract.covering(at(place).exposure).simulated
        for copy, payout in zip(alone.copies, alone.payouts, strict=True):
            totals[copy] = totals.get(copy, 0) + payout
    together = contract.covering(at(*places).exposure).simulated
    assert dict(zip(together.copies, together.payouts, strict=True)) == totals
    layer = quote(contract, at(*places, attachment=100)).expected_payout
    assert layer == pytest.approx(together.rates @ np.maximum(together.payouts - 100, 0))
    assert layer > 1


def test_a_thousand_sites_add_up():
    rng, contract = np.random.default_rng(0), atlantic().contract
    places = COAST[rng.integers(len(COAST), size=1000)] + rng.normal(0, 0.2, (1000, 2))
    whole, *parts = (quote(contract, at(*some)) for some in (places, places[:10], places[10:]))
    for name in ("expected_payout", "burn_cost"):
        assert getattr(whole, name) == pytest.approx(sum(getattr(part, name) for part in parts))


def test_wider_rings_and_lower_steps_never_cost_less():
    rng, contract = np.random.default_rng(1), atlantic().contract
    for place in COAST[::5]:
        radius, level = rng.uniform(10, 150), rng.uniform(50, 130)
        base, wider, lower = (
            quote(contract, at(place, rings=[ring(km, [[wind, 1]])])).expected_payout
            for km, wind in ((radius, level), (radius * 1.1, level), (radius, level - 3))
        )
        assert min(wider, lower) >= base - 1e-12


def test_the_interval_is_that_of_resampled_years():
    contract = atlantic().contract
    copies = contract.covering(at(MIAMI).exposure).simulated
    years = np.bincount(copies.years - 1900, copies.payouts * copies.rates * 126, 126)
    means = np.random.default_rng(5).choice(years, (20_000, 126)).mean(axis=1)
    interval = quote(contract, at(MIAMI)).interval
    # The product draws 1,000 resamples, whose 5% point has an error of 0.07 deviations.
    ends = pytest.approx(np.quantile(means, [0.05, 0.95]), abs=0.2 * means.std())
    assert [interval.lower, interval.upper] == ends


def test_a_stored_contract_gives_the_same_price():
    contract = atlantic().contract
    assert quote(load_contract(contract.model_dump_json()), at(MIAMI)) == quote(contract, at(MIAMI))


@pytest.mark.parametrize(
    "terms",
    [
        at((25.76, 80.19)),
        at((38.72, -9.14)),
        at(MIAMI, (33.75, -84.39)),
        at((42.36, -71.06), rings=[ring(50, [[34, 0.001], [140, 1]])]),
    ],
    ids=["a lost minus sign", "Lisbon", "one site inland", "a trifle under a step out of reach"],
)
def test_a_thin_record_warns(terms):
    assert "thin_record" in codes(quote(atlantic().contract, terms))


def test_one_coastal_town_in_fifty_is_thin():
    veracruz, *others = COAST
    assert "thin_record" in codes(quote(atlantic().contract, at(veracruz)))
    assert "thin_record" not in codes(quote(atlantic().contract, at(*others)))


@pytest.mark.parametrize(("first", "warns"), [(1851, True), (1900, True), (1950, False)])
def test_incomplete_early_years_warn(first, warns):
    spec = CycloneSpec(first_year=first, last_year=2025, rings=[ring()])
    reading = read_storms(hazard_table("atlantic_tracks.csv"), spec)
    assert ("incomplete_early_years" in codes(reading)) == warns


def test_a_table_below_the_complete_level_is_refused():
    with pytest.raises(InputError, match="complete only from a wind of 34 kt"):
        quote(atlantic().contract, at(MIAMI, rings=[ring(50, [[0, 0], [64, 1]], "linear")]))
    data = hazard_table("atlantic_tracks.csv")
    ids = data["sid"].astype(str)
    hurricanes = np.isin(ids, ids[data["wind"] >= 64])
    spec = CycloneSpec(first_year=1950, last_year=2025, rings=[ring(50, [[50, 1]])])
    with pytest.raises(InputError, match="complete only from a wind of 64 kt"):
        read_storms({name: values[hurricanes] for name, values in data.items()}, spec)


@pytest.mark.parametrize("points", [[[64, 25]], [[64, 1], [96, 0.5]], [[64, -0.1]], [[64, 0]]])
def test_shares_lie_from_0_to_1_and_never_fall(points):
    with pytest.raises(ValidationError):
        Terms(rings=[ring(50, points)])


def test_a_quote_needs_sites():
    with pytest.raises(InputError) as raised:
        quote(atlantic().contract)
    assert (raised.value.code, raised.value.field) == ("sites_needed", "sites")

import numpy as np
import pytest
from scipy.stats import ncx2, norm

from tailquote import InputError, Terms, by_year, quote, settle
from tailquote.catastrophe import EarthquakeSpec, calibrate_earthquake_cover
from tailquote.catastrophe.quakes.magnitudes import MagnitudeLaw, completeness
from tests.support.catastrophe import (
    ISTANBUL,
    MAGNITUDE_STEPS,
    QUAKE_CITIES,
    SAN_FRANCISCO,
    TOKYO,
    box,
    codes,
    haversine_km,
    hazard_table,
    ring,
    site,
    step_shares,
    world,
)

HERE = Terms(sites=[site((0, 0))])


def shocks(hours, magnitudes, **columns):
    count, start = len(hours), np.datetime64("2010-12-30T00", "h")
    places = {"latitude": [0.0] * count, "longitude": [0.0] * count}
    return {"time": start + np.array(hours), "mag": magnitudes} | places | columns


def contract_on(data, **options):
    spec = {"first_year": 2001, "last_year": 2020, "smoothing_km": 0}
    spec |= {"rings": [ring(100, MAGNITUDE_STEPS)]} | options
    return calibrate_earthquake_cover(data, EarthquakeSpec(**spec)).contract


def test_a_box_off_japan_pays_once_for_11_march_2011():
    data = hazard_table("comcat_m6.csv")
    spec = EarthquakeSpec(
        first_year=1961,
        last_year=2018,
        smoothing_km=0,
        area=box(140, 35, 145, 41),
        payout={"points": [[7.5, 50], [8, 100]]},
    )
    found = calibrate_earthquake_cover(data, spec)
    assert found.result.events_that_pay == 4
    assert quote(found.contract).burn_cost == pytest.approx(5.172414, abs=1e-6)
    paid = settle(found.contract, Terms(), data)
    that_day = [one for one in paid.events if f"{one.time:%F}" == "2011-03-11"]
    assert [one.payout for one in that_day if one.magnitude >= 7.5] == [100, 0, 0]
    assert "ComCat" in found.contract.term_sheet().clauses[0]


def test_a_plain_loop_gives_the_same_burn():
    data, contract = hazard_table("comcat_m6.csv"), world().contract
    times = data["time"].astype("datetime64[s]")
    kept = (data["type"] == "earthquake") & (times >= np.datetime64("1961"))
    kept &= times < np.datetime64("2019")
    for place in QUAKE_CITIES[::2]:
        inside = kept & (haversine_km(data["latitude"], data["longitude"], place) <= 100)
        shares = step_shares(data["mag"][inside], MAGNITUDE_STEPS)
        windows, closes = [], np.datetime64("1900")
        for time, share in sorted(zip(times[inside], shares, strict=True)):
            if share and time > closes:
                windows.append(0)
                closes = time + np.timedelta64(168, "h")
            if share:
                windows[-1] = max(windows[-1], share)
        burn = quote(contract, Terms(sites=[site(place)])).burn_cost
        assert burn == pytest.approx(100 * sum(windows) / 58), place


@pytest.mark.parametrize("radius", [25, 50, 100, 200])
@pytest.mark.parametrize("place", [ISTANBUL, SAN_FRANCISCO])
def test_a_quiet_fault_is_a_thin_record(place, radius):
    terms = Terms(sites=[site(place)], rings=[ring(radius, MAGNITUDE_STEPS)])
    for contract in (world().contract, world(smoothing_km=0).contract):
        assert "thin_record" in codes(quote(contract, terms))


def test_tokyo_is_priced_beyond_its_largest_shock():
    price = quote(world().contract, Terms(sites=[site(TOKYO)], rings=[ring(100, [[8, 1]])]))
    assert price.burn_cost == 0 < price.interval.lower < price.expected_payout
    assert "thin_record" not in codes(price)


@pytest.mark.parametrize(("hours", "paid"), [(168, [0, 100, 0, 25]), (24, [25, 100, 50, 25])])
def test_the_hours_clause_pays_the_largest_once(hours, paid):
    data = shocks([0, 100, 168, 300], [6.5, 7.6, 7.0, 6.6])
    contract = contract_on(data, hours=hours)
    assert settle(contract, HERE, data).payouts.tolist() == paid
    backwards = {name: values[::-1] for name, values in data.items()}
    assert settle(contract, HERE, backwards).payouts.tolist() == paid[::-1]
    assert sum(year.payout for year in by_year(contract, HERE)) == sum(paid)


def test_explosions_and_deep_shocks_do_not_count():
    kinds = ["nuclear explosion", "earthquake", "earthquake"]
    data = shocks([0, 1000, 2000], [7.5] * 3, type=kinds, depth=[0, 300, 70])
    contract = contract_on(data, max_depth_km=70)
    assert settle(contract, HERE, data).payouts.tolist() == [0, 0, 100]
    assert quote(contract, HERE).burn_cost == 5
    with pytest.raises(InputError) as raised:
        settle(contract, HERE, data | {"depth": [None, 300, None]})
    assert (raised.value.column, raised.value.rows) == ("depth", (3,))


def test_the_nevada_tests_are_no_hazard():
    terms = Terms(sites=[site((37.25, -116.4))], rings=[ring(50, [[6, 1]])])
    assert quote(world().contract, terms).burn_cost == 0


@pytest.mark.parametrize("km", [0, 80, 120])
def test_a_copy_is_a_normal_shift_with_a_magnitude_from_the_law(km):
    data = shocks([0], [6.0], longitude=[180.0])
    contract = contract_on(data, smoothing_km=50, rings=[ring(100, [[7, 1]])])
    price = quote(contract, Terms(sites=[site((0, -180 + km / 111.195))]))
    inside = ncx2.cdf((100 / 50) ** 2, 2, (km / 50) ** 2 + 1e-12)
    # With one shock the b-value is 1, so a tenth of the copies are one magnitude larger.
    assert price.expected_payout * 20 / 100 / 0.1 == pytest.approx(inside, abs=3 / 64)
    assert "magnitude_law_assumed" in codes(price)


def test_the_law_and_the_complete_level_are_recovered():
    rng = np.random.default_rng(0)
    # A tapered moment is the lesser of a Pareto one and an exponential one.
    least = 10 ** (1.5 * 5.45)
    moments = least * rng.uniform(size=60_000) ** (-1.5 / 0.8)
    moments = np.minimum(moments, least + rng.exponential(10 ** (1.5 * 8.3), len(moments)))
    magnitudes = (np.log10(moments) / 1.5).round(1)
    assert completeness(magnitudes) == 5.5
    seen = magnitudes[rng.uniform(size=len(moments)) < norm.cdf((magnitudes - 5.7) / 0.12)]
    level = completeness(seen)
    assert 5.9 <= level <= 6.2
    law = MagnitudeLaw.fit(seen[seen >= level], level, None)
    assert law.b_value == pytest.approx(0.8, abs=0.02)
    assert law.corner == pytest.approx(8.3, abs=0.15)


def test_the_world_has_the_usual_law_and_no_table_pays_below_6():
    found = world()
    assert (found.result.complete_from, round(found.result.b_value, 1)) == (6, 1)
    with pytest.raises(InputError, match="complete only from magnitude 6"):
        quote(found.contract, Terms(sites=[site(TOKYO)], rings=[ring(100, [[5.5, 1]])]))


def test_sites_add_up_on_the_same_copies():
    contract, places = world().contract, [TOKYO, (35.44, 139.64), (38.27, 140.87)]
    alone = [quote(contract, Terms(sites=[site(place)])).expected_payout for place in places]
    terms = Terms(sites=[site(place) for place in places])
    copies = contract.covering(terms.exposure).simulated
    assert quote(contract, terms).expected_payout == pytest.approx(sum(alone))
    assert copies.rates @ copies.payouts == pytest.approx(sum(alone))
    assert copies.payouts.max() >= 200

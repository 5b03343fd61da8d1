"""Hot spots, wrong units and faulty files to settle on, and how often sound ones are doubted."""

import numpy as np
import pytest

from tailquote import InputError, Terms, quote, settle
from tailquote.catastrophe import CycloneSpec, calibrate_cyclone_cover
from tests.support import catastrophe as places
from tests.support.catastrophe import MIAMI, atlantic, codes, hazard_table, ring, site, world
from tests.support.weather import rows


def test_a_nest_of_earthquakes_is_not_priced_at_half_its_burn_in_silence():
    hindu_kush = Terms(sites=[site((36.5, 70.8))], rings=[ring(25, [[6, 1]])])
    price = quote(world().contract, hindu_kush)
    assert price.burn_cost > 2 * price.expected_payout and "burn_above_price" in codes(price)


@pytest.mark.parametrize(("fitted", "towns"), [(atlantic, "COAST"), (world, "QUAKE_CITIES")])
def test_few_ordinary_places_are_taken_for_hot_spots(fitted, towns):
    prices = [quote(fitted().contract, Terms(sites=[site(one)])) for one in getattr(places, towns)]
    assert np.mean(["burn_above_price" in codes(price) for price in prices]) <= 0.06


def test_the_public_record_is_not_read_as_miles_an_hour():
    spec = CycloneSpec(first_year=1950, last_year=2025, rings=[ring()], wind_unit="mph")
    with pytest.raises(InputError, match="whose winds are in knots"):
        calibrate_cyclone_cover(hazard_table("atlantic_tracks.csv"), spec)


def test_a_faulty_track_is_doubted_and_the_official_ones_are_not():
    record, contract = hazard_table("atlantic_tracks.csv"), atlantic().contract
    andrew = rows(record, record["sid"] == "AL041992")
    day = andrew["time"].astype("datetime64[D]")
    landfall = np.datetime64("1992-08-24")
    twice = {name: np.tile(values, 2) for name, values in andrew.items()}
    twice["sid"] = np.repeat(["A", "B"], len(day))
    faulty = {
        "west is negative": andrew | {"lon": -andrew["lon"]},
        "More than a day": rows(andrew, np.abs(day - landfall) > np.timedelta64(1, "D")),
        "ends near the cover": rows(andrew, andrew["time"] < landfall + np.timedelta64(7, "h")),
        "a wind of 0": andrew | {"wind": np.where(day == landfall, 0, andrew["wind"])},
        "steps of 5 knots": andrew | {"wind": (andrew["wind"] * 0.514).round()},
        "the same fix": twice,
    }
    for words, table in faulty.items():
        found = settle(contract, Terms(sites=[site(MIAMI)]), table).warnings
        assert any(words in one.message for one in found if one.code == "track_doubtful"), words

    recent = rows(record, record["time"] >= np.datetime64("1990-01-01"))
    everywhere = Terms(sites=[site(town) for town in places.COAST])
    assert "track_doubtful" not in codes(settle(contract, everywhere, recent))


@pytest.mark.parametrize("beside", [[], [site(places.TOKYO, 125)]])
@pytest.mark.parametrize(
    ("fitted", "place", "radius", "steps", "lowest"),
    [
        (world, (-12.05, -77.04), 100, places.MAGNITUDE_STEPS, 6),
        (atlantic, (32.08, -81.09), 50, [[96, 1]], 34),
    ],
)
def test_a_ring_that_the_attachment_cancels_hides_no_thin_record(
    fitted, place, radius, steps, lowest, beside
):
    contract = fitted().contract
    plain = quote(contract, Terms(sites=[site(place)], rings=[ring(radius, steps)]))
    raised = [[level, 0.2 + 0.8 * share] for level, share in steps]
    rings = [ring(radius, raised), ring(300, [[lowest, 0.2]])]
    terms = Terms(sites=[site(place, 125), *beside], rings=rings, attachment=25, limit=100)
    disguised = quote(contract, terms)
    assert beside or disguised.expected_payout == pytest.approx(plain.expected_payout)
    assert "thin_record" in codes(plain) & codes(disguised)


def test_an_ordinary_attachment_at_a_well_tried_place_is_not_thin():
    for fitted, place in ((atlantic, MIAMI), (world, places.TOKYO)):
        price = quote(fitted().contract, Terms(sites=[site(place)], attachment=10))
        assert "thin_record" not in codes(price)


@pytest.mark.parametrize("token", [0.002, 0.02, 0.1, 0.19])
@pytest.mark.parametrize(
    ("fitted", "place", "level", "lowest"),
    [(world, places.ISTANBUL, 7, 6), (atlantic, (42.36, -71.06), 96, 34)],
)
def test_a_wide_ring_that_pays_a_token_hides_no_thin_record(fitted, place, level, lowest, token):
    rings = [ring(50, [[level, 1]]), ring(300, [[lowest, token]])]
    assert "thin_record" in codes(quote(fitted().contract, Terms(sites=[site(place)], rings=rings)))


def test_an_atlantic_cover_says_so_and_doubts_a_pacific_storm():
    contract = atlantic().contract
    assert any("storms of the North Atlantic" in one for one in contract.term_sheet().clauses)
    terms = Terms(sites=[site((16.17, -95.2))], rings=[ring(300, [[64, 1]])])
    track = places.storm([12, 15, 18], [-94, -95, -97], [80, 90, 25])
    for name, is_doubted in (("EP052020", True), ("AL052020", False), ("Storm 5", False)):
        paid = settle(contract, terms, track | {"sid": [name] * 3})
        assert (paid.payouts.sum(), "storm_of_another_basin" in codes(paid)) == (100, is_doubted)


def test_the_public_record_is_not_quietly_called_a_ten_minute_wind():
    spec = CycloneSpec(first_year=2000, last_year=2025, rings=[ring()], wind_averaging_minutes=10)
    fitted = calibrate_cyclone_cover(hazard_table("atlantic_tracks.csv"), spec)
    assert "wind_averaging_unknown" in codes(fitted) - codes(atlantic())

"""What a ring or an area reads of a track, and how that settles."""

from datetime import UTC, datetime

import numpy as np
import pytest

from tailquote import InputError, Terms, by_year, quote, settle
from tailquote.catastrophe import CycloneSpec, calibrate_cyclone_cover
from tailquote.period import CoverPeriod
from tests.support.catastrophe import (
    COAST,
    MIAMI,
    SAN_JUAN,
    TAMPA,
    WIND_STEPS,
    atlantic,
    box,
    codes,
    haversine_km,
    hazard_table,
    ring,
    sampled,
    site,
    step_shares,
    storm,
    storm_contract,
)

KM_A_DEGREE = 6371.0088 * np.pi / 180


@pytest.mark.parametrize(
    ("place", "events", "yearly"),
    [(MIAMI, 17, 6.746032), (SAN_JUAN, 9, 3.571429), (TAMPA, 9, 1.984127)],
)
def test_the_atlantic_record_gives_the_known_burn(place, events, yearly):
    contract, terms = atlantic(smoothing_km=0).contract, Terms(sites=[site(place)])
    price, years = quote(contract, terms), by_year(contract, terms)
    assert (price.expected_payout, price.burn_cost) == pytest.approx((yearly, yearly), abs=1e-6)
    assert (len(years), sum(year.events for year in years)) == (126, events)
    assert "thin_record" not in codes(price)


def test_settling_the_whole_record_pays_its_burn_and_reads_andrew():
    contract, data = atlantic(smoothing_km=0).contract, hazard_table("atlantic_tracks.csv")
    period = CoverPeriod(datetime(1900, 1, 1, tzinfo=UTC), datetime(2026, 1, 1, tzinfo=UTC))
    paid = settle(contract, Terms(sites=[site(MIAMI)]), data, period=period)
    assert paid.payouts.sum() == 850
    (andrew,) = (one for one in paid.events if one.event == "AL041992")
    assert (andrew.name, andrew.wind, andrew.radius_km, andrew.payout) == ("ANDREW", 145, 50, 100)
    assert 25 < andrew.distance_km < 35
    assert len(paid.events) == 2004


def test_a_fine_interpolation_agrees_at_every_third_town():
    """Its tracks are straight in degrees, which strays a little from a great circle."""
    contract, data = atlantic(smoothing_km=0).contract, hazard_table("atlantic_tracks.csv")
    recent = np.array([int(id_[-4:]) >= 1900 for id_ in data["sid"][:-1]])
    joined = recent & (data["sid"][:-1] == data["sid"][1:])
    exact = 0
    for place in COAST[::3]:
        near = haversine_km(data["lat"][:-1], data["lon"][:-1], place) < 900
        starts = np.flatnonzero(joined & near)
        latitudes, longitudes, winds = sampled(data, starts, 400)
        distances = haversine_km(latitudes, longitudes, place)
        record = contract.covering(Terms(sites=[site(place, 1)]).exposure).record
        ours = dict(zip(record.ids, record.payouts, strict=True))
        bounds = []
        for radius in (48, 50, 52):
            shares = step_shares(np.where(distances <= radius, winds, 0).max(axis=1), WIND_STEPS)
            ids, storms = np.unique(data["sid"][starts], return_inverse=True)
            bounds.append(np.zeros(len(ids)))
            np.maximum.at(bounds[-1], storms, shares)
        found = np.array([ours.pop(id_, 0) for id_ in ids])
        assert not ours
        assert np.all((bounds[0] <= found) & (found <= bounds[2])), place
        exact += np.array_equal(found, bounds[1])
    assert exact >= 14


def test_the_wind_is_read_where_the_track_leaves_the_ring():
    track = storm([0, 0], [-2, 2], [60, 140])
    paid = settle(storm_contract(), Terms(sites=[site((0, 0))]), track)
    (reading,) = paid.events
    assert reading.wind == pytest.approx(100 + 20 * 50 / KM_A_DEGREE)
    assert (reading.distance_km, reading.payout) == pytest.approx((0, 50), abs=1e-6)


@pytest.mark.parametrize("longitudes", [[179, -179], [179, 181], [-179, 179]])
@pytest.mark.parametrize("east", [180, -180, 179.9, -179.9])
def test_a_track_crosses_the_date_line_by_the_short_way(longitudes, east):
    track = storm([-17, -17], longitudes, [120, 120])
    terms = Terms(sites=[site((-17, east)), site((-17, 0), 7)])
    assert settle(storm_contract(), terms, track).payouts.sum() == 100


def test_turning_the_globe_changes_no_price():
    data = hazard_table("atlantic_tracks.csv")
    recent = {name: values[-6000:] for name, values in data.items()}
    prices = []
    for turn in (0, 260.2):
        turned = recent | {"lon": (recent["lon"] + turn + 180) % 360 - 180}
        contract = storm_contract(turned, first_year=2016, last_year=2025, smoothing_km=60)
        terms = Terms(sites=[site((26, -80.2 + turn))], rings=[ring(200)])
        prices.append(quote(contract, terms))
    assert prices[0].burn_cost > 0
    for name in ("burn_cost", "expected_payout"):
        assert getattr(prices[1], name) == pytest.approx(getattr(prices[0], name))


def test_a_site_takes_its_best_ring_once_and_sites_add_up_before_the_terms():
    there_and_back = storm([0, 0, 0], [-2, 2, -2], [120, 120, 120])
    rings = [ring(20, [[64, 1]]), ring(100, [[64, 0.4]])]
    sites = [site((0, 0), 10), site((0.5, 0), 100), site((3, 0), 1000)]
    terms = Terms(sites=sites, rings=rings, attachment=15, limit=100, share=0.5)
    paid = settle(storm_contract(), terms, there_and_back)
    assert [(one.site, one.radius_km, one.payout) for one in paid.events] == [
        (1, 20, 10),
        (2, 100, 40),
    ]
    assert paid.payouts.sum() == pytest.approx(0.5 * (50 - 15))


@pytest.mark.parametrize("gap", [None, -99])
def test_a_missing_wind_blocks_settlement_only_inside_a_ring(gap):
    track = storm([0] * 4, [-6, -2, 2, 6], [gap, 100, 100, 100])
    assert settle(storm_contract(), Terms(sites=[site((0, 0))]), track).payouts.sum() == 50
    with pytest.raises(InputError) as raised:
        settle(storm_contract(), Terms(sites=[site((0, -4))]), track)
    assert (raised.value.column, raised.value.rows) == ("wind", (1,))


def test_a_storm_with_no_wind_raises_no_price():
    data = hazard_table("atlantic_tracks.csv")
    blank = data | {"wind": np.where(data["sid"] == "AL122005", np.nan, data["wind"])}
    contract = storm_contract(blank, first_year=1900, last_year=2025)
    price = quote(contract, Terms(sites=[site(SAN_JUAN)]))
    assert price.expected_payout == pytest.approx(3.571429, abs=1e-6)


def test_a_storm_outside_the_period_pays_nothing():
    period = CoverPeriod(datetime(2020, 10, 1, tzinfo=UTC), datetime(2021, 10, 1, tzinfo=UTC))
    track = storm([0, 0], [-2, 2], [120, 120])
    paid = settle(storm_contract(), Terms(sites=[site((0, 0))]), track, period=period)
    assert (paid.payouts.sum(), paid.events[0].wind) == (0, 120)
    assert "rows_outside_period" in codes(paid)


def test_an_area_agrees_with_a_fine_interpolation():
    data, points = hazard_table("atlantic_tracks.csv"), [[64, 10], [113, 40]]
    west, south, east, north = -82.03, 24.52, -79.96, 26.47
    spec = CycloneSpec(
        first_year=1851,
        last_year=2025,
        smoothing_km=0,
        area=box(west, south, east, north),
        payout={"points": points},
    )
    contract = calibrate_cyclone_cover(data, spec).contract
    near = haversine_km(data["lat"][:-1], data["lon"][:-1], MIAMI) < 900
    starts = np.flatnonzero(near & (data["sid"][:-1] == data["sid"][1:]))
    y, x, winds = sampled(data, starts, 1000)
    inside = (west <= x) & (x <= east) & (south <= y) & (y <= north)
    amounts = step_shares(np.where(inside, winds, 0).max(axis=1), points)
    ids = data["sid"][starts]
    total = sum(amounts[ids == id_].max() for id_ in set(ids[amounts > 0]))
    assert quote(contract).burn_cost == pytest.approx(total / 175)
    assert contract.pay(data).amounts.sum() == total > 500
    with pytest.raises(InputError, match="takes no `sites`"):
        quote(contract, Terms(sites=[site(MIAMI)]))


@pytest.mark.parametrize("area", [box(179.5, -1, -179.5, 1), box(179.5, -1, 180.5, 1)])
def test_an_area_may_lie_across_the_date_line(area):
    contract = storm_contract(rings=None, area=area, payout={"points": [[64, 30]]})
    assert contract.pay(storm([0, 0], [178, -178], [90, 90])).amounts.sum() == 30
    assert contract.pay(storm([0, 0], [-2, 2], [90, 90])).amounts.sum() == 0


def test_times_may_come_in_parts_and_names_may_stand_for_ids():
    parts = {"year": [2001, 2001, 2007, 2007], "month": [8, 9, 9, 9], "day": [31, 1, 2, 2]}
    data = parts | {"hour": [18, 0, 6, 12], "name": ["Ana"] * 4, "wind": [120] * 4}
    data |= {"lat": [0.0] * 4, "long": [-1.0, 1.0] * 2}
    contract, terms = storm_contract(data, event="name"), Terms(sites=[site((0, 0.5))])
    assert [year.year for year in by_year(contract, terms) if year.payout] == [2001, 2007]
    assert settle(contract, terms, data).events[0].time == datetime(2001, 9, 1, tzinfo=UTC)
    with pytest.raises(InputError) as raised:
        storm_contract(data | {"day": [31, 31, 2, 2]}, event="name")
    assert (raised.value.column, raised.value.rows) == ("day", (2,))


def test_the_term_sheet_names_the_source_and_the_wind():
    assert "HURDAT2" in atlantic(smoothing_km=0).contract.term_sheet().clauses[0]
    contract = storm_contract(source="JMA", wind_unit="km/h", wind_averaging_minutes=10)
    wording = " ".join(contract.term_sheet().clauses)
    assert all(words in wording for words in ("JMA", "km/h", "10-minute"))

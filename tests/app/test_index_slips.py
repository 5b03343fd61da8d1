"""Careless mistakes in index covers. Each is named, and the sound twin is not doubted."""

import datetime as dt

import numpy as np
import pytest

from tailquote import Terms, settle
from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger
from tailquote.period import CoverPeriod
from tailquote.zones import ZoneIndexSpec, calibrate_zone_index
from tests.support.catastrophe import codes
from tests.support.shared import shared_path, table
from tests.support.weather import rows

YEARS = np.arange(1986, 2026)
RAIN = {"year": YEARS, "rain": np.random.default_rng(0).normal(420, 100, 40).round(1)}
DROUGHT = {
    "index": "rain",
    "direction": "below",
    "payout": {"points": [[300, 100]]},
    "date": "year",
}
STORMS = {"index": "wind_kt", "payout": {"points": [[96, 100]]}, "date": "landfall"}
STORM_YEARS = {"first_year": 1900, "last_year": 2017}


def trigger(data, **fields):
    return calibrate_index_trigger(data, IndexTriggerSpec(**fields)).contract


def test_storms_are_not_taken_for_seasons():
    storms = table("us_hurricanes.csv")
    assert "rows_may_be_events" in codes(trigger(storms, **STORMS, one_per_period=True))
    two_a_year = rows(RAIN, np.arange(40)) | {"year": 1986 + np.arange(40) // 2}
    for sound in (RAIN, two_a_year):
        assert "rows_may_be_events" not in codes(trigger(sound, **DROUGHT, one_per_period=True))


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        (np.arange(40), set()),
        (np.flatnonzero(np.arange(40) % 4 != 1), {"rows_may_be_periods"}),
        (np.r_[0:40, 25:40], {"repeated_events"}),
    ],
)
def test_years_that_are_missing_or_pasted_twice(chosen, expected):
    found = codes(trigger(rows(RAIN, chosen), **DROUGHT, first_year=1986, last_year=2025))
    assert found & {"rows_may_be_periods", "repeated_events"} == expected


def test_a_forgotten_direction():
    forgotten = trigger(RAIN, **DROUGHT | {"direction": "above"}, one_per_period=True)
    assert "pays_in_most_periods" in codes(forgotten)
    assert "pays_in_most_periods" not in codes(trigger(RAIN, **DROUGHT, one_per_period=True))


@pytest.mark.parametrize(("months", "is_doubted"), [(3, True), (1, False)])
def test_the_months_of_one_season_are_not_each_a_season(months, is_doubted):
    contract = trigger(RAIN, **DROUGHT, one_per_period=True)
    days = np.array(["2027-03-28", "2027-04-28", "2027-05-28"], dtype="datetime64[D]")[:months]
    spring = CoverPeriod.of_days(dt.date(2027, 3, 1), dt.date(2027, 5, 31))
    found = settle(contract, Terms(), {"year": days, "rain": np.full(months, 250.0)}, period=spring)
    assert ("several_periods_settled" in codes(found)) == is_doubted


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ("FL", set()),
        ("TX", set()),
        ("FL,AL", {"condition_misses_lists"}),
        ("Florida", {"condition_value_unseen"}),
    ],
)
def test_a_state_that_is_written_another_way(state, expected):
    florida = [{"column": "state", "op": "=", "value": "FL"}]
    contract = trigger(table("us_hurricanes.csv"), **STORMS, **STORM_YEARS, pays_when=florida)
    assert "condition_misses_lists" in codes(contract)
    assert codes(contract.pay({"wind_kt": [140], "state": [state]})) == expected


@pytest.mark.parametrize(("longitude", "is_doubted"), [(-95, False), (80.3, True), (279.7, True)])
def test_a_longitude_in_another_convention(longitude, is_doubted):
    rng = np.random.default_rng(0)
    data = {"wind": rng.uniform(60, 150, 200), "lon": rng.uniform(-98, -60, 200)}
    box = [{"column": "lon", "op": op, "value": edge} for op, edge in ((">=", -83), ("<=", -79))]
    contract = trigger(data, index="wind", payout={"points": [[96, 1]]}, years=50, pays_when=box)
    paid = contract.pay({"wind": [140], "lon": [longitude]})
    assert (paid.amounts[0], "condition_value_unseen" in codes(paid)) == (0, is_doubted)


def test_a_named_storm_that_stands_twice():
    contract = trigger(table("us_hurricanes.csv"), **STORMS, **STORM_YEARS)
    storms = {"name": ["Ian", "Ian", "Lee"], "wind_kt": [130, 130, 130]}
    assert codes(contract.pay(storms)) == {"repeated_events"}
    assert codes(contract.pay(storms | {"name": ["Ian", "Otto", "Lee"]})) == set()


def harvests(name_year=str, spoil=lambda yields: yields):
    rng, years = np.random.default_rng(1), np.arange(1990, 2025)
    rain = rng.normal(0, 1, (3, 35))
    yields = (110 + 2.2 * (years - 1990)) * (1 + 0.12 * rain + rng.normal(0, 0.03, (3, 35)))
    data = {
        "zone": np.repeat(["a", "b", "c"], 35),
        "season": [name_year(year) for year in years.tolist()] * 3,
        "rain": rain.ravel(),
        "yield": spoil(yields).ravel(),
    }
    fields = {"zone": "zone", "period": "season", "index": "rain", "loss": "yield"}
    return calibrate_zone_index(data, ZoneIndexSpec(**fields, coverage_level=0.9))


def test_seasons_of_two_digits_run_on_across_the_century():
    def guarantees(fitted):
        return [zone.guaranteed_yield for zone in fitted.result.zones]

    sound = harvests(lambda year: year)
    assert "yield_out_of_scale" not in codes(sound)
    for short in (lambda year: year % 100, lambda year: f"{year % 100:02}/{(year + 1) % 100:02}"):
        assert guarantees(harvests(short)) == pytest.approx(guarantees(sound))


@pytest.mark.parametrize(("cells", "factor"), [((0, 32), 10), ((slice(None), 34), 0.0628)])
def test_a_yield_with_a_slipped_digit_or_in_another_unit(cells, factor):
    def spoil(yields):
        yields[cells] *= factor
        return yields

    assert "yield_out_of_scale" in codes(harvests(spoil=spoil))


def test_fixes_on_one_day_are_no_copies_and_the_remedy_is_named(api):
    tracks = api.upload(shared_path("data", "hazard", "hurdat2_atlantic_1970_2018.txt"))
    payout = {"kind": "step", "points": [[137, 100]]}
    job = api.calibrate("index_trigger", tracks, index="wind", payout=payout, years=49)
    (said,) = [one["message"] for one in job["warnings"] if one["code"] == "repeated_events"]
    assert "798 events" in said and "Name 'storm' in `event`" in said

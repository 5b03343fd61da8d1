"""Files to settle that would be paid wrongly. Each is named, and the sound twin is not doubted."""

import datetime as dt
from functools import cache

import numpy as np
import pytest

from tailquote import InputError, Terms, settle
from tailquote.experience_rating import ExperienceRatingSpec, calibrate_experience_rating
from tailquote.models import StatedModelSpec, calibrate_stated_model
from tailquote.period import CoverPeriod
from tailquote_app import read_table
from tests.support import catastrophe, weather
from tests.support.catastrophe import codes

LAYER = Terms(attachment=500, limit=1000)
HEADER = "claim,date,paid"
CLAIMS = ["A1,2027-03-01,900", "B2,2027-04-01,1400"]


@cache
def loss_run(event):
    rng = np.random.default_rng(0)
    table = {
        "claim": [f"C{at}" for at in range(100)],
        "date": np.datetime64("2016-01-01") + rng.integers(3653, size=100),
        "paid": 100 * rng.random(100) ** -0.7,
    }
    span = {"date": "date", "first_year": 2016, "last_year": 2025}
    spec = ExperienceRatingSpec(loss="paid", event=event, currency="GBP", **span)
    return calibrate_experience_rating(table, spec).contract


def settled(contract, lines):
    return settle(contract, LAYER, read_table("\n".join(lines).encode()))


@pytest.mark.parametrize("event", [None, "claim"])
@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([HEADER, *CLAIMS], set()),
        ([HEADER, *CLAIMS, "C3,2027-03-01,900"], set()),
        ([HEADER, *CLAIMS, *CLAIMS], {"repeated_events"}),
        (
            [f"{HEADER},valuation date", f"{CLAIMS[0]},2027-06-30", "A1,2027-03-01,950,2027-09-30"],
            {"repeated_events"},
        ),
        ([f"{HEADER},currency", *(f"{claim},GBP" for claim in CLAIMS)], set()),
        ([f"{HEADER},currency", *(f"{claim},JPY" for claim in CLAIMS)], {"currency_contradicted"}),
        ([f"{HEADER},currency", f"{CLAIMS[0]},JPY", f"{CLAIMS[1]},GBP"], {"mixed_currencies"}),
        ([HEADER, "A1,2027-03-01,USD 900", "B2,2027-04-01,USD 1400"], {"currency_contradicted"}),
        (["Amounts in GBP 000", "", HEADER, *CLAIMS], {"unit_contradicted"}),
    ],
)
def test_claims(event, lines, expected):
    assert codes(settled(loss_run(event), lines)) == expected


def test_a_claim_in_two_parts_is_added_up_or_named():
    lines = [f"{HEADER},section", "A1,2027-03-01,400,PD", "A1,2027-03-01,450,BI"]
    joined, apart = settled(loss_run("claim"), lines), settled(loss_run(None), lines)
    assert (joined.payouts.sum(), codes(joined)) == (pytest.approx(350), set())
    assert (apart.payouts.sum(), codes(apart)) == (0, {"repeated_events"})


def test_a_stated_model_doubts_its_claims_too():
    spec = StatedModelSpec(events_per_year=1, severity={"shape": 0.5, "scale": 20}, currency="EUR")
    contract, rows = calibrate_stated_model(spec).contract, ["2027-03-01,$90", "2027-04-01,$70"]
    found = settled(contract, ["date,loss", *rows, *rows])
    assert codes(found) == {"repeated_events", "currency_contradicted"}


def tohoku(**changed):
    every = catastrophe.hazard_table("comcat_m6.csv")
    in_2011 = weather.rows(every, np.char.startswith(every["time"].astype(str), "2011"))
    table = in_2011 | {name: change(in_2011[name]) for name, change in changed.items()}
    sendai, ring = catastrophe.site((38.27, 140.87)), catastrophe.ring(150, [[9, 1]])
    contract = catastrophe.world(max_depth_km=70).contract
    return settle(contract, Terms(sites=[sendai], rings=[ring]), table)


def test_depths_in_metres_are_refused():
    with pytest.raises(InputError, match="divide them by 1,000"):
        tohoku(depth=lambda km: 1000 * km)


@pytest.mark.parametrize(
    ("kind", "paid", "expected"),
    [("ke", 100, set()), ("Tectonic", 100, set()), ("séisme", 0, {"event_type_unknown"})],
)
def test_other_spellings_of_an_earthquake(kind, paid, expected):
    found = tohoku(type=lambda kinds: np.full(len(kinds), kind))
    assert (found.payouts.sum(), codes(found)) == (paid, expected)


def ian(change):
    tracks = catastrophe.hazard_table("atlantic_tracks.csv")
    own = weather.rows(tracks, tracks["sid"] == "AL092022")
    terms = Terms(sites=[catastrophe.site((26.64, -81.87))])
    # With another source, the steps of 5 knots are not there to go by.
    contract = catastrophe.atlantic(smoothing_km=0, source="the agency").contract
    return codes(settle(contract, terms, change(own)))


@pytest.mark.parametrize("factor", [1.151, 1.852, 0.514])
def test_winds_in_another_unit_do_not_suit_their_status(factor):
    def converted(own):
        return own | {"wind": 5 * np.round(np.minimum(own["wind"], 130) * factor / 5)}

    assert (ian(lambda own: own), ian(converted)) == (set(), {"track_doubtful"})


def test_a_track_through_an_area_is_no_repeat():
    area = {"area": catastrophe.box(-1, -1, 1, 1), "payout": {"points": [[64, 100]]}, "rings": None}
    track = catastrophe.storm([0, 0, 0], [-9, 0, 9], [130] * 3)
    paid = catastrophe.storm_contract(**area).pay(track)
    assert paid.amounts.sum() == 100 and "repeated_events" not in codes(paid)


def test_one_fix_a_day_can_miss_the_peak():
    def midnights(own):
        return weather.rows(own, own["time"] == own["time"].astype("datetime64[D]"))

    assert ian(midnights) == {"track_doubtful"}


def season_with(phase, day, **readings):
    table = weather.rows(weather.station("cdo_daily_jfk.csv"), slice(None))
    contract = weather.cover(table, phase, date="DATE", last_year=2019, season=2020).contract
    first, last = contract.rule.calendar.span(2020)
    season = weather.rows(table, np.isin(table["DATE"], weather.days(str(first), str(last))))
    assert codes(contract.pay(season)) == set()
    for name, value in readings.items():
        season[name] = np.where(season["DATE"] == np.datetime64(day), value, season[name])
    return codes(contract.pay(season))


def test_one_day_that_is_unlike_any_on_record():
    lowest, rain = {"kind": "lowest", "columns": ["TMIN"]}, {"kind": "total", "columns": ["PRCP"]}
    frost = weather.phase([[30, 100]], lowest, start="04-01", end="04-30", kind="step")
    assert season_with(frost, "2020-04-25", TMIN=0) == {"index_outside_data"}
    wet = weather.phase([[14, 0], [18, 100]], rain, start="06-01", end="08-31", direction="above")
    assert season_with(wet, "2020-07-04", PRCP=9.99) == {"index_outside_data"}


def test_a_day_of_zeros_from_a_failed_logger():
    found = season_with(weather.HEATING, "2021-01-10", TMAX=0, TMIN=0)
    assert "possible_missing_value_code" in found


def test_annual_limits_are_used_in_the_order_of_the_dates():
    lines = ["D4,2027-12-01,2000", "C3,2027-06-01,2000", "B2,2027-03-01,2000", "A1,2027-02-01,1000"]
    table, terms = read_table("\n".join([HEADER, *lines]).encode()), {"reinstatements": [1, 0.5]}
    for event in (None, "claim"):
        paid = settle(loss_run(event), LAYER.replace(**terms), table)
        assert paid.payouts.tolist() == [500, 1000, 1000, 500]
        assert paid.reinstatement_shares.tolist() == [0, 0.25, 0.75, 0.5]


def test_a_cover_with_no_period_does_not_pay_for_years_unseen():
    found = settled(loss_run(None), [HEADER, *CLAIMS, "C3,2031-03-01,900"])
    assert codes(found) == {"several_years_settled"}


def test_a_misnamed_date_column_is_named():
    period = CoverPeriod.of_days(dt.date(2027, 1, 1), dt.date(2027, 12, 31))
    table = {"day of loss": np.array(["2026-02-02"], dtype="datetime64[D]"), "paid": [900]}
    (warning,) = settle(loss_run(None), LAYER, table, period=period).warnings
    assert (warning.code, "in 'date'" in warning.message) == ("period_not_checked", True)

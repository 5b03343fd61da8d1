"""Careless mistakes on real kinds of file. Each is named, and the sound twin is not doubted."""

from datetime import date

import numpy as np
import pytest

from tailquote.experience_rating import ExperienceRatingSpec, calibrate_experience_rating
from tailquote.models import EventTableSpec, calibrate_event_table
from tailquote.weather import WeatherCoverSpec, calibrate_weather_cover
from tailquote_app import read_table
from tests.support.api import body, problem
from tests.support.shared import shared_path

YEARS = range(2016, 2026)
SPAN = {"date": "date", "first_year": 2016, "last_year": 2025}


def cautions(answer):
    return {one.code for one in answer.warnings if one.severity == "caution"}


def run(seed=0, size=300):
    rng = np.random.default_rng(seed)
    days = np.datetime64("2016-01-01") + np.sort(rng.integers(3653, size=size))
    return {"date": days, "loss": (100 * rng.random(size) ** -0.6).round()}


def rated(data, **fields):
    spec = ExperienceRatingSpec(**{"loss": "loss"} | SPAN | fields)
    return cautions(calibrate_experience_rating(data, spec))


@pytest.mark.parametrize(
    ("top", "sign", "fields", "expected"),
    [
        ("Incurred (£000)", "", {"currency": "GBP"}, {"unit_contradicted"}),
        ("Incurred (£000)", "", {"currency": "GBP", "unit": 1000}, set()),
        ("paid_eur_m", "", {"currency": "EUR", "unit": 1000}, {"unit_contradicted"}),
        ("All amounts in thousands\n\npaid", "", {"currency": "EUR"}, {"unit_contradicted"}),
        ("Claims above £100 000 or £1m since 2000\n\npaid", "", {"currency": "GBP"}, set()),
        ("Incurred (USD)", "", {"currency": "GBP"}, {"currency_contradicted"}),
        ("Incurred", "$", {"currency": "GBP"}, {"currency_contradicted"}),
        ("Incurred", "$", {"currency": "CAD"}, set()),
        ("Audited loss in Europe", "", {"currency": "USD"}, set()),
    ],
)
def test_a_file_that_names_its_money(top, sign, fields, expected):
    *titles, name = top.split("\n")
    lines = [f"A{at},{sign}{loss:g}" for at, loss in enumerate(run(size=30)["loss"])]
    table = read_table("\n".join([*titles, f"claim,{name}", *lines]).encode())
    spec = EventTableSpec(loss=name, years=10, **fields)
    assert cautions(calibrate_event_table(table, spec)) == expected


def test_slips_in_a_loss_run():
    sound = run()
    size, in_2019 = (
        len(sound["loss"]),
        sound["date"].astype("datetime64[Y]") == np.datetime64("2019"),
    )
    assert rated(sound) == set()
    assert "currency_contradicted" in rated(sound | {"Currency": ["USD"] * size}, currency="GBP")
    in_cents = sound | {"loss": sound["loss"] * np.where(in_2019, 100, 1)}
    assert "year_out_of_scale" in rated(in_cents)

    twice = {name: np.tile(values, 2) for name, values in sound.items()}
    valued = np.array(["2025-12-31", "2026-06-30"], "datetime64[D]").repeat(size)
    twice |= {"Valuation date": valued, "loss": twice["loss"] * np.repeat([1, 1.1], size)}
    assert "repeated_events" in rated(twice)

    codes = np.where(np.arange(size) % 3, 0, np.arange(size) + 1)
    assert "event_id_is_placeholder" in rated(sound | {"cat": codes}, event="cat")
    emptied = sound | {"cat": np.where(codes, codes, np.nan)}
    assert "event_id_is_placeholder" not in rated(emptied, event="cat")

    factors = dict.fromkeys(YEARS, 1)
    flags = sound | {"Closed": np.arange(size) % 2}
    assert "open_column_says_closed" in rated(flags, open="Closed", development=factors)
    assert "development_unusual" in rated(sound, development=factors | {2025: 35})


@pytest.mark.parametrize(
    ("levels", "is_doubted"),
    [
        ([4, 4.5, 5, 5, 4.5, 5, 6, 6, 5, 5, 4], True),
        ([1.05] * 11, True),
        ([1.02, 1.03, 1.02, 1.01, 1.04, 1.08, 1.06, 1.03, 1.02, 1.02, 1.03], True),
        ([100, 102, 104, 103, 104, 108, 117, 123, 126, 129, 132], False),
        ((1.03 ** np.arange(11)).tolist(), False),
    ],
)
def test_rates_of_inflation_are_not_taken_for_levels(levels, is_doubted):
    trend = {"date": "date", "to": 2026, "index": dict(zip(range(2016, 2027), levels, strict=True))}
    assert ("trend_index_unusual" in rated(run(), trend=trend)) == is_doubted


@pytest.mark.parametrize(
    ("file", "fields", "code"),
    [
        ("oasis_ept.csv", {"loss": "Loss", "years": 1000}, "table_is_a_curve"),
        ("oasis_melt.csv", {"loss": "MeanLoss", "rate": "ChanceOfLoss"}, "rate_is_not_a_rate"),
        ("rms_style_elt.csv", {"loss": "mean", "years": 10_000}, "rate_column_unused"),
    ],
)
def test_a_models_table_that_is_not_what_it_is_taken_for(file, fields, code):
    table = read_table(shared_path("data", "raw", file))
    assert code in cautions(calibrate_event_table(table, EventTableSpec(**fields)))


@pytest.mark.parametrize(
    ("file", "column", "value", "expected"),
    [
        ("oasis_splt.csv", "SampleId", -1, {"mean_losses_only"}),
        ("oasis_splt.csv", "SampleId", 3, set()),
        ("oasis_qplt.csv", "Quantile", 0.2, {"statistic_priced"}),
    ],
)
def test_one_statistic_of_a_model_is_not_taken_for_its_losses(file, column, value, expected):
    where = [{"column": column, "op": "=", "value": value}]
    spec = EventTableSpec(loss="Loss", date="Period", first_year=1, last_year=1000, where=where)
    fitted = calibrate_event_table(read_table(shared_path("data", "raw", file)), spec)
    assert {one.code for one in fitted.contract.warnings} == expected


def test_oasis_insured_values_are_not_taken_for_losses():
    table = {"event_id": [1, 1, 2, 2], "sidx": [-3, 1, -3, 1], "loss": [900.0, 10, 800, 20]}
    spec = EventTableSpec(loss="loss", years=2, where=[{"column": "sidx", "op": "=", "value": -3}])
    assert cautions(calibrate_event_table(table, spec)) == {"statistic_priced"}


def test_unequal_period_weights_are_named_and_their_remedy_works():
    table = {"Period": [1, 2, 3], "PeriodWeight": [0.6, 0.39, 0.01], "Loss": [10.0, 20, 900]}
    equal = EventTableSpec(loss="Loss", date="Period", first_year=1, last_year=3)
    (warning,) = calibrate_event_table(table, equal).contract.warnings
    assert warning.code == "period_weights_unused"
    assert "22.8 a year" in warning.message
    weighted = calibrate_event_table(table, EventTableSpec(loss="Loss", rate="PeriodWeight"))
    assert (weighted.result.annual_mean, weighted.warnings) == (pytest.approx(22.8), ())


def rms(**changed):
    table = dict(read_table(shared_path("data", "raw", "rms_style_elt.csv")))
    return table | {name: change(table) for name, change in changed.items()}


def cumulated(table):
    order = np.argsort(-table["mean"])
    return np.cumsum(table["rate"][order])[np.argsort(order)]


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("rate", lambda table: table["rate"], set()),
        ("rate", lambda table: table["rate"].round(4), {"rates_rounded"}),
        ("Rate (%)", lambda table: 100 * table["rate"], {"rate_is_not_a_rate"}),
        ("chance", cumulated, {"rate_is_not_a_rate"}),
    ],
)
def test_rates_that_are_not_each_events_own(column, values, expected):
    spec = EventTableSpec(loss="mean", rate=column)
    found = cautions(calibrate_event_table(rms(**{column: values}), spec))
    assert found == {"deviation_column_unused", *expected}


def test_perspectives_are_not_added_up_unseen():
    table = {"EVENTID": [1, 1, 2, 2], "PERSPCODE": ["GU", "GR"] * 2, "loss": [9.0, 7, 5, 4]}
    spec = EventTableSpec(loss="loss", years=10, event="EVENTID")
    assert cautions(calibrate_event_table(table, spec)) == {"mixed_samples"}


def test_two_kinds_of_mean_are_not_two_samples():
    table = read_table(shared_path("data", "raw", "oasis_mplt.csv"))
    periods = {"date": "Period", "first_year": 1, "last_year": 1000, "sample": "SampleType"}
    found = cautions(calibrate_event_table(table, EventTableSpec(loss="MeanLoss", **periods)))
    assert found == {"mixed_samples", "deviation_column_unused"}


@pytest.mark.parametrize(("day", "is_doubted"), [("1900-01-01", True), ("2012-01-01", False)])
def test_a_date_that_stands_for_none(day, is_doubted):
    data = run()
    data["date"][np.argsort(data["loss"])[-5:]] = np.datetime64(day)
    assert ("placeholder_dates" in rated(data)) == is_doubted


@pytest.mark.parametrize(("column", "is_doubted"), [("Valued at", True), ("date", False)])
def test_a_trend_from_the_day_of_valuation(column, is_doubted):
    data = run() | {"Valued at": np.full(300, np.datetime64("2025-12-31"))}
    trend = {"date": column, "annual_rate": 0.05, "to": 2026}
    assert ("trend_date_unusual" in rated(data, trend=trend)) == is_doubted


def test_claims_that_are_not_marked_closed_are_open():
    data, factors = run(), dict.fromkeys(YEARS, 1.0) | {2024: 1.3, 2025: 1.6}
    is_open = data["date"] > np.datetime64("2024-06-30")

    def fitted(name, marks):
        spec = ExperienceRatingSpec(loss="loss", open=name, development=factors, **SPAN)
        return calibrate_experience_rating(data | {name: np.where(is_open, *marks)}, spec)

    spelt, blank = fitted("status", ("Open", "Closed")), fitted("status", (None, "Closed"))
    assert blank.result == spelt.result
    assert "open_column_says_closed" in cautions(fitted("Final?", ("No", "Yes")))


@pytest.mark.parametrize(
    ("fields", "remedy"),
    [
        ({"trend": {"date": "date", "annual_rate": 1.05, "to": 2026}}, "write 0.05"),
        ({"trend": {"date": "date", "annual_rate": 5, "to": 2026}}, "5% is 0.05"),
        ({"reported_share": {2025: 1.25}}, "is 0.8 known"),
    ],
)
def test_a_factor_is_not_taken_for_a_percentage(api, fields, remedy):
    spec = {"loss": "loss", **SPAN, **fields}
    refused = api.submit("calibrations", "experience_rating", api.upload(run()), **spec)
    assert remedy in problem(refused, 422)["detail"]


@pytest.mark.parametrize(("years_on", "is_doubted"), [(-1, True), (1, False)])
def test_publishing_a_price_in_an_earlier_years_money(api, years_on, is_doubted):
    trend = {"date": "date", "annual_rate": 0.05, "to": date.today().year + years_on}
    job = api.calibrate("event_table", api.upload(run()), loss="loss", trend=trend, **SPAN)
    found = {notice["code"] for notice in api.publish(job["contract_id"])["warnings"]}
    assert ("trend_stops_short" in found) == is_doubted


def test_a_reinstatement_that_the_aggregate_limit_forbids_is_referred(api):
    contract_id, broker = api.model_contract(), api.with_role("broker")
    api.publish(contract_id)
    terms = {"attachment": 50, "limit": 30, "reinstatements": [2]}
    assert broker.quote(contract_id, aggregate_limit=60, **terms)["status"] == "open"
    capped = {"contract_id": contract_id, "aggregate_limit": 30, **terms}
    problem(broker.post("/v1/quotes", json=capped), 422, "refer_to_underwriter")


def test_a_level_in_place_of_a_tail_share_and_a_dead_quote_in_the_book(api):
    contract_id = api.model_contract()
    declined = body(api.step(api.quote(contract_id, limit=10), "decline"))
    fields = {"quote_ids": [declined["id"]], "tail_share": 0.99, "simulated_years": 1000}
    job = body(api.submit("analyses", "portfolio_risk", **fields), 201)
    found = {notice["code"] for notice in job["warnings"]}
    assert {"tail_share_may_be_level", "ended_quotes_counted"} <= found
    refused = api.post("/v1/quotes", json={"contract_id": contract_id, "share": 50})
    assert "50% is 0.5" in problem(refused, 422)["detail"]


WINTER = {"kind": "degree_days", "columns": ["TMAX", "TMIN"], "below": 65}
RAIN = {"kind": "total", "columns": ["PRCP"]}


@pytest.fixture(scope="module")
def jfk():
    table = read_table(shared_path("data", "hazard", "cdo_daily_jfk.csv"))
    return {name: table[name] for name in ("DATE", "TMAX", "TMIN", "PRCP")}


def cover(data, index, start, end, **fields):
    phase = {"start": start, "end": end, "index": index, "payout": {"points": [[14, 1]]}}
    spec = WeatherCoverSpec(date="DATE", phases=[phase], **fields)
    return calibrate_weather_cover(data, spec).contract


def between(data, first, last):
    kept = (data["DATE"] >= np.datetime64(first)) & (data["DATE"] <= np.datetime64(last))
    return {name: values[kept].copy() for name, values in data.items()}


def test_part_of_a_season_in_another_unit_or_stuck_at_zero(jfk):
    heating, rain = cover(jfk, WINTER, "11-01", "03-31"), cover(jfk, RAIN, "06-01", "08-31")
    winter, summer = (
        between(jfk, "2015-11-01", "2016-03-31"),
        between(jfk, "2021-06-01", "2021-08-31"),
    )
    in_celsius, stuck = ({name: one.copy() for name, one in winter.items()} for _ in range(2))
    for name in ("TMAX", "TMIN"):
        in_celsius[name][-31:] = (winter[name][-31:] - 32) / 1.8
        stuck[name][10:15] = 0
    in_millimetres = summer["PRCP"] * np.where(np.arange(92) < 15, 25.4, 1)
    for contract, table in (
        (heating, in_celsius),
        (heating, stuck),
        (rain, summer | {"PRCP": np.zeros(92)}),
        (rain, summer | {"PRCP": in_millimetres}),
    ):
        assert "index_outside_data" in cautions(contract.pay(table))


def test_real_seasons_that_the_price_never_saw_are_seldom_doubted(jfk):
    heating = cover(jfk, WINTER, "11-01", "03-31", last_year=1999)
    rain = cover(jfk, RAIN, "06-01", "08-31", last_year=1999)
    doubted = [
        "index_outside_data" in cautions(contract.pay(between(jfk, first, last)))
        for year in range(2000, 2022)
        for contract, first, last in (
            (heating, f"{year}-11-01", f"{year + 1}-03-31"),
            (rain, f"{year}-06-01", f"{year}-08-31"),
        )
    ]
    assert np.mean(doubted) <= 0.05

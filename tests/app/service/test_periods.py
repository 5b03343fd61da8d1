"""Whom and when a cover is for."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.api import body, problem

LAYER = {"attachment": 20, "limit": 30}


def day(offset):
    return (datetime.now(UTC) + timedelta(days=offset)).date().isoformat()


def period(quote):
    return [datetime.fromisoformat(quote[end]) for end in ("inception", "expiry")]


def codes(answer):
    return {notice["code"] for notice in answer["warnings"]}


@pytest.fixture(scope="module")
def broker(api):
    return api.with_role("broker")


@pytest.fixture(scope="module")
def waiting(api):
    return api.publish(api.model_contract(), waiting_days=14)["id"]


@pytest.fixture(scope="module")
def seasonal(api):
    table = {"kind": "step", "points": [[80, 10], [100, 50]]}
    seasons = api.upload({"wind": list(range(60, 120))})
    job = api.calibrate("index_trigger", seasons, index=["wind"], payout=table, one_per_period=True)
    return job["contract_id"]


def test_a_brokers_cover_starts_after_the_waiting_days_and_runs_a_year(broker, waiting):
    quote = broker.quote(waiting, **LAYER)
    assert quote["inception"] is quote["expiry"] is None
    bound = body(broker.step(quote, "bind"))
    start, end = period(bound)
    assert start - datetime.fromisoformat(bound["decided_at"]) == timedelta(days=14)
    assert (end - start).days in (365, 366)


def test_a_broker_cannot_start_too_soon_or_too_late(api, broker, waiting):
    quote = broker.quote(waiting, **LAYER, inception=day(13))
    problem(broker.step(quote, "bind"), 409, "inception_passed")
    problem(broker.step(quote, "bind", inception=day(368)), 422, "inception_too_late")
    bound = body(broker.step(quote, "bind", inception=day(15), insured="Harbour Mills"))
    assert (bound["inception"], bound["insured"]) == (f"{day(15)}T00:00:00Z", "Harbour Mills")
    request = {"contract_id": waiting, **LAYER, "inception": day(500)}
    problem(broker.post("/v1/quotes", json=request), 422, "inception_too_late")


@pytest.mark.parametrize(
    ("given", "inception", "expiry"),
    [
        ("2020-02-29", "2020-02-29T00:00:00Z", "2021-03-01T00:00:00Z"),
        ("2020-01-01T00:30:00+02:00", "2019-12-31T22:30:00Z", "2020-12-31T22:30:00Z"),
        ("2020-06-01T12:00", "2020-06-01T12:00:00Z", "2021-06-01T12:00:00Z"),
    ],
)
def test_staff_may_backdate_and_times_are_in_utc(api, waiting, given, inception, expiry):
    quote = api.quote(waiting, **LAYER, inception=given)
    body(api.step(quote, "bind"))
    stored = body(api.get(f"/v1/quotes/{quote['id']}"))
    assert (stored["inception"], stored["expiry"]) == (inception, expiry)


@pytest.mark.parametrize(
    "wrong",
    [
        *({"inception": when} for when in (2027, "2027", "01/02/2027", "9999-12-31")),
        {"metadata": {str(n): "" for n in range(51)}},
        {"metadata": {"count": 1}},
    ],
)
def test_a_doubtful_time_or_metadata_is_refused(api, contract_id, wrong):
    refusal = problem(api.post("/v1/quotes", json={"contract_id": contract_id, **wrong}), 422)
    assert refusal["field"].startswith(next(iter(wrong)))


def test_lists_filter_by_insured_period_and_metadata(api):
    contract_id, tags = api.model_contract(), {'désk "a".b': "x=1", "region": "north"}
    first = api.quote(contract_id, insured="One", inception="2020-01-01", metadata=tags)
    second = api.quote(contract_id, insured="Two", inception="2020-07-01T12:00:00Z")
    api.quote(contract_id, inception="2020-03-01", metadata={"region": "south"})
    for quote in (first, second):
        body(api.step(quote, "bind"))

    def found(**filters):
        page = body(api.get("/v1/quotes", params={"contract_id": contract_id, **filters}))
        return [quote["insured"] for quote in page["data"]]

    assert first["metadata"] == tags
    assert found(insured="One") == found(expiry="2021-01-01") == ["One"]
    assert found(inception="2020-07-01") == found(in_force_on="2021-01-01") == ["Two"]
    assert found(in_force_on="2020-07-01") == ["Two", "One"]
    assert found(in_force_on="2020-07-01T11:00:00Z") == ["One"]
    assert found(metadata=['désk "a".b=x=1', "region=north"]) == ["One"]
    assert found(**{"metadata[region]": "north"}) == ["One"]
    assert found(metadata="region=North") == found(in_force_on="2019-12-31") == []


def test_a_seasons_cover_is_for_the_published_period_until_sales_close(api, broker, seasonal):
    assert "no_period" in codes(api.publish(seasonal))
    dates = {"period_start": day(30), "period_end": day(120), "sales_close": day(10)}
    assert not codes(api.publish(seasonal, **dates)) & {"no_period", "sales_closed"}
    first, late, stale = (broker.quote(seasonal) for _ in range(3))
    assert [end.date().isoformat() for end in period(first)] == [day(30), day(120)]
    problem(broker.step(first, "bind", inception=day(60)), 422, "period_is_fixed")
    assert period(body(broker.step(first, "bind"))) == period(first)

    assert "sales_closed" in codes(api.publish(seasonal, **dates | {"sales_close": day(-1)}))
    problem(broker.step(late, "bind"), 409, "sales_closed")
    api.publish(seasonal, **dates | {"period_start": day(-5)})
    problem(broker.step(stale, "bind"), 409, "period_changed")
    problem(broker.step(broker.quote(seasonal), "bind"), 409, "inception_passed")


def test_a_settlement_says_what_it_could_not_check(api, contract_id):
    undated, dated = api.quote(contract_id), api.quote(contract_id, inception="2020-01-01")
    rows = [{"loss": 50}]
    assert codes(body(api.step(undated, "payouts", rows=rows))) == {"quote_not_bound"}
    for quote, expected in ((undated, set()), (dated, {"period_not_checked"})):
        body(api.step(quote, "bind"))
        settled = body(api.step(quote, "payouts", rows=rows))
        assert (settled["payouts"], codes(settled)) == ([50], expected)


def test_rows_outside_the_period_pay_nothing_and_use_up_no_limit(api):
    years = [2000 + n // 4 for n in range(40)]
    history = {"day": [f"{year}-06-01" for year in years], "loss": [10.0 + n for n in range(40)]}
    span = {"date": "day", "first_year": 2000, "last_year": 2009}
    job = api.calibrate("event_table", api.upload(history), loss="loss", **span)
    quote = api.quote(job["contract_id"], limit=30, aggregate_limit=50, inception="2020-01-01")
    body(api.step(quote, "bind"))
    days = ["2019-12-31", "2020-01-01", "2021-01-01", "2020-12-31"]
    settled = body(api.step(quote, "payouts", rows=[{"day": one, "loss": 40} for one in days]))
    assert settled["payouts"] == [0, 30, 0, 20]
    assert "rows_outside_period" in codes(settled)
    assert not codes(settled) & {"period_not_checked", "rows_on_edge_of_period"}
    problem(api.step(quote, "payouts", rows=[{"day": None, "loss": 40}]), 422)

    noon = api.quote(job["contract_id"], inception="2020-01-01T12:00:00Z")
    settled = body(api.step(noon, "payouts", rows=[{"day": "2020-01-01", "loss": 40}]))
    assert settled["payouts"] == [40] and "rows_on_edge_of_period" in codes(settled)

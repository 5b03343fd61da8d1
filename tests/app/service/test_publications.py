"""The limits that publishing sets."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.api import Api, body, problem
from tests.support.processes import Server

LAYER = {"attachment": 20, "limit": 30}


def codes(answer):
    return {notice["code"] for notice in answer["warnings"]}


@pytest.fixture(scope="module")
def broker(api):
    return api.with_role("broker")


def bind(client, contract_id, **terms):
    return client.step(client.quote(contract_id, **LAYER | terms), "bind")


def test_capacity_counts_the_share_and_a_cancellation_frees_it(api, broker):
    contract_id = api.publish(api.model_contract(currency="DKK", unit=1e6), capacity=45)["id"]
    first = body(bind(broker, contract_id))
    refusal = problem(bind(broker, contract_id), 409, "capacity_exhausted")
    assert "15" not in refusal["detail"]
    assert "15" in problem(bind(api, contract_id), 409, "capacity_exhausted")["detail"]
    for _ in range(5):
        body(bind(broker, contract_id, share=0.1))
    problem(bind(broker, contract_id, share=0.001), 409, "capacity_exhausted")

    problem(api.step(first, "cancel"), 422)
    cancelled = body(api.step(first, "cancel", reason="Bound in error"))
    assert (cancelled["status"], cancelled["cancellation_reason"]) == (
        "cancelled",
        "Bound in error",
    )
    problem(api.step(first, "cancel", reason="Again"), 409, "quote_cancelled")
    assert "cancellation_reason" not in body(broker.get(f"/v1/quotes/{first['id']}"))
    totals = body(api.get("/v1/portfolio", params={"contract_id": contract_id}))["data"]
    assert {group["status"]: group["count"] for group in totals} == {"bound": 5, "open": 3}
    body(bind(broker, contract_id))


def test_capacity_is_the_most_in_force_at_one_time(api):
    contract_id = api.publish(api.model_contract(), capacity=60)["id"]
    # The third overlaps both of the first two, which follow one another.
    for inception in ("2020-01-01", "2021-01-01", "2020-07-01", "2021-07-01", "2019-07-01"):
        body(bind(api, contract_id, inception=inception))
    problem(bind(api, contract_id, inception="2019-01-02"), 409, "capacity_exhausted")
    body(bind(api, contract_id, inception="2019-01-01"))


def test_a_capacity_refuses_a_cover_with_no_limit(api, broker):
    contract_id = api.publish(api.model_contract())["id"]
    earlier, unbound = broker.quote(contract_id), broker.quote(contract_id)
    body(broker.step(earlier, "bind"))
    assert "unlimited_cover_in_force" in codes(api.publish(contract_id, capacity=100))
    problem(broker.step(unbound, "bind"), 409, "capacity_exhausted")
    problem(broker.post("/v1/quotes", json={"contract_id": contract_id}), 422, "limit_required")


def test_an_organisations_keys_share_its_quotes_and_its_capacity(api, broker):
    contract_id = api.publish(api.model_contract(), capacity_per_broker=50)["id"]
    old, new = (api.with_role("broker", organisation=contract_id) for _ in range(2))
    colleague = api.with_role("underwriter", organisation=contract_id)
    quote, staffs = old.quote(contract_id, **LAYER), colleague.quote(contract_id, **LAYER)
    assert api.delete(f"/v1/keys/{old.key_id}").status_code == 204
    assert [one["id"] for one in body(new.get("/v1/quotes"))["data"]] == [quote["id"]]
    problem(new.get(f"/v1/quotes/{staffs['id']}"), 404)
    problem(broker.step(quote, "bind"), 404)
    body(new.step(quote, "bind"))
    problem(bind(new, contract_id), 409, "capacity_exhausted")
    body(bind(broker, contract_id))


def test_binds_that_race_on_two_processes_never_pass_the_capacity(api, server, broker):
    contract_id = api.publish(api.model_contract(), capacity=150)["id"]
    quotes = [broker.quote(contract_id, **LAYER) for _ in range(24)]
    with Server(server.database_url, "--no-worker") as second, ThreadPoolExecutor(12) as pool:
        clients = [broker, Api(second.url, broker.key)] * 12
        body(clients[1].get("/v1/quotes"))
        answers = list(pool.map(lambda client, quote: client.step(quote, "bind"), clients, quotes))
    assert sorted(answer.status_code for answer in answers) == [200] * 5 + [409] * 19


def test_a_quote_priced_across_a_withdrawal_cannot_be_bound(api, broker):
    contract_id = api.publish(api.model_contract(events_per_year=300))["id"]
    slow = [{"limit": 20 + n, "attachment": 15, "aggregate_deductible": 100} for n in range(8)]
    with ThreadPoolExecutor(len(slow)) as pool:
        asked = [pool.submit(api.quote, contract_id, **terms) for terms in slow]
        asked[0].result()
        body(api.post(f"/v1/contracts/{contract_id}/withdraw"))
        api.publish(contract_id)
    quotes = [one.result() for one in asked]
    assert quotes[0]["publication_version"] == 1
    for quote in quotes:
        expected = 409 if quote["publication_version"] == 1 else 200
        assert api.step(quote, "bind").status_code == expected


def test_publishing_again_leaves_open_quotes_as_they_are(api, broker):
    contract_id = api.publish(api.model_contract())["id"]
    quote = broker.quote(contract_id, **LAYER)
    api.publish(contract_id, brokerage=0.2)
    assert body(broker.step(quote, "bind"))["premium"] == quote["premium"]


def test_the_minimum_rate_on_line_is_a_floor(api, broker):
    contract_id = api.publish(api.model_contract(), minimum_rate_on_line=0.02)["id"]
    remote = broker.quote(contract_id, attachment=2000, limit=100, share=0.5)
    assert (remote["premium"], remote["rate_on_line"]) == pytest.approx((1, 0.02))
    assert (
        broker.quote(contract_id, **LAYER)["premium"] == api.quote(contract_id, **LAYER)["premium"]
    )


def test_brokers_see_the_title_and_never_the_name(api, broker):
    contract_id = api.model_contract(name="Thin margin, do not renew")
    api.publish(contract_id, title=contract_id)
    assert "Thin" not in broker.get(f"/v1/contracts/{contract_id}").text
    for name, count in (("Thin margin, do not renew", 0), (contract_id, 1)):
        found = body(broker.get("/v1/contracts", params={"name": name}))["data"]
        assert [contract["name"] for contract in found] == [contract_id] * count


def test_publishing_warns_of_each_missing_guard(api):
    contract_id = api.model_contract()
    assert codes(api.publish(contract_id)) == {"no_margin", "no_max_limit", "no_capacity"}
    sound = {"max_limit": 50, "capacity": 500}
    loaded = {"principle": {"kind": "expected_value", "loading": 0.2}}
    assert codes(api.publish(contract_id, **sound, **loaded)) == set()
    assert codes(api.publish(api.model_contract(loading=0.1), **sound)) == set()
    waived = api.publish(contract_id, **sound, **loaded, accepted_warnings=["never_pays"])
    assert codes(waived) == {"warning_not_waived"}
    assert body(api.get(f"/v1/contracts/{contract_id}"))["warnings"] == []


def test_a_publication_that_cannot_work_is_refused(api):
    per_event = api.calibrate("stated_model", severity={"shape": 0.3, "scale": 5})["contract_id"]
    soon = datetime.now(UTC) + timedelta(days=30)
    start, end = soon.isoformat(), (soon + timedelta(days=90)).isoformat()
    for fields, code in [
        ({"principle": {"kind": "standard_deviation", "loading": 0.1}}, "needs_frequency"),
        ({"period_start": start, "period_end": end}, "period_not_used"),
        ({"period_start": start}, "invalid_request"),
        ({"period_start": end, "period_end": start}, "invalid_request"),
        ({"minimum_rate_on_line": 2}, "invalid_request"),
    ]:
        problem(api.post(f"/v1/contracts/{per_event}/publish", json=fields), 422, code)
    assert body(api.get(f"/v1/contracts/{per_event}"))["status"] == "draft"


def test_a_swap_is_never_sold_by_a_broker_alone(api, broker):
    method = next(
        m for m in body(api.get("/v1/methods"))["data"] if m["name"] == "ruin_reinsurance"
    )
    data = api.upload(api.get("/v1/methods/ruin_reinsurance/example").content)
    spec = method["example"] | {
        "dataset_id": data["id"],
        "cover": "derivative",
        "index_loading": 1.0,
    }
    swap = api.calibrate(spec.pop("method"), **spec)["contract_id"]
    for limits in ({"max_limit": 50}, {"capacity": 50}):
        problem(api.post(f"/v1/contracts/{swap}/publish", json=limits), 422, "cannot_be_quoted")
    assert "always_referred" in codes(api.publish(swap))
    problem(broker.post("/v1/quotes", json={"contract_id": swap}), 422, "refer_to_underwriter")

"""Renaming, archiving and searching, and rates that were typed in per cent."""

import uuid

from tailquote_app.client import Client
from tests.support.api import body, problem


def found(caller, collection, **filters):
    return [one["id"] for one in body(caller.get(f"/v1/{collection}", params=filters))["data"]]


def codes(answer):
    return [notice["code"] for notice in answer["warnings"]]


def test_a_contract_is_renamed_archived_and_restored(api):
    contract_id, name = api.model_contract(name="Trial"), uuid.uuid4().hex
    path, quote = f"/v1/contracts/{contract_id}", api.quote(contract_id, limit=5)
    with Client(api.url, api.key) as client:
        assert client.rename(contract_id, name).name == name
        client.publish(contract_id)
        problem(api.post(f"{path}/archive"), 409, "contract_published")
        assert api.step(quote, "bind").is_success
        client.withdraw(contract_id)
        assert client.archive(contract_id).archived_at
        assert found(api, "contracts", name=name) == []
        assert found(api, "contracts", name=name, archived=True) == [contract_id]
        assert found(api, "quotes", contract_id=contract_id, status="bound") == [quote["id"]]
        problem(api.post(f"{path}/publish"), 409, "contract_archived")
        assert client.restore(contract_id).archived_at is None
    assert found(api, "contracts", name=name) == [contract_id]
    trail = body(api.get("/v1/audit", params={"resource_id": contract_id}))["data"]
    details = {entry["action"]: entry["details"] for entry in trail}
    assert details["contract.renamed"] == {"from": "Trial", "to": name}
    assert {"contract.archived", "contract.restored"} <= details.keys()


def test_lists_are_searched_by_words_in_any_case(api):
    tag = uuid.uuid4().hex
    name = f"Århus (Havn) 100% {tag}"
    contract_id = api.model_contract(name=name)
    api.upload({"loss": [1, 2]}, name=name)
    api.with_role("viewer", name=name)
    api.quote(contract_id, limit=5)
    for collection in ("contracts", "calibrations", "datasets", "keys", "quotes"):
        assert len(found(api, collection, search=f"{tag.upper()} åRHUS (havn 0%")) == 1
    for absent in ("1%0", "H_vn", "Å.hus", "Å[", "\\"):
        assert found(api, "contracts", search=f"{tag} {absent}") == []


def test_a_broker_cannot_search_for_what_it_cannot_see(api):
    tag, broker = uuid.uuid4().hex, api.with_role("broker")
    contract_id = api.publish(api.model_contract(name=f"Thin {tag}"), title=f"Fire {tag}")["id"]
    quote = broker.quote(contract_id, attachment=20, limit=30, insured="Harbour Mills")
    assert found(broker, "contracts", search=f"fire {tag}") == [contract_id]
    assert found(broker, "quotes", search="mills") == [quote["id"]]
    assert found(broker, "contracts", search=f"thin {tag}") == []
    assert found(broker, "quotes", search="thin") == []


def test_a_rate_above_5_warns_that_it_may_be_a_percentage(api, contract_id):
    loading, reinstatement = "loading_may_be_percentage", "reinstatement_may_be_percentage"
    layer = {"attachment": 200, "limit": 30}
    for rate, expected in ((5, []), (20, [loading, reinstatement])):
        principle = {"kind": "expected_value", "loading": rate}
        quote = api.quote(contract_id, **layer, principle=principle, reinstatements=[1, rate])
        assert codes(quote) == expected
    assert "write 0.2" in quote["warnings"][0]["message"]

    doubtful = api.model_contract(loading=20)
    assert codes(api.quote(doubtful, **layer)) == [loading]
    published = api.publish(doubtful, principle=principle, max_reinstatement_rate=100)
    assert {loading, reinstatement} <= set(codes(published))
    # The underwriter was told, and a broker must not learn the loading.
    seen = api.with_role("broker").quote(doubtful, **layer, reinstatements=[100])
    assert codes(seen) == [reinstatement]

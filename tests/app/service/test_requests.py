"""What every route shares: errors, lists, ids and sizes."""

import re

import pytest

from tests.support.api import Api, body, problem


def test_lists_are_newest_first_and_pages_do_not_overlap(api, contract_id):
    made = [api.quote(contract_id, limit=n, reference="paged")["id"] for n in range(1, 6)]
    params, seen, more = {"reference": "paged", "limit": 2}, [], []
    for _ in range(3):
        page = body(api.get("/v1/quotes", params=params))
        seen += [quote["id"] for quote in page["data"]]
        more.append(page["has_more"])
        params["starting_after"] = seen[-1]
    assert (seen, more) == (made[::-1], [True, True, False])


@pytest.mark.parametrize(
    "query", ["limit=0", "limit=x", "starting_after=nothing", "staus=bound", "reference=%00"]
)
def test_a_wrong_filter_is_named_and_never_ignored(api, query):
    assert problem(api.get(f"/v1/quotes?{query}"), 422)["field"] == query.split("=")[0]


def test_text_stays_text_in_a_query(api, contract_id):
    reference = "'; DROP TABLE quotes; -- 100% <b>ü</b>"
    quote = api.quote(contract_id, limit=1, reference=reference)
    assert body(api.get("/v1/quotes", params={"reference": reference}))["data"] == [quote]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"{",
        b"[]",
        b"null",
        b"\xff\xfe\x00",
        b"[" * 100_000,
        b'{"contract_id": "x", "limit": NaN}',
        b'{"contract_id": "x", "limit": 1e999}',
        b'{"contract_id": "x", "limit": ' + b"9" * 5000 + b"}",
        b'{"contract_id": "\\ud800"}',
        b'{"contract_id": "x", "\\ud800": 1}',
        b'{"contract_id": "x", "reference": "\\u0000"}',
    ],
    ids=lambda content: repr(content[-24:]),
)
def test_a_broken_body_is_a_problem(api, content):
    answer = api.post("/v1/quotes", content=content)
    assert answer.status_code in (400, 422)
    problem(answer, answer.status_code)


def test_json_is_read_whatever_curl_calls_it(api, contract_id):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    answer = api.post(
        "/v1/quotes/preview", content=f'{{"contract_id": "{contract_id}"}}', headers=form
    )
    assert body(answer)["contract_id"] == contract_id


def test_a_large_body_is_refused_with_or_without_a_length(api):
    problem(api.post("/v1/quotes", content=b" " * 1_100_000), 413, "too_large")
    problem(api.post("/v1/quotes", content=iter([b" " * 100_000] * 11)), 413, "too_large")


@pytest.mark.parametrize(
    "collection", ["datasets", "calibrations", "analyses", "contracts", "quotes"]
)
@pytest.mark.parametrize("name", ["nothing", "%00", "quo_" + "0" * 28])
def test_an_unknown_id_is_not_found(api, collection, name):
    problem(api.get(f"/v1/{collection}/{name}"), 404, "not_found")


def test_an_unknown_route_or_verb_is_a_problem(api):
    problem(api.get("/v1/nothing"), 404)
    problem(api.put("/v1/quotes"), 405)


def test_an_answer_carries_its_request_id(api):
    assert (
        api.get("/healthz", headers={"X-Request-Id": "mine-1"}).headers["x-request-id"] == "mine-1"
    )
    assert (
        api.get("/healthz", headers={"X-Request-Id": "a b"}).headers["x-request-id"][:4] == "req_"
    )


def test_the_api_docs_load_nothing_from_elsewhere(api):
    anyone = Api(api.url, None)
    assets = re.findall(r'(?:src|href)="([^"]+)"', anyone.get("/docs").text)
    assert len(assets) >= 2
    assert all(asset.startswith("/") and anyone.get(asset).status_code == 200 for asset in assets)


def test_metrics_count_requests_by_route_and_jobs_by_status(api, contract_id):
    api.get(f"/v1/contracts/{contract_id}")
    text = api.get("/metrics").text
    assert 'route="/v1/contracts/{contract_id}",status="200"' in text
    assert contract_id not in text
    assert re.search(r'tailquote_jobs\{status="succeeded"\} [1-9]', text)
    assert "tailquote_workers 1.0" in text


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/", "/v1/methods"])
def test_head_is_a_get_without_its_body(api, path):
    head, whole = api.head(path), api.get(path)
    assert (head.status_code, head.content) == (200, b"")
    assert head.headers["content-length"] == whole.headers["content-length"]


@pytest.mark.parametrize("lines", [("respond-async", "wait=200"), ("wait=200", "return=minimal")])
def test_a_wait_is_heard_on_any_prefer_line(api, lines):
    severity = {"kind": "gpd", "shape": 0.2, "scale": 1}
    request = {"method": "stated_model", "events_per_year": 2, "severity": severity}
    answer = api.post("/v1/calibrations", json=request, headers=[("Prefer", one) for one in lines])
    assert body(answer, 201)["status"] == "succeeded"

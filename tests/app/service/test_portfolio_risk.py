"""The book's risk over HTTP: which quotes it takes, its table, and whether it is out of date."""

import io

import polars as pl
import pytest

from tailquote.registry import methods
from tests.support.api import body, problem
from tests.support.examples import Examples
from tests.support.marks import mainly_on, thorough
from tests.support.portfolio import TEN_YEARS, TEN_YEARS_SPEC, check_alone
from tests.support.processes import Server


@pytest.fixture
def api(database_url):
    """A book of its own, because the default book is every bound quote."""
    with Server(database_url) as server:
        yield server.api


def roll_up(api, **fields):
    job = body(api.submit("analyses", "portfolio_risk", **fields), 201)
    assert job["status"] == "succeeded", job["error"]
    return job


@mainly_on("postgresql")
def test_the_whole_book_from_its_first_bind_to_a_cancellation(api):
    viewer = api.with_role("viewer")
    problem(viewer.get("/v1/portfolio/risk"), 404, "no_result")
    job = api.calibrate("event_table", api.upload(TEN_YEARS), **TEN_YEARS_SPEC, currency="EUR")
    low, high, spare = (
        api.quote(job["contract_id"], **terms)
        for terms in ({"limit": 50}, {"attachment": 50}, {"attachment": 100})
    )
    later = api.quote(job["contract_id"], limit=10, inception="2999-01-01")
    for quote in (low, high, later):
        body(api.step(quote, "bind"))

    found = roll_up(api, tail_share=0.2, candidate_quote_ids=[spare["id"]])
    result = found["result"]
    shares = {one["quote_id"]: one["cvar_contribution"] for one in result["quotes"]}
    assert (result["expected_payout"], result["cvar"]) == pytest.approx((65, 175))
    assert shares == pytest.approx({low["id"]: 75, high["id"]: 100})
    assert result["candidates"][0]["cvar_change"] == pytest.approx(50)
    assert "bound_quotes_left_out" in {notice["code"] for notice in found["warnings"]}

    path = f"/v1/analyses/{found['id']}"
    as_csv = pl.read_csv(viewer.get(f"{path}/table").content)
    as_parquet = pl.read_parquet(io.BytesIO(viewer.get(f"{path}/table?format=parquet").content))
    assert as_csv["total"].to_list() == as_parquet["total"].to_list()
    assert as_csv["total"].sum() == 650
    assert "Largest contributors" in viewer.get(f"{path}/report").text

    roll_up(api, quote_ids=[low["id"]])
    latest = body(viewer.get("/v1/portfolio/risk"))
    assert (latest["analysis_id"], latest["book_changed"]) == (found["id"], False)
    body(api.post(f"/v1/quotes/{high['id']}/cancel", json={"reason": "In error"}))
    latest = body(viewer.get("/v1/portfolio/risk"))
    assert (latest["book_changed"], latest["quotes_removed"]) == (True, 1)

    body(api.step(api.quote(api.model_contract(currency="USD"), limit=5), "bind"))
    refused = problem(api.submit("analyses", "portfolio_risk", currency="EUR"), 422)
    assert "USD" in refused["detail"]


@pytest.fixture(scope="module")
def examples(shared_server):
    return Examples(shared_server("sqlite").api)


@pytest.mark.parametrize("name", [name for name, one in methods().items() if one.contract])
@thorough
def test_a_stored_quote_alone_has_its_own_figures(shared_server, examples, name):
    api = shared_server("sqlite").api
    contract = body(api.get(f"/v1/contracts/{examples.job(name)['contract_id']}"))
    yearly = {"events_per_year": 2} if contract["basis"] == "per_event" else {}
    quote = api.quote(contract["id"], **yearly)
    result = roll_up(api, quote_ids=[quote["id"]], simulated_years=20_000)["result"]
    check_alone(result, quote, worth=quote["unit"])

import pytest

from tests.support.api import body, problem


@pytest.fixture(scope="module")
def book(api):
    """One underwriter's quotes in two currencies and two units."""
    underwriter = api.with_role("underwriter")
    millions = api.model_contract(currency="DKK", unit=1e6)
    thousands = api.model_contract(currency="DKK", unit=1e3)
    euros = api.model_contract(currency="EUR")
    quotes = [
        underwriter.quote(millions, attachment=10, limit=20, share=0.5, reinstatements=[1]),
        underwriter.quote(thousands, attachment=10, limit=30),
        underwriter.quote(thousands, attachment=50),
        underwriter.quote(euros, limit=5),
        underwriter.quote(euros, limit=7, valid_days=0),
    ]
    for quote in quotes[:3]:
        body(underwriter.post(f"/v1/quotes/{quote['id']}/bind"))
    return underwriter.key_id, quotes


def totals(api, key_id, **params):
    return body(api.get("/v1/portfolio", params={"key_id": key_id, **params}))["data"]


def test_totals_are_in_whole_currency_and_never_cross_currencies(api, book):
    key_id, quotes = book
    groups = totals(api, key_id)
    assert [(g["currency"], g["basis"], g["status"], g["count"]) for g in groups] == [
        ("DKK", "per_year", "bound", 3),
        ("EUR", "per_year", "expired", 1),
        ("EUR", "per_year", "open", 1),
    ]
    for figure in ("premium", "expected_payout", "expected_reinstatement_premium"):
        assert groups[0][figure] == pytest.approx(sum(q[figure] * q["unit"] for q in quotes[:3]))
    assert (groups[0]["limit"], groups[0]["without_limit"]) == (0.5 * 20e6 + 30e3, 1)


def test_every_grouping_adds_up_to_the_same_book(api, book):
    key_id, quotes = book
    for group_by, size in [
        ("method", 2),
        ("contract", 3),
        ("key,month", 2),
        (["status", "contract"], 4),
    ]:
        groups = totals(api, key_id, group_by=group_by)
        assert len(groups) == size
        assert sum(g["premium"] for g in groups) == pytest.approx(
            sum(q["premium"] * q["unit"] for q in quotes)
        )
    assert totals(api, key_id, group_by="month")[0]["month"] == quotes[0]["created_at"][:7]


def test_filters(api, book):
    key_id, quotes = book
    assert [g["limit"] for g in totals(api, key_id, status="expired")] == [7]
    assert [g["count"] for g in totals(api, key_id, contract_id=quotes[1]["contract_id"])] == [2]
    window = {"created_after": quotes[1]["created_at"], "created_before": quotes[3]["created_at"]}
    assert [g["count"] for g in totals(api, key_id, **window)] == [2]
    problem(api.get("/v1/portfolio", params={"group_by": "colour"}), 422)


def test_bases_are_never_added(api):
    underwriter = api.with_role("underwriter")
    dataset = api.upload({"loss": [1.2**n for n in range(60)]})
    job = api.calibrate("excess_layer", dataset, loss="loss", tail_count=30)
    underwriter.quote(job["contract_id"], limit=100)
    underwriter.quote(job["contract_id"], limit=100, events_per_year=3)
    assert [g["basis"] for g in totals(api, underwriter.key_id)] == ["per_event", "per_year"]

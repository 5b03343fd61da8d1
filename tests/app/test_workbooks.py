"""`?format=xlsx`: real numbers and dates, text that stays text, and a burn that recalculates."""

from datetime import datetime

import polars as pl
import pytest

from tailquote_app.client import Client
from tailquote_app.quotes import export
from tailquote_app.web.lists import Listing
from tailquote_app.workbooks.records import sheets_of
from tailquote_app.workbooks.sheets import write
from tests.support.api import body, problem
from tests.support.shared import shared_path
from tests.support.spreadsheets import edited, facts, fetch, markup, recalculated, tables

LAYER = {"attachment": 20, "limit": 30}
MONEY = {"currency": "DKK", "unit": 1e6}
DATED = {"loss": "loss", "date": "date", "first_year": 1980, "last_year": 1990}
TEXTS = ["=1+1", "+45 33 12", "@A1", "{=SUM(1)}", "007", "<r><t>&</r>", "http://a.example", "Å 火"]


@pytest.fixture(scope="module")
def danish(api):
    return api.upload(shared_path("data", "danish_fire.csv"))


@pytest.fixture(scope="module")
def fitted(api, danish):
    job = api.calibrate("excess_layer", danish, name="Thin margin", **DATED, **MONEY)
    api.publish(job["contract_id"], title="Fire", brokerage=0.1234)
    return job


@pytest.fixture(scope="module")
def covers(api, danish, fitted):
    """A quote for each way in which a burn cost is made."""
    storms, corn = (
        api.upload(shared_path("data", f"{n}.csv")) for n in ("us_hurricanes", "corn_belt")
    )
    undated = api.calibrate("excess_layer", danish, loss="loss", years=11)
    # Sixteen storms have no pressure, so the burn is raised for them.
    with_gaps = api.calibrate(
        "index_trigger",
        storms,
        index="pressure_mb",
        direction="below",
        payout={"points": [[960, 40], [920, 100]]},
        date="landfall",
        first_year=1900,
        last_year=2017,
    )
    seasons = api.calibrate(
        "event_table",
        corn,
        where=[{"column": "state", "op": "=", "value": "illinois"}],
        loss="loss_rate",
        date="year",
        one_per_period=True,
    )
    growing = {str(year): 100 + 9 * (year - 1980) for year in range(1980, 1991)}
    rated = api.calibrate(
        "experience_rating", danish, exposure=growing, renewal_exposure=220, **DATED
    )
    treaty = LAYER | {"aggregate_deductible": 10, "reinstatements": [1, 1], "share": 0.25}
    asked = {
        "layer": (fitted, LAYER),
        "treaty": (fitted, treaty),
        "unlimited": (fitted, {"attachment": 50, "aggregate_deductible": 40}),
        "undated": (undated, LAYER | {"share": 0.5}),
        "with_gaps": (with_gaps, {"aggregate_limit": 120}),
        "seasons": (seasons, {"attachment": 0.02, "limit": 0.2, "aggregate_deductible": 0.03}),
        "as_if": (rated, treaty),
    }
    return {name: api.quote(job["contract_id"], **terms) for name, (job, terms) in asked.items()}


def test_libreoffice_finds_the_quotes_burn_from_the_formulas(api, covers, fitted, tmp_path):
    books = {name: fetch(api, f"/v1/quotes/{quote['id']}") for name, quote in covers.items()}
    # As an actuary would: type another attachment over the one in the sheet Burn.
    moved = edited(books["layer"], r'(<c r="B3" s="\d+"><v>)20(\.0)?<', r"\g<1>35<")
    quotes = covers | {"moved": api.quote(fitted["contract_id"], attachment=35, limit=30)}
    done = recalculated(books | {"moved": moved}, tmp_path)
    for name, quote in quotes.items():
        assert quote["burn_cost"], name
        burn = pytest.approx(quote["burn_cost"], rel=1e-7)
        assert float(facts(done[name]["Burn"])["Burn cost"]) == burn, name
        if name in books:
            assert float(facts(tables(books[name])["Burn"])["Burn cost"]) == burn, name
        years = body(api.get(f"/v1/quotes/{quote['id']}", params={"expand": "by_year"}))["by_year"]
        if name != "undated":
            assert done[name]["Years"]["Year"].to_list() == [year["year"] for year in years]
            paid = [year["payout"] for year in years]
            assert done[name]["Years"]["Payout"].to_list() == pytest.approx(paid), name
    losses = pl.read_csv(shared_path("data", "danish_fire.csv"))["loss"]
    assert covers["layer"]["burn_cost"] == pytest.approx((losses - 20).clip(0, 30).sum() / 11)


def test_a_list_has_numbers_and_dates_and_text_stays_text(api, fitted):
    broker = api.with_role("broker")
    quotes = [
        broker.quote(fitted["contract_id"], **LAYER, insured=text, metadata={text: text})
        for text in TEXTS * 3
    ]
    content = fetch(broker, "/v1/quotes")
    found = tables(content)
    listed = found["Quotes"].reverse()
    assert listed["Insured"].to_list() == found["Metadata"]["Name"].to_list()[::-1] == TEXTS * 3
    assert listed["Payable"].to_list() == [float(quote["payable"]) for quote in quotes]
    made = datetime.fromisoformat(quotes[0]["created_at"]).replace(tzinfo=None)
    assert abs(listed["Created at"][0] - made).total_seconds() < 0.01
    for book in (content, fetch(broker, f"/v1/quotes/{quotes[0]['id']}")):
        assert "</f>" not in markup(book)
        assert "<hyperlink" not in markup(book)
    assert len(tables(fetch(broker, "/v1/quotes", limit=5))["Quotes"]) == 5
    assert len(tables(fetch(broker, "/v1/quotes", insured="007"))["Quotes"]) == 3


def test_a_list_that_is_too_long_is_refused_and_never_cut():
    endless = export._every(Listing(), lambda listing: {"data": [{"id": "x"}], "has_more": True})
    with pytest.raises(Exception, match="at most 50,000"):
        list(endless)


def test_a_brokers_workbooks_hold_nothing_from_the_model(api, fitted):
    broker = api.with_role("broker")
    quote = broker.quote(fitted["contract_id"], **LAYER)
    referred = broker.quote(fitted["contract_id"], **LAYER, reinstatements=[3], refer=True)
    own = tables(fetch(broker, f"/v1/quotes/{quote['id']}"))
    assert list(own) == ["Quote"]
    assert float(facts(own["Quote"])["Premium"]) == pytest.approx(quote["premium"])
    priced = [fetch(broker, path) for path in (f"/v1/quotes/{quote['id']}", "/v1/quotes")]
    unpriced = [
        fetch(broker, f"/v1/quotes/{referred['id']}"),
        fetch(broker, "/v1/quotes", status="referred"),
    ]
    figures = body(api.get(f"/v1/quotes/{quote['id']}"))
    hidden = [str(figures[name])[:8] for name in ("expected_payout", "burn_cost")]
    for book in priced + unpriced:
        assert not [one for one in (*hidden, "0.1234", "Thin", "Technical") if one in markup(book)]
    price = str(body(api.get(f"/v1/quotes/{referred['id']}"))["premium"])[:8]
    assert price in markup(fetch(api, f"/v1/quotes/{referred['id']}"))
    assert not [book for book in unpriced if price in markup(book)]
    problem(api.with_role("broker").get(f"/v1/quotes/{quote['id']}?format=xlsx"), 404)


def test_the_client_fetches_a_result_the_portfolio_and_the_pages(api, fitted, tmp_path):
    contract_id = fitted["contract_id"]
    with Client(api.url, api.key) as client:
        quote = client.bind(client.quote(contract_id, **LAYER, metadata={"desk": "marine"}))
        client.workbook(fitted["id"], tmp_path / "fit.xlsx")
        totals = tables(client.portfolio_workbook(contract_id=contract_id, status="bound"))
        listed = tables(client.quotes_workbook(metadata={"desk": "marine"}))
        assert "Burn" in tables(client.workbook(quote))
        assert quote.id in client.slip(quote)
    result = facts(tables((tmp_path / "fit.xlsx").read_bytes())["Result"])
    assert float(result["Tail index"]) == pytest.approx(fitted["result"]["tail_index"])
    assert result["Amounts are in"] == "DKK millions"
    assert totals["Portfolio"]["Premium"].to_list() == pytest.approx([quote.premium * 1e6])
    assert listed["Quotes"]["Expected payout"].to_list() == pytest.approx([quote.expected_payout])


def test_a_record_of_any_shape_loses_no_figure():
    record = {
        "curve": {"x": [1, 2, 3, 4, 5], "y": [6.0, 7, 8, 9, 10]},
        "grid": [[11, 12], [13, 14]],
        "history": [{"start": "2001-09-01", "zone": "2002-03-04", "parts": [{"size": 15}]}],
        "a/b: [" + "long" * 9: [16],
    }
    found = tables(write(sheets_of("Result", record, {})))
    assert found["Curve"].rows() == [(n, n + 5) for n in range(1, 6)]
    assert found["Grid"].rows() == [(11, 12), (13, 14)]
    assert found["History (3)"].rows() == [(datetime(2001, 9, 1), "2002-03-04")]
    assert found["Parts (History)"].rows() == [(1, 15)]
    assert list(found.values())[-1].rows() == [(16,)]

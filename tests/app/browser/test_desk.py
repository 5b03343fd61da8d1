"""Money as people write it, publishing, referrals, towers and the book, in the browser."""

import pytest
from playwright.sync_api import expect

from tailquote_app.report.text import number
from tests.support.api import body
from tests.support.console import Console
from tests.support.processes import Server
from tests.support.shared import shared_path


@pytest.fixture
def contract_id(api):
    return api.model_contract(currency="DKK", unit=1e6)


def test_amounts_and_rates_are_read_as_they_are_echoed(console, api, contract_id):
    page = console.sign_in(api.key).open(f"contracts/{contract_id}").page
    for typed, echo in (
        ("30", "DKK 30m"),
        ("30m", "DKK 30m"),
        ("750k", "DKK 750,000"),
        ("DKK 2,500,000", "DKK 2.5m"),
        ("30,000,000", "DKK 30tn"),
        ("0.03bn", "DKK 30m"),
    ):
        console.field("Limit").fill(typed)
        console.shows(".echo", echo).shows(".premium", f"{echo} xs DKK 0")
    console.unfold("Loading and charges")
    console.field("Brokerage").first.fill("0.2")
    console.shows(".echo", "For 20%, write 20")
    console.field("Brokerage").first.fill("20")
    console.press("Store this quote")
    console.shows(".title .badge", "Open")
    terms = body(api.get(f"/v1/quotes/{console.current_id}"))["terms"]
    assert (terms["limit"], terms["brokerage"]) == (30, 0.2)
    with page.expect_download() as saved:
        console.press("Excel")
    assert saved.value.path().read_bytes().startswith(b"PK")


def test_a_referral_is_approved_bound_and_cancelled(console, api, contract_id):
    page = console.sign_in(api.key).open(f"contracts/{contract_id}").page
    console.field("Limit").fill("30")
    console.unfold("Loading and charges")
    console.field("Brokerage").first.fill("10")
    premium = number(api.quote(contract_id, limit=30, brokerage=0.1)["premium"])
    console.shows(".premium", premium).unfold("Publish to brokers")
    expect(console.field("Brokerage").last).to_have_value("10")
    console.field("Title").fill("Fire, as brokers know it")
    console.shows(".preview", "Fire, as brokers know it").shows(".preview", premium)
    console.field("Capacity").fill("100m")
    console.press("Publish")
    console.shows(".warnings", "Give a Largest limit")
    expect(console.field("Brokerage").first).to_have_value("10")

    broker = api.with_role("broker")
    console.sign_in(broker.key).open(f"contracts/{contract_id}")
    console.field("Attachment").fill("1000bn")
    console.field("Limit").fill("30")
    console.shows(".price", "needs an underwriter").press("Send to an underwriter")
    console.shows(".title .badge", "Referred").shows(".price", "has not priced")
    quote_id = console.current_id

    console.sign_in(api.key).open("referrals")
    page.locator(f"a[href$='{quote_id}']").press("Enter")
    console.shows("h2", "Why it was referred").field("Premium").fill("500k")
    console.press("Approve")
    console.shows(".title .badge", "Open").shows(".premium", "DKK 500,000")
    body(broker.step({"id": quote_id}, "bind"))
    console.open("portfolio").shows(".card:has-text('Capacity used') tr", "DKK 30m")
    console.open(f"quotes/{quote_id}").unfold("Cancel this cover")
    console.field("Reason").fill("Bound in error")
    console.press("Cancel the cover")
    console.shows(".title .badge", "Cancelled")


@pytest.fixture
def own_desk(window, new_database):
    """A server of its own, because the dashboard shows every bound quote."""
    with Server(new_database("sqlite")) as server, window.page.context.browser.new_context() as tab:
        console = Console(tab.new_page(), server.url)
        yield console, server.api
        assert console.faults == []


def test_a_tower_is_priced_stored_and_rolled_up(own_desk):
    console, api = own_desk
    contract_id = api.model_contract(currency="DKK", unit=1e6)
    page = console.sign_in(api.key).open(f"contracts/{contract_id}/tower").page
    layers = [(10, 10), (20, 30)]
    for at, (attachment, limit) in enumerate(layers):
        console.field("Attachment").nth(at).fill(f"{attachment}m")
        console.field("Limit").nth(at).fill(f"{limit}m")
    total = sum(api.quote(contract_id, attachment=a, limit=size)["premium"] for a, size in layers)
    console.shows("tr:has-text('Total')", number(total))
    expect(page.locator(".tower div")).to_have_text(["DKK 20m", "DKK 50m"])
    console.press("Store all the layers")
    console.shows(".about", "one tower")
    stored = body(api.get("/v1/quotes", params={"batch_id": page.url.rpartition("=")[2]}))["data"]
    assert len(stored) == 2

    body(api.step(stored[0], "bind"))
    request = {"method": "portfolio_risk", "currency": "DKK", "simulated_years": 1000}
    body(api.post("/v1/analyses", json=request, headers={"Prefer": "wait=60"}), 201)
    body(api.step(stored[1], "bind"))
    console.open("portfolio").shows(".warnings", "1 quote added")
    console.shows(".canvas svg", "Largest event").shows(".tiles", "1-in-200 year")
    console.field("Quoted to").fill("2001-01-01")
    console.press("Apply")
    console.shows(".empty", "Nothing is bound")


def test_a_contract_is_renamed_found_and_archived(console, api, contract_id):
    console.sign_in(api.key).open(f"contracts/{contract_id}").unfold("Give it another name")
    console.field("Name").fill("Quayside sheds")
    console.press("Rename")
    console.shows("h1", "Quayside sheds").press("Archive")
    console.shows(".title .badge", "Archived").open("contracts").field("Search").fill("quayside")
    console.press("Apply")
    console.shows(".empty", "no such contract").press("Archived")
    console.shows("td", "Quayside sheds")


def test_a_track_file_is_offered_one_method_whose_form_is_ready(console, api):
    tracks = api.upload(shared_path("data", "hazard", "atlantic_tracks.csv"))
    page = console.sign_in(api.key).open(f"methods?dataset_id={tracks['id']}").page
    expect(page.locator("section a.question")).to_have_count(1)
    page.locator("section a.question").press("Enter")
    console.shows("h1", "a storm passes").field("First year").fill("1995")
    console.press("Calibrate")
    console.shows(".conclusion", "give a site").press("Open the contract")
    for label, typed in {"Latitude": "25.76", "Longitude": "-80.19", "Sum insured": "5m"}.items():
        console.field(label).fill(typed)
    console.shows(".premium", "1 site insured for 5m")

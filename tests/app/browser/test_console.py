"""The console as its users meet it, in Chromium against a real server."""

import altair as alt
from playwright.sync_api import expect

from tailquote.registry import methods
from tailquote_app.jobs.schemas import request_model
from tailquote_app.report.text import number
from tests.support.api import body
from tests.support.markup import MARKUP, marked_up_calibrations
from tests.support.shared import shared_path

PHONE = {"width": 390, "height": 600}


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_from_a_file_to_a_bound_quote_by_keyboard(console, api):
    page = console.sign_in(api.with_role("underwriter").key).page
    console.press("Data")
    page.locator("input[type=file]").set_input_files(shared_path("data", "danish_fire.csv"))
    console.shows(".about", "2,167 rows and 2 columns").shows("td", "1980-01-03")

    console.press("Use this file")
    page.get_by_role("link", name="What does a high layer cost").press("Enter")
    expect(console.field("Loss").locator("option:checked")).to_have_text("loss")
    expect(console.field("First year")).to_have_value("1980")
    spec = {"Name": "Danish fire", "Threshold": "10", "Currency": "DKK"}
    for label, typed in spec.items():
        console.field(label).fill(typed)
    page.keyboard.press("Tab")
    page.keyboard.type("1,000,000\n")
    console.shows(".badge", "Succeeded").shows(".tiles", "Technical premium per year")
    console.shows(".conclusion", "Charge at least DKK")
    console.shows(".canvas svg", "Loss (DKK millions)")

    console.press("Open the contract")
    console.shows(".premium", "Unlimited xs DKK 10m")
    terms = {"contract_id": console.current_id, "attachment": 20, "limit": 30, "share": 0.25}
    for label, typed in {"Attachment": "20", "Limit": "30m", "Share": "25"}.items():
        console.field(label).fill(typed)
    console.unfold("Annual terms")
    console.field("Reinstatements").and_(page.get_by_role("checkbox")).press("Space")
    console.press("Add to reinstatements")
    page.keyboard.type("100%")
    expected = body(api.post("/v1/quotes/preview", json=terms | {"reinstatements": [1]}))
    console.shows(".premium strong", number(expected["premium"]))

    console.press("Store this quote")
    console.shows(".title .badge", "Open")
    console.press("Bind")
    console.shows("dialog", "DKK 30m xs DKK 20m, 25% share")
    console.field("Insured, if known").fill("Harbour Mills Ltd")
    console.press("Bind")
    console.shows(".title .badge", "Bound").shows(".canvas svg", "Return period (years)")
    stored = body(api.get(f"/v1/quotes/{console.current_id}"))
    assert (stored["status"], stored["premium"]) == ("bound", expected["premium"])
    assert stored["insured"] == "Harbour Mills Ltd"

    console.press("Report")
    report = page.frame_locator("iframe")
    expect(report.locator(".cover")).to_contain_text("30 xs 20, 1 reinstatement at 100%")
    expect(report.locator(".masthead")).to_have_css("display", "flex")
    console.press("Portfolio")
    console.shows("tr", f"DKK {number(stored['premium'])}m")


def test_every_calibration_runs_and_its_form_gives_back_its_request(console, api):
    page = console.sign_in(api.key).page
    page.set_viewport_size(PHONE)
    for name, method in methods().items():
        console.open(f"methods/{name}").shows("h1", method.question)
        if method.kind == "analysis" and name not in ("comparison", "portfolio_risk"):
            continue
        console.press("Try it on simulated data")
        console.shows(".title .badge", "Succeeded")
        path = f"/v1/{page.url.partition('#/')[2]}"
        job, specs = body(api.get(path)), body(api.get(f"{path}/charts"))["data"]
        assert specs, name
        for spec in specs:
            alt.LayerChart.validate(spec)
        expect(page.locator(".canvas > svg")).to_have_count(len(specs))
        assert fits_the_screen(page), name

        console.press("Change and run again")
        console.shows("h1", method.question)
        assert fits_the_screen(page), name
        # The request is caught on its way, so that nothing runs twice.
        collection = f"**{path.rpartition('/')[0]}"
        page.route(
            collection, lambda route: route.fulfill(status=422, json={"detail": "Caught"}), times=1
        )
        console.allow_refusal()
        with page.expect_request(collection) as sent:
            page.locator("form > .primary").press("Enter")
        again = request_model(name).model_validate(sent.value.post_data_json)
        assert again == request_model(name).model_validate(job["spec"]), name
        console.shows(".general", "Caught")


def test_errors_appear_at_their_fields(console, api):
    page = console.sign_out().page
    console.allow_refusal()
    console.field("Key").fill("not a key")
    page.keyboard.press("Enter")
    expect(console.error_at("Key")).to_contain_text("unknown or was revoked")

    console.sign_in(api.key).open("methods/stated_model")
    console.field("Scale").fill("1,5")
    console.press("Calibrate")
    expect(console.error_at("Shape")).to_have_text("This is needed.")
    expect(console.error_at("Scale")).to_contain_text("a point for decimals")
    expect(console.field("Shape")).to_be_focused()

    console.field("Shape").fill("0.5")
    console.field("Scale").fill("-1")
    console.unfold("More settings")
    console.field("Dispersion").fill("0.5")
    console.unfold("More settings")
    console.allow_refusal()
    console.press("Calibrate")
    expect(console.error_at("Scale")).to_contain_text("Scale: ")
    expect(console.error_at("Dispersion")).to_be_visible()

    dataset = api.upload({"cause": ["fire", "flood"] * 30, "paid": [*range(1, 61)]})
    console.open(f"methods/excess_layer?dataset_id={dataset['id']}")
    console.field("Loss").select_option(label="cause (text)")
    console.allow_refusal()
    console.press("Calibrate")
    expect(console.error_at("Loss")).to_contain_text("cause")

    console.open(f"contracts/{api.model_contract()}").shows(".premium", "The whole payout")
    console.field("Share").fill("200")
    expect(console.error_at("Share")).to_contain_text("at most 100%")
    expect(page.locator(".premium")).to_have_count(0)


def test_a_dropped_file_can_be_read_another_way(console, api):
    page = console.sign_in(api.key).open("datasets").page
    dropped = page.evaluate_handle(
        """text => {
            const dropped = new DataTransfer();
            dropped.items.add(new File([text], "claims.csv"));
            return dropped;
        }""",
        "date;loss\n01/02/2024;1,5\n03/04/2024;2,25\n",
    )
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": dropped})
    console.shows(".facts", "Semicolon").shows("td", "3.75").unfold("Read it another way")
    console.field("Day first").select_option(label="No")
    console.press("Read again")
    console.shows(".facts", "Month first").shows("td", "2024-03-04")


def test_a_running_job_shows_progress_and_can_be_cancelled(console, api):
    console.sign_in(api.key)
    job = body(api.submit("analyses", "zone_study", wait=0, repeats=100), 202)
    console.open(f"analyses/{job['id']}").shows("[role=status]", "Running")
    console.press("Cancel")
    console.shows(".title .badge", "Cancelled")
    assert body(api.get(f"/v1/analyses/{job['id']}"))["status"] == "cancelled"


def test_an_admin_publishes_and_makes_a_key_with_which_a_broker_binds(console, api):
    contract_id = api.model_contract(currency="EUR", loading=0.2)
    page = console.sign_in(api.key).open(f"contracts/{contract_id}").page
    console.unfold("Publish to brokers")
    console.field("Largest limit").fill("50")
    console.field("Brokerage").last.fill("10%")
    console.press("Publish")
    console.shows(".title .badge", "Published").open("keys")
    console.field("Name").fill("A broker in the browser")
    console.field("Role").select_option(label="Broker")
    console.press("Create the key")
    key = page.locator(".secret").inner_text()
    console.settled()

    console.sign_in(key).open(f"contracts/{contract_id}")
    expect(page.locator(".side nav a")).to_have_text(["Contracts", "Quotes"])
    console.shows(".premium", number(api.quote(contract_id, limit=50, brokerage=0.1)["premium"]))
    console.press("Store this quote")
    console.shows(".title .badge", "Open").press("Bind")
    console.shows("dialog", "EUR").press("Bind")
    console.shows(".title .badge", "Bound")
    for hidden in ("Technical premium", "Expected payout", "Brokerage", "Report"):
        expect(page.locator("main")).not_to_contain_text(hidden)
    console.open("portfolio").shows("h1", "No such page")


def test_names_with_markup_stay_text_and_a_viewer_can_change_nothing(console, api):
    zones, trigger = marked_up_calibrations(api)
    quote = api.quote(zones["contract_id"], reference=MARKUP)
    viewer = body(api.post("/v1/keys", json={"name": MARKUP, "role": "viewer"}), 201)
    page = console.page
    page.set_viewport_size(PHONE)

    def visit(path):
        console.open(path)
        expect(page.locator("main")).to_contain_text(MARKUP)
        expect(page.locator("main img, main .failure")).to_have_count(0)
        assert fits_the_screen(page), path

    console.sign_in(api.key)
    visit("keys")
    visit(f"methods/hybrid?dataset_id={zones['dataset_id']}")
    console.sign_in(viewer["key"])
    for path in (
        *("portfolio", "quotes"),
        *(f"{listed}?search=onerror" for listed in ("datasets", "calibrations", "contracts")),
        f"datasets/{zones['dataset_id']}",
        f"quotes/{quote['id']}",
        f"contracts/{zones['contract_id']}",
        f"calibrations/{trigger['id']}",
    ):
        visit(path)
        expect(page.locator("main :is(input:not(.filters *), select, .danger)")).to_have_count(0)
    console.shows(".canvas svg", MARKUP)
    page.locator(".canvas .mark-symbol.role-mark path").first.hover(force=True)
    console.shows(".tip", "img src")
    expect(page.locator(".tip img")).to_have_count(0)

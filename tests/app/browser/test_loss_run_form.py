"""A loss run is the first thing on offer, and its year tables are pasted in."""

from playwright.sync_api import expect

from tailquote_app.report.text import number
from tests.support.api import body
from tests.support.experience_rating import YEARS, pareto_run


def test_from_pasted_year_tables_to_a_price_with_its_workings(console, api):
    run = api.upload(pareto_run())
    page = console.sign_in(api.key).open(f"methods?dataset_id={run['id']}").page
    page.locator("a.question").first.press("Enter")
    console.shows("h1", "What will this loss run cost next year?")
    expect(console.field("Last year")).to_have_value("2024")
    typed = {
        "Exposure": "".join(f"{year}\t1,{year - 1900}.5\n" for year in YEARS),
        "Renewal exposure": "1,200",
        "Reported share": "2015-2023 100%\n2024 0,9",
    }
    for label, text in typed.items():
        console.field(label).fill(text)
    console.press("Calibrate")
    expect(console.error_at("Reported share")).to_contain_text('"2024 0,9" cannot be read')

    console.field("Reported share").fill("2015-2023 100%")
    console.allow_refusal()
    console.press("Calibrate")
    expect(console.error_at("Reported share")).to_contain_text("no figure for 2024")
    expect(console.field("Reported share")).to_be_focused()

    console.field("Reported share").fill("2015-2023 100%\n2024, 0.9")
    console.press("Calibrate")
    console.shows(".title .badge", "Succeeded").shows(".canvas svg", "Burn")
    job = body(api.get(f"/v1/calibrations/{console.current_id}"))
    assert job["spec"]["exposure"] == {str(year): year - 899.5 for year in YEARS}
    assert list(job["spec"]["reported_share"].values()) == [1] * 9 + [0.9]

    console.press("Open the contract")
    console.field("Attachment").fill("5")
    console.field("Limit").fill("5")
    terms = {"contract_id": job["contract_id"], "attachment": 5, "limit": 5}
    work = body(api.post("/v1/quotes/preview", json=terms))["workings"]
    console.shows(".premium", "5 xs 5").unfold("How the tails were averaged")
    console.shows(".price tr:has-text('median')", number(work["median"]))
    console.shows(".price tr:has-text('GPD')", number(work["families"][1]["expected_payout"]))
    console.shows(".facts", "Rate on exposure")

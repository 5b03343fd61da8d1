"""A new form starts from the design that does best, and an old job keeps its own."""

from playwright.sync_api import expect

from tailquote.hybrid.examples import simulated_storms
from tests.support.api import body
from tests.support.hybrid import STORMS


def test_the_form_starts_from_the_buyers_design(console, api):
    storms = api.upload(simulated_storms(200))
    page = console.sign_in(api.key).open(f"methods/hybrid?dataset_id={storms['id']}").page
    expect(console.field("Quantile")).to_have_value("50")
    page.get_by_role("checkbox", name="wind_speed").check()
    console.press("Calibrate")
    console.shows(".title .badge", "Succeeded").shows(".conclusion, .warnings li", "Buy ")
    spec = body(api.get(f"/v1/calibrations/{console.current_id}"))["spec"]
    assert (spec["objective"], spec["payout"]["kind"]) == ("cvar", "linear")

    paper = api.calibrate("hybrid", storms, **STORMS)
    assert paper["spec"]["objective"] == "share"
    console.open(f"methods/hybrid?from={paper['id']}")
    expect(console.field("Objective").locator("option:checked")).to_have_text("Share")

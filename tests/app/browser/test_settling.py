"""A bound quote is settled on an uploaded file."""

from playwright.sync_api import expect

from tests.support import catastrophe, weather
from tests.support.api import body


def bound(api, contract_id, **terms):
    return body(api.step(api.quote(contract_id, **terms), "bind"))


def settle(console, dataset):
    console.choose("Observations", dataset["name"])
    console.press("Work out the payout")


def test_claims_are_paid_and_a_file_that_cannot_be_is_refused(console, api):
    contract_id = api.model_contract(currency="DKK", unit=1e6)
    quote = bound(api, contract_id, attachment=20, limit=30, reinstatements=[1])
    claims = api.upload({"loss": [35.0, 10, 83.7]}, name="Claims to settle")
    other = api.upload({"wind": [64, 96]}, name="Winds to settle")
    page = console.sign_in(api.key).open(f"quotes/{quote['id']}").page
    console.unfold("Settle this cover")
    settle(console, claims)
    console.shows(".settled .value", "DKK 45m").shows(".settled tr:has-text('Row 3')", "DKK 30m")
    console.shows(".settled", "Reinstatement premium")
    console.allow_refusal()
    settle(console, other)
    console.shows(".error", "There is no column 'loss'")
    expect(page.locator(".settled")).to_be_empty()


def test_a_storm_shows_its_reading(console, api):
    tracks = api.upload(catastrophe.storm([0, 0, 0], [-9, 0, 9], [130] * 3), name="One storm")
    fields = {"first_year": 2001, "last_year": 2020, "rings": [catastrophe.ring()]}
    contract_id = api.calibrate("cyclone_cover", tracks, currency="USD", **fields)["contract_id"]
    quote = bound(api, contract_id, sites=[catastrophe.site((0, 1), 5000)], inception="2020-01-01")
    console.sign_in(api.key).open(f"quotes/{quote['id']}").unfold("Settle this cover")
    settle(console, tracks)
    console.shows(".settled .value", "USD 5,000").shows(".settled [data-label=Wind]", "130")


def test_a_season_in_progress_pays_nothing_yet(console, api):
    days = weather.rainy()
    dataset = api.upload(days, name="Rain to settle")
    phases = [weather.phase([[90, 0], [40, 100]])]
    job = api.calibrate("weather_cover", dataset, date="date", phases=phases, season=2020)
    quote = bound(api, job["contract_id"])
    console.sign_in(api.key).open(f"quotes/{quote['id']}").unfold("Settle this cover")
    console.field("As of").fill("2020-06-10")
    settle(console, dataset)
    so_far = weather.between(days, "2020-06-01", "2020-06-10")["rain"].sum()
    console.shows(".settled div:has-text('Index to date')", f"{so_far:g}")
    console.shows(".settled div:has-text('Days left')", "20")
